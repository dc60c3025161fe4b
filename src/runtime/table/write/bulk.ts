import { invalidArgument } from "../../errors.js";
import { givenOrder } from "../../many/sort.js";
import { keyRanges } from "../../query/ranges.js";
import { scanRange } from "../read/ranges.js";
import type { Attempt } from "../store/attempt.js";
import { giveTurnTo, inBackground } from "../store/background.js";
import { commitAll, commitBatch, paceFor } from "../store/batches.js";
import { keyAfter } from "../store/bytes.js";
import { readStored } from "../store/gaps.js";
import { itemOf, lastOfEachItem, sortByItem } from "../store/packed.js";
import type { OpenTable } from "../store/state.js";
import { checkAndPackRow, clearedPack, emptyRowPack, type RowPack } from "./pack.js";
import { planWrites } from "./plan.js";

/** A batch of `putMany` ends once its values have this many bytes. */
export const BATCH_BYTES: number = 8 * 2 ** 20;

/** A commit that is under way gets a turn of the event loop whenever so many more rows have been checked. */
export const ROWS_A_TURN = 2048;

/** After an error, the rows before `error.row` are stored, and no others. */
export async function putRows(table: OpenTable, rows: Iterable<unknown> | AsyncIterable<unknown>): Promise<number> {
  const isAsync = Symbol.asyncIterator in Object(rows);
  if (!isAsync && !(Symbol.iterator in Object(rows)))
    throw invalidArgument(table.info.name, "an iterable of rows", rows);
  const load = beginLoad(table);
  try {
    try {
      if (isAsync) {
        for await (const row of rows) if (load.add(row)) await load.advance();
      } else for (const row of rows as Iterable<unknown>) if (load.add(row)) await load.advance();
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
}

/** Rows on their way in. One batch is checked while the one before it is committed, and none follows one that failed. */
export interface RowLoad {
  stored: number;
  /** Checks a row, and says whether `advance` has to come before the next. */
  add(row: unknown): boolean;
  advance(): Promise<void>;
  /** Commits the rows that are left. */
  finish(): Promise<void>;
}

export function beginLoad(table: OpenTable): RowLoad {
  const pace = paceFor(table.connection, Infinity);
  let pack = emptyRowPack(table.info);
  let previous: RowPack | undefined;
  let committing = inBackground(Promise.resolve());
  const isFull = ({ values }: RowPack): boolean =>
    values.length >= pace.most || values.offsets[values.length]! >= BATCH_BYTES;
  const commit = (full: RowPack): Promise<unknown> =>
    commitAll(
      table.connection,
      pace,
      givenOrder(full.values.length),
      (attempt, part) => planPuts(attempt, table, full, part),
      (size) => {
        load.stored += size;
      },
    );
  const load: RowLoad = {
    stored: 0,
    add(row) {
      checkAndPackRow(pack, table, row);
      return isFull(pack) || (pack.values.length % ROWS_A_TURN === 0 && !committing.hasSucceeded);
    },
    async advance() {
      if (isFull(pack)) {
        await committing.result;
        committing = inBackground(commit(pack));
        [previous, pack] = [pack, previous ? clearedPack(previous) : emptyRowPack(table.info, pack)];
      }
      await giveTurnTo(committing);
    },
    async finish() {
      await committing.result;
      await commit(pack);
    },
  };
  return load;
}

/** Of rows with one key, the last counts. */
export async function planPuts(attempt: Attempt, table: OpenTable, pack: RowPack, rows: Uint32Array): Promise<number> {
  const sorted = lastOfEachItem(pack.keys, sortByItem(pack.keys, rows));
  const stored = await readStored(attempt, { length: sorted.length, at: (at) => itemOf(pack.keys, sorted[at]!) });
  const changes = Array.from(stored, ([at, before]) => ({ before, after: sorted[at] }));
  const newRows = stored.size === 0 ? sorted : sorted.filter((_, at) => !stored.has(at));
  await planWrites(attempt, table, pack, changes, newRows);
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
