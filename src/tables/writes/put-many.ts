import { invalidArgument } from "../../runtime/errors.js";
import type { OpenTable } from "../catalog/state.js";
import { EncodedBatch } from "../rows/batch.js";
import { type EncodedRow, encodeRow } from "../rows/format.js";
import { BATCH_BYTES } from "../store/batches.js";
import { rangeOfNumber } from "../store/ranges.js";
import { TimeSlicer } from "../store/timers.js";
import { BatchCommitter } from "../transaction/commit.js";
import type { KeyHold } from "../transaction/holds.js";
import { KeySlots } from "../transaction/key-slots.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { RowWriter } from "./writer.js";

/** After an error, the rows before `error.row` are stored, and no others. */
export async function putRows(table: OpenTable, rows: Iterable<unknown> | AsyncIterable<unknown>): Promise<number> {
  const isAsync = Symbol.asyncIterator in Object(rows);
  if (!isAsync && !(Symbol.iterator in Object(rows)))
    throw invalidArgument(table.info.name, "an iterable of rows", rows);
  return table.connection.writeRange(rangeOfNumber(table.info.key.number), async (turn, hold) => {
    const load = new BulkLoad(table, turn);
    try {
      try {
        if (isAsync) await addAsyncRows(load, rows, hold);
        else for (const row of rows as Iterable<unknown>) if (load.add(row)) await load.advance();
      } finally {
        await load.finish();
      }
    } catch (error) {
      const { name, message } = Object(error) as Error;
      const isOurs = name === "KeyError" || name === "TableError";
      const row = load.stored;
      throw isOurs ? Object.assign(error as Error, { row, message: `rows[${row}]: ${message}` }) : error;
    }
    return load.stored;
  });
}

/** The source may be slow, or may itself wait for a write to this table. So waiting for it lets the hold lapse. */
export async function addAsyncRows(
  load: BulkLoad,
  rows: Iterable<unknown> | AsyncIterable<unknown>,
  hold: KeyHold,
): Promise<void> {
  try {
    hold.setIdle(true);
    for await (const row of rows) {
      hold.setIdle(false);
      try {
        if (load.add(row)) await load.advance();
      } finally {
        hold.setIdle(true);
      }
    }
  } finally {
    hold.setIdle(false);
  }
}

/** The event loop gets a chance to turn whenever so many more rows have been encoded, so that a commit can move on. */
export const ROWS_A_TURN = 1024;

/** Rows on their way in. One batch is encoded while the one before it is committed, and none follows one that failed. */
export class BulkLoad {
  stored = 0;
  private readonly table: OpenTable;
  private readonly committer: BatchCommitter;
  private readonly slicer = new TimeSlicer();
  private batch: EncodedBatch;
  /** What the next commit has to wait for: the writes that were called earlier, and then the batch before it. */
  private ahead: Promise<void>;

  constructor(table: OpenTable, turn: Promise<void>) {
    this.table = table;
    this.committer = new BatchCommitter(table.connection.store, Infinity);
    this.batch = new EncodedBatch(table.info.indexes.length);
    this.ahead = turn;
  }

  /** Checks and encodes a row, and says whether `advance` has to be awaited before the next. */
  add(row: unknown): boolean {
    this.batch.push(encodeRow(this.table, row));
    return this.isFull() || this.batch.length % ROWS_A_TURN === 0;
  }

  async advance(): Promise<void> {
    if (this.isFull()) await this.commitBatch();
    await this.slicer.yieldIfDue();
  }

  /** Commits the rows that are left. */
  async finish(): Promise<void> {
    await this.commitBatch();
    await this.ahead;
  }

  private isFull(): boolean {
    return this.batch.length >= this.committer.most || this.batch.size >= BATCH_BYTES;
  }

  private async commitBatch(): Promise<void> {
    const { table, batch } = this;
    await this.ahead;
    this.ahead = this.committer.commitAll(
      batch.length,
      (tx, start, end) => writeBatch(tx, table, batch, start, end),
      (_, count) => {
        this.stored += count;
      },
    );
    // A failure is not unhandled: the next batch, or `finish`, awaits it.
    this.ahead.catch(() => {});
    this.batch = new EncodedBatch(table.info.indexes.length);
  }
}

/** So many rows of a batch are objects at a time, which lets them die young. */
export const ROWS_A_WRITE = 512;

/** Of rows with one key, the last counts. */
export async function writeBatch(
  tx: ByteTransaction,
  table: OpenTable,
  batch: EncodedBatch,
  start: number,
  end: number,
): Promise<void> {
  const writer = new RowWriter(tx);
  await tx.load([table.catalogKey]);
  for (let at = start; at < end; ) {
    const given: EncodedRow[] = [];
    for (const stop = Math.min(at + ROWS_A_WRITE, end); at < stop; at++) given.push(batch.at(at));
    const slots = new KeySlots();
    const rows: EncodedRow[] = [];
    for (const row of await writer.numbered(table, given)) rows[slots.add(row.key)] = row;
    await writer.write(table, rows);
  }
  await writer.finish();
}
