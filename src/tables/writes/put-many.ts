import type { OpenTable } from "../catalog/table.js";
import { EncodedBatch } from "../rows/batch.js";
import { type EncodedRow, encodeRow } from "../rows/format.js";
import { isOwnError } from "../store/errors.js";
import { rangeOfNumber } from "../store/ranges.js";
import { KeySlots } from "../transaction/key-slots.js";
import { type BulkJob, BulkLoad, checkedSource, isAsyncSource } from "./bulk.js";
import { RowWriter } from "./writer.js";

/** Gives one of our errors the position of the row that it is about. */
export function atRow(error: unknown, row: number): unknown {
  return isOwnError(error) ? Object.assign(error, { row, message: `rows[${row}]: ${error.message}` }) : error;
}

/** Outside a transaction. After an error, the rows before `error.row` have been dealt with, and no others. */
export async function putRows(table: OpenTable, rows: unknown, skips: boolean): Promise<number> {
  const { info, connection } = table;
  const source = checkedSource(info.name, "rows", rows);
  return connection.writeRanges([rangeOfNumber(info.key.number)], async (turn, hold) => {
    const load = new BulkLoad(connection, turn, putManyJob(table, skips));
    try {
      await load.addAll(source, hold);
    } catch (error) {
      throw atRow(error, load.done);
    }
    return load.stored;
  });
}

export function putManyJob(table: OpenTable, skips: boolean): BulkJob<EncodedBatch> {
  return {
    newBatch: () => new EncodedBatch(),
    add: (batch, row) => void batch.add(table, row),
    async write(tx, batch, start, end) {
      const writer = new RowWriter(tx);
      const stored = await writeInPieces(writer, table, (at) => batch.at(start + at), end - start, skips);
      await writer.finish();
      return stored;
    },
  };
}

/** For a transaction: encodes all rows and passes them to `next`, at once unless their source is asynchronous. */
export function encodeAll<Result>(
  table: OpenTable,
  rows: unknown,
  next: (encoded: EncodedRow[]) => Result,
): Result | Promise<Result> {
  const encoded: EncodedRow[] = [];
  const add = (row: unknown): void => {
    try {
      encoded.push(encodeRow(table, row));
    } catch (error) {
      throw atRow(error, encoded.length);
    }
  };
  const source = checkedSource(table.info.name, "rows", rows);
  if (isAsyncSource(source)) {
    return (async () => {
      for await (const row of source) add(row);
      return next(encoded);
    })();
  }
  for (const row of source) add(row);
  return next(encoded);
}

/** So many rows of a batch are objects at a time, which lets them die young. */
export const ROWS_A_WRITE = 512;

/** `onWritten` gets each piece's rows with their final numbers, and the position of the first. */
export async function writeInPieces(
  writer: RowWriter,
  table: OpenTable,
  rowAt: (position: number) => EncodedRow,
  count: number,
  skips: boolean,
  onWritten?: (rows: EncodedRow[], first: number) => void,
): Promise<number> {
  await writer.tx.load([table.catalogKey]);
  let stored = 0;
  for (let first = 0; first < count; first += ROWS_A_WRITE) {
    const given: EncodedRow[] = [];
    for (let at = first, end = Math.min(first + ROWS_A_WRITE, count); at < end; at++) given.push(rowAt(at));
    const rows = await numberedRows(writer, table, given);
    stored += await writeRows(writer, table, rows, skips);
    onWritten?.(rows, first);
  }
  return stored;
}

export async function numberedRows(writer: RowWriter, table: OpenTable, given: EncodedRow[]): Promise<EncodedRow[]> {
  const numbered = await writer.numbered(table, given);
  // A number that a stale count gave may be the key of a stored row, which must be neither replaced nor a reason to skip.
  if (given.some(({ guessed }) => guessed.length > 0)) writer.numbers.dependOnCounts();
  return numbered;
}

/** Gives the count of rows that were not skipped. Of rows with one key the last counts, or with `skips` the first. */
export async function writeRows(
  writer: RowWriter,
  table: OpenTable,
  numbered: EncodedRow[],
  skips: boolean,
): Promise<number> {
  const { tx } = writer;
  if (skips || writer.setsTimes(table)) await tx.load(numbered.map(({ key }) => key));
  const slots = new KeySlots();
  const rows: EncodedRow[] = [];
  for (let at = 0; at < numbered.length; at++) {
    const row = numbered[at]!;
    if (!skips) rows[slots.add(row.key)] = row;
    else if (tx.valueAt(row.key) === undefined) rows[slots.add(row.key)] ??= row;
  }
  await writer.write(
    table,
    rows.map((row) => writer.timed(table, row)),
  );
  return skips ? rows.length : numbered.length;
}
