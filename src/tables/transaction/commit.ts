// Every write is optimistic: it reads, works out its writes, and commits them if what it read still holds.
import { BATCH_BYTES, BATCH_ROWS, ReadSizer } from "../store/batches.js";
import type { CommitOutcome, StoreWrites, TableStore } from "../store/contract.js";
import { type ErrorContext, hasCode, messageOf, TableError } from "../store/errors.js";
import { pause, TimeSlicer } from "../store/timers.js";
import { ByteTransaction } from "./transaction.js";
import { WriteBuffer } from "./write-buffer.js";

export const MAX_ATTEMPTS = 100;

/** In milliseconds: the longest pause between attempts. */
export const MAX_BACKOFF = 100;

/** How a piece of work ended, kept until it is known to count. */
export type Settled<Result> = { result: Result } | { error: unknown };

export function unwrap<Result>(settled: Settled<Result>): Result {
  if ("error" in settled) throw settled.error;
  return settled.result;
}

/** Waits before the next attempt, for a random time that grows with the conflicts so far. The first retry is at once. */
export function backOff(conflicts: number): Promise<void> | undefined {
  return conflicts > 1 ? pause(Math.random() * Math.min(2 ** conflicts / 4, MAX_BACKOFF)) : undefined;
}

/** Runs `work` on a transaction. If it throws, the writes are dropped and the reads are kept. */
export async function settle<Result>(tx: ByteTransaction, work: () => Promise<Result>): Promise<Settled<Result>> {
  try {
    return { result: await work() };
  } catch (error) {
    // It may have thrown because it read stale data. So its reads are validated too, and it runs again if they changed.
    tx.writes = new WriteBuffer();
    return { error };
  }
}

/** Hears of each commit to its store that had writes, unless it is known to have failed. */
export type CommitListener = (writes: StoreWrites, isCertain: boolean) => void;

export const commitListeners: WeakMap<TableStore, CommitListener> = /* @__PURE__ */ new WeakMap();

/**
 * Runs `work` and commits, again and again until nothing that it read has changed meanwhile. A store's lock is taken
 * after the first conflict, or with `locksAtOnce` from the start.
 */
export async function commitWithRetries<Result>(
  store: TableStore,
  work: (tx: ByteTransaction, conflicts: number) => Promise<Result>,
  sizer: ReadSizer = new ReadSizer("rows"),
  locksAtOnce = false,
): Promise<Result> {
  let errorContext: ErrorContext = {};
  for (let conflicts = 0; conflicts < MAX_ATTEMPTS; conflicts++) {
    let sent: Parameters<CommitListener> | undefined;
    const attempt = async (through: TableStore): Promise<Settled<Result> | null> => {
      const tx = new ByteTransaction(through, sizer);
      const settled = await settle(tx, () => work(tx, conflicts));
      ({ errorContext } = tx);
      const reads = tx.reads.dependencies;
      const writes = tx.writes.all();
      const outcome =
        reads.length + writes.length > 0 || through.isLocked ? await through.commit(reads, writes) : "committed";
      const mayHaveWritten = outcome !== "conflict" && !("tooLarge" in Object(outcome));
      if (mayHaveWritten && writes.length > 0) sent = [writes, outcome === "committed"];
      if (outcome === "committed") return settled;
      return outcome === "conflict" ? null : { error: commitFailure(outcome, errorContext) };
    };
    const settled = await ((locksAtOnce || conflicts > 0) && store.exclusively
      ? store.exclusively(attempt)
      : attempt(store));
    // Only now, since under a store's lock the writes are not yet to be seen.
    if (sent) commitListeners.get(store)?.(...sent);
    if (settled) return unwrap(settled);
    await backOff(conflicts + 1);
  }
  throw new TableError("conflict", `what it read kept changing, through ${MAX_ATTEMPTS} attempts`, errorContext);
}

export function commitFailure(outcome: Exclude<CommitOutcome, string>, context: ErrorContext): TableError {
  if (typeof outcome === "object" && outcome !== null && "tooLarge" in outcome) {
    return new TableError("too-large", `nothing was written: ${outcome.tooLarge}`, context);
  }
  const cause = outcome?.unknown ?? `the store's commit gave ${messageOf(outcome)}`;
  const problem = `the store may or may not have committed: ${typeof cause === "string" ? cause : messageOf(cause)}`;
  return new TableError("outcome-unknown", problem, { ...context, cause });
}

/** Commits a job in batches. They shrink when the store or other writers push back, and then grow again. */
export class BatchCommitter {
  /** The most items that a batch ever has. */
  readonly most: number;
  private readonly store: TableStore;
  private readonly sizer = new ReadSizer("rows");
  private readonly slicer = new TimeSlicer();
  private readonly isBrief: boolean;
  private size: number;

  /** `isBrief` is for work that never waits for the caller's code, and so may run under the store's lock. */
  constructor(store: TableStore, most: number = BATCH_ROWS, isBrief = false) {
    this.store = store;
    this.isBrief = isBrief;
    this.most = Math.max(1, Math.min(store.batchSize ?? BATCH_ROWS, most));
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
        const result = await commitWithRetries(
          this.store,
          attempt,
          this.sizer,
          this.isBrief && this.store.prefersLock?.(),
        );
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
