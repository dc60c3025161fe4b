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
import type { RowOperation } from "./operations.js";
import { RowWriter } from "./writer.js";

export function isAsyncSource({ info }: OpenTable, rows: unknown): rows is AsyncIterable<unknown> {
  if (Symbol.asyncIterator in Object(rows)) return true;
  if (Symbol.iterator in Object(rows)) return false;
  throw invalidArgument(info.name, "an iterable of rows", rows);
}

/** Gives one of our errors the position of the row that it is about. */
export function atRow(error: unknown, row: number): unknown {
  const { name, message } = Object(error) as Error;
  const isOurs = name === "KeyError" || name === "TableError";
  return isOurs ? Object.assign(error as Error, { row, message: `rows[${row}]: ${message}` }) : error;
}

/** Outside a transaction. After an error, the rows before `error.row` have been dealt with, and no others. */
export async function putRows(table: OpenTable, rows: unknown, skips: boolean): Promise<number> {
  const isAsync = isAsyncSource(table, rows);
  return table.connection.writeRange(rangeOfNumber(table.info.key.number), async (turn, hold) => {
    const load = new BulkLoad(table, turn, skips);
    try {
      try {
        if (isAsync) await addAsyncRows(load, rows, hold);
        else for (const row of rows as Iterable<unknown>) if (load.add(row)) await load.advance();
      } finally {
        await load.finish();
      }
    } catch (error) {
      throw atRow(error, load.done);
    }
    return load.stored;
  });
}

/** In a transaction. All rows are checked before the first is written, so a failure leaves it as it was. */
export function putManyOperation(
  table: OpenTable,
  rows: unknown,
  skips: boolean,
): RowOperation<number> | Promise<RowOperation<number>> {
  const encoded: EncodedRow[] = [];
  const add = (row: unknown): void => {
    try {
      encoded.push(encodeRow(table, row));
    } catch (error) {
      throw atRow(error, encoded.length);
    }
  };
  const operation = (): RowOperation<number> => ({
    targets: encoded.map(({ key }) => key),
    keys: [table.catalogKey],
    run: (writer) => writeRows(writer, table, encoded, skips),
  });
  if (isAsyncSource(table, rows)) {
    return (async () => {
      for await (const row of rows) add(row);
      return operation();
    })();
  }
  for (const row of rows as Iterable<unknown>) add(row);
  return operation();
}

/** The source may be slow, or may itself wait for a write to this table. So waiting for it lets the hold lapse. */
export async function addAsyncRows(load: BulkLoad, rows: AsyncIterable<unknown>, hold: KeyHold): Promise<void> {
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
  /** How many rows have been committed, and how many of those were not skipped. */
  done = 0;
  stored = 0;
  private readonly skips: boolean;
  private readonly table: OpenTable;
  private readonly committer: BatchCommitter;
  private readonly slicer = new TimeSlicer();
  private batch: EncodedBatch;
  /** What the next commit has to wait for: the writes that were called earlier, and then the batch before it. */
  private ahead: Promise<void>;

  constructor(table: OpenTable, turn: Promise<void>, skips: boolean) {
    this.skips = skips;
    this.table = table;
    this.committer = new BatchCommitter(table.connection.store, Infinity, true);
    this.batch = new EncodedBatch();
    this.ahead = turn;
  }

  /** Checks and encodes a row, and says whether `advance` has to be awaited before the next. */
  add(row: unknown): boolean {
    this.batch.add(this.table, row);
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
      (tx, start, end) => writeBatch(tx, table, (at) => batch.at(start + at), end - start, this.skips),
      (stored, count) => {
        this.done += count;
        this.stored += stored;
      },
    );
    // A failure is not unhandled: the next batch, or `finish`, awaits it.
    this.ahead.catch(() => {});
    this.batch = new EncodedBatch();
  }
}

/** So many rows of a batch are objects at a time, which lets them die young. */
export const ROWS_A_WRITE = 512;

export async function writeBatch(
  tx: ByteTransaction,
  table: OpenTable,
  rowAt: (position: number) => EncodedRow,
  count: number,
  skips: boolean,
): Promise<number> {
  const writer = new RowWriter(tx);
  await tx.load([table.catalogKey]);
  let stored = 0;
  for (let at = 0; at < count; ) {
    const rows: EncodedRow[] = [];
    for (const stop = Math.min(at + ROWS_A_WRITE, count); at < stop; at++) rows.push(rowAt(at));
    stored += await writeRows(writer, table, rows, skips);
  }
  await writer.finish();
  return stored;
}

/** Gives the count of rows that were not skipped. Of rows with one key the last counts, or with `skips` the first. */
export async function writeRows(
  writer: RowWriter,
  table: OpenTable,
  given: EncodedRow[],
  skips: boolean,
): Promise<number> {
  const { tx } = writer;
  const numbered = await writer.numbered(table, given);
  // A number that a stale count gave may be the key of a stored row, which must be neither replaced nor a reason to skip.
  if (given.some(({ guessed }) => guessed.length > 0)) writer.numbers.dependOnCounts();
  if (skips) await tx.load(numbered.map(({ key }) => key));
  const slots = new KeySlots();
  const rows: EncodedRow[] = [];
  for (let at = 0; at < numbered.length; at++) {
    const row = numbered[at]!;
    if (!skips) rows[slots.add(row.key)] = row;
    else if (tx.valueAt(row.key) === undefined) rows[slots.add(row.key)] ??= row;
  }
  await writer.write(table, rows);
  return skips ? rows.length : given.length;
}
