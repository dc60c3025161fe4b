import { BATCH_BYTES, BATCH_ROWS, ReadSizer } from "../store/batches.js";
import { hasCode } from "../store/errors.js";
import { TimeSlicer } from "../store/timers.js";
import { type CommitTarget, commitWithRetries } from "./commit.js";
import type { ByteTransaction } from "./transaction.js";

/** Commits a job in batches. They shrink when the store or other writers push back, and then grow again. */
export class BatchCommitter {
  /** The most items that a batch ever has. */
  readonly most: number;
  private readonly target: CommitTarget;
  private readonly sizer = new ReadSizer("rows");
  private readonly slicer = new TimeSlicer();
  private size: number;

  constructor(target: CommitTarget, most: number = BATCH_ROWS) {
    this.target = target;
    this.most = Math.max(1, Math.min(target.store.batchSize ?? BATCH_ROWS, most));
    this.size = this.most;
  }

  /**
   * Commits one batch, of up to `available` items. `work` is told how many to take. A batch that is refused is halved,
   * so an error that comes out is about the batch's first item.
   */
  async commit<Result>(
    work: (tx: ByteTransaction, count: number, conflicts: number) => Promise<Result>,
    available: number = Infinity,
  ): Promise<Result> {
    let count = Math.min(this.size, available);
    const halve = (): void => {
      count = Math.ceil(count / 2);
      this.size = count;
    };
    const attempt = (tx: ByteTransaction, conflicts: number): Promise<Result> => {
      if (conflicts > 1) halve();
      if (count > 1) tx.reads.mostBytes = 2 * BATCH_BYTES;
      return work(tx, count, conflicts);
    };
    for (;;) {
      try {
        const result = await commitWithRetries(this.target, attempt, this.sizer);
        this.size = Math.min(this.size + 1 + (this.size >> 3), this.most);
        return result;
      } catch (error) {
        if (count === 1 || !hasCode(error, "too-large", "unique-violation", "missing-reference")) throw error;
        halve();
      }
    }
  }

  /** Commits one batch after another, for as long as `goesOn` says so of the one just committed. */
  async repeat<Result>(
    work: (tx: ByteTransaction, count: number) => Promise<Result>,
    goesOn: (result: Result) => boolean,
  ): Promise<void> {
    do await this.slicer.yieldIfDue();
    while (goesOn(await this.commit(work)));
  }

  /** Works through the positions below `length`. After an error, `onCommitted` has heard of all that came before it. */
  async commitAll<Result>(
    length: number,
    work: (tx: ByteTransaction, start: number, end: number) => Promise<Result>,
    onCommitted: (result: Result, count: number) => void,
  ): Promise<void> {
    for (let done = 0; done < length; ) {
      await this.slicer.yieldIfDue();
      const [result, count] = await this.commit(
        async (tx, count) => [await work(tx, done, done + count), count] as const,
        length - done,
      );
      done += count;
      onCommitted(result, count);
    }
  }
}
