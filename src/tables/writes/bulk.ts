// Commits any number of rows in batches, for `putMany` and `load`.
import { invalidArgument } from "../../runtime/errors.js";
import type { EncodedBatch } from "../rows/batch.js";
import { BATCH_BYTES } from "../store/batches.js";
import { TimeSlicer } from "../store/timers.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import type { CommitTarget } from "../transaction/commit.js";
import type { KeyHold } from "../transaction/holds.js";
import type { ByteTransaction } from "../transaction/transaction.js";

/** How the items of a source become rows in the store. */
export interface BulkJob<Batch extends EncodedBatch> {
  newBatch(): Batch;
  /** Checks an item, and adds its row to the batch. If it gives a promise, the next item waits for that. */
  add(batch: Batch, item: unknown): Promise<void> | undefined;
  /** Writes a part of a batch, perhaps more than once, and gives the count of rows that it did not skip. */
  write(tx: ByteTransaction, batch: Batch, start: number, end: number): Promise<number>;
}

export function isAsyncSource(source: unknown): source is AsyncIterable<unknown> {
  return Symbol.asyncIterator in Object(source);
}

export function checkedSource(call: string, what: string, given: unknown): Iterable<unknown> | AsyncIterable<unknown> {
  if (isAsyncSource(given) || Symbol.iterator in Object(given)) return given as Iterable<unknown>;
  throw invalidArgument(call, `an iterable of ${what}`, given);
}

/** The event loop gets a chance to turn whenever so many more rows have been encoded, so that a commit can move on. */
export const ROWS_A_TURN = 1024;

/** Rows on their way in. One batch is encoded while the one before it is committed, and none follows one that failed. */
export class BulkLoad<Batch extends EncodedBatch> {
  /** How many rows have been committed, and how many of those were not skipped. */
  done = 0;
  stored = 0;
  /** Where a commit failed: its batch, and the position of the first row that is not stored. */
  failedAt: [batch: Batch, position: number] | undefined = undefined;
  private readonly job: BulkJob<Batch>;
  private readonly committer: BatchCommitter;
  private readonly slicer = new TimeSlicer();
  private batch: Batch;
  /** What the next commit has to wait for: the writes that were called earlier, and then the batch before it. */
  private ahead: Promise<void>;

  constructor(target: CommitTarget, turn: Promise<void>, job: BulkJob<Batch>) {
    this.job = job;
    this.committer = new BatchCommitter(target, Infinity);
    this.batch = job.newBatch();
    this.ahead = turn;
  }

  /** After an error, the rows before the item at fault have been committed, and no others. */
  async addAll(source: Iterable<unknown> | AsyncIterable<unknown>, hold: KeyHold): Promise<void> {
    try {
      if (isAsyncSource(source)) return await this.addAsync(source, hold);
      for (const item of source) {
        const waiting = this.add(item);
        if (waiting) await waiting;
      }
    } finally {
      await this.flush();
    }
  }

  /** Commits the rows that have been added. */
  async flush(): Promise<void> {
    await this.commitBatch();
    await this.ahead;
  }

  /** The source may be slow, or may itself wait for a write to this table. So waiting for it lets the hold lapse. */
  private async addAsync(source: AsyncIterable<unknown>, hold: KeyHold): Promise<void> {
    try {
      hold.setIdle(true);
      for await (const item of source) {
        hold.setIdle(false);
        try {
          const waiting = this.add(item);
          if (waiting) await waiting;
        } finally {
          hold.setIdle(true);
        }
      }
    } finally {
      hold.setIdle(false);
    }
  }

  private add(item: unknown): Promise<void> | undefined {
    const waiting = this.job.add(this.batch, item);
    if (waiting) return waiting;
    const { length, size } = this.batch;
    if (length >= this.committer.most || size >= BATCH_BYTES) return this.commitBatch();
    return length % ROWS_A_TURN === 0 ? this.slicer.yieldIfDue() : undefined;
  }

  private async commitBatch(): Promise<void> {
    const { job, batch } = this;
    await this.ahead;
    const before = this.done;
    this.ahead = this.committer.commitAll(
      batch.length,
      (tx, start, end) => job.write(tx, batch, start, end),
      (stored, count) => {
        this.done += count;
        this.stored += stored;
      },
    );
    // The next batch, or `flush`, awaits the failure itself.
    this.ahead.catch(() => {
      this.failedAt = [batch, this.done - before];
    });
    this.batch = job.newBatch();
    await this.slicer.yieldIfDue();
  }
}
