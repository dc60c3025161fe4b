import { invalidArgument } from "../../errors.js";
import { keyRanges } from "../../query/ranges.js";
import { scanRange } from "../read/ranges.js";
import { type Attempt, readInto } from "../store/attempt.js";
import { commitAll, commitBatch, paceFor } from "../store/batches.js";
import { keyAfter, sameBytes } from "../store/bytes.js";
import type { OpenTable } from "../store/state.js";
import { type PreparedRow, prepareRow } from "../store/values.js";
import { inKeyOrder, planWrites } from "./plan.js";

/** A batch of `putMany` ends once its values have this many bytes. */
export const BATCH_BYTES: number = 8 * 2 ** 20;

/** After an error, the rows before `error.row` are stored, and no others. */
export async function putRows(table: OpenTable, rows: Iterable<unknown> | AsyncIterable<unknown>): Promise<number> {
  const isAsync = Symbol.asyncIterator in Object(rows);
  if (!isAsync && !(Symbol.iterator in Object(rows)))
    throw invalidArgument(table.info.name, "an iterable of rows", rows);
  const pace = paceFor(table.connection, Infinity);
  let batch: PreparedRow[] = [];
  let bytes = 0;
  let stored = 0;
  const isFullWith = (row: unknown): boolean => {
    const prepared = prepareRow(table, row);
    bytes += prepared.value.length;
    return batch.push(prepared) >= pace.most || bytes >= BATCH_BYTES;
  };
  const flush = async (): Promise<void> => {
    const full = batch;
    [batch, bytes] = [[], 0];
    await commitAll(
      table.connection,
      pace,
      full,
      (attempt, part) => planPuts(attempt, table, part),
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
export async function planPuts(attempt: Attempt, table: OpenTable, rows: PreparedRow[]): Promise<number> {
  const distinct = inKeyOrder(rows).filter(({ key }, at, all) => !sameBytes(key, all[at + 1]?.key));
  const found = await readInto(
    attempt,
    distinct.map(({ key }) => key),
  );
  await planWrites(
    attempt,
    table,
    distinct.map((after, at) => ({ before: found[at]!, after })),
  );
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
        await planWrites(
          attempt,
          table,
          reads.map((before) => ({ before, after: undefined })),
        );
        return [reads, reads.length < size] as const;
      });
      count += found.length;
      from = isLast ? null : keyAfter(found[found.length - 1]!.key);
    }
  }
  return count;
}
