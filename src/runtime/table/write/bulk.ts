import { invalidArgument } from "../../errors.js";
import { keyRanges } from "../../query/ranges.js";
import { scanRange } from "../read/ranges.js";
import { type Attempt, readInto } from "../store/attempt.js";
import { commitAll, commitBatch, paceFor } from "../store/batches.js";
import { keyAfter, sameBytes } from "../store/bytes.js";
import { inItemOrder, itemOf } from "../store/packed.js";
import type { OpenTable } from "../store/state.js";
import { checkRow } from "../store/values.js";
import { emptyRowPack, packRow, type RowPack } from "./pack.js";
import { planWrites } from "./plan.js";

/** A batch of `putMany` ends once its values have this many bytes. */
export const BATCH_BYTES: number = 8 * 2 ** 20;

/** After an error, the rows before `error.row` are stored, and no others. */
export async function putRows(table: OpenTable, rows: Iterable<unknown> | AsyncIterable<unknown>): Promise<number> {
  const isAsync = Symbol.asyncIterator in Object(rows);
  if (!isAsync && !(Symbol.iterator in Object(rows)))
    throw invalidArgument(table.info.name, "an iterable of rows", rows);
  const pace = paceFor(table.connection, Infinity);
  let pack = emptyRowPack(table.info);
  let stored = 0;
  const isFullWith = (row: unknown): boolean => {
    const count = packRow(pack, checkRow(table, row)) + 1;
    return count >= pace.most || pack.values.offsets[count]! >= BATCH_BYTES;
  };
  const flush = async (): Promise<void> => {
    const full = pack;
    pack = emptyRowPack(table.info);
    await commitAll(
      table.connection,
      pace,
      Array.from({ length: full.keys.length }, (_, row) => row),
      (attempt, part) => planPuts(attempt, table, full, part),
      (size) => {
        stored += size;
      },
    );
  };
  try {
    try {
      if (isAsync) {
        for await (const row of rows) if (isFullWith(row)) await flush();
      } else for (const row of rows as Iterable<unknown>) if (isFullWith(row)) await flush();
    } finally {
      await flush();
    }
  } catch (error) {
    const { name, message } = Object(error) as Error;
    const isOurs = name === "KeyError" || name === "TableError";
    throw isOurs ? Object.assign(error as Error, { row: stored, message: `rows[${stored}]: ${message}` }) : error;
  }
  return stored;
}

/** Of rows with one key, the last counts. */
export async function planPuts(attempt: Attempt, table: OpenTable, pack: RowPack, rows: number[]): Promise<number> {
  const keys: Uint8Array[] = [];
  const distinct: number[] = [];
  for (const row of inItemOrder(pack.keys, rows)) {
    const key = itemOf(pack.keys, row);
    if (!sameBytes(key, keys[keys.length - 1])) keys.push(key);
    distinct[keys.length - 1] = row;
  }
  const changes = (await readInto(attempt, keys)).map((before, at) => ({ before, after: distinct[at] }));
  await planWrites(attempt, table, pack, changes);
  return rows.length;
}

export async function deleteRows(table: OpenTable, where: unknown): Promise<number> {
  // A missing argument must not empty the table.
  if (where === undefined) throw invalidArgument(table.info.name, "a query, or {} for all rows", where);
  const pace = paceFor(table.connection);
  let count = 0;
  for (const { gte, lt } of keyRanges(table.info.key.info, where)) {
    for (let from: Uint8Array | null = gte; from; ) {
      const range = { gte: from, lt };
      const [found, isLast] = await commitBatch(table.connection, pace, async (attempt, size) => {
        const reads = await scanRange(attempt.store, range, size);
        attempt.reads.push(...reads);
        const changes = reads.map((before) => ({ before, after: undefined }));
        await planWrites(attempt, table, emptyRowPack(table.info), changes);
        return [reads, reads.length < size] as const;
      });
      count += found.length;
      from = isLast ? null : keyAfter(found[found.length - 1]!.key);
    }
  }
  return count;
}
