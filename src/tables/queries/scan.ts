// `scan`, `page` and `count`.
import type { RowPage } from "../api.js";
import { BATCH_ROWS, ReadSizer, scanBatches } from "../store/batches.js";
import type { StoreRead } from "../store/contract.js";
import { TimeSlicer } from "../store/timers.js";
import { cursorOf } from "./cursor.js";
import { RowFinder } from "./finder.js";
import { beginQuery, type QueryTarget } from "./guard.js";
import type { CheckedQuery } from "./options.js";
import { entrySource } from "./selection.js";

export const DEFAULT_PAGE = 100;

/** Rows, and for each the entry that led to it. */
export interface RowBatch<Row> {
  readonly rows: Row[];
  readonly entries: StoreRead[];
}

export function sizerFor({ table, index }: QueryTarget): ReadSizer {
  return index ? new ReadSizer("entries") : table.rowSizer;
}

/** Up to `limit` rows, in batches that are never empty. Without a limit they start small, as most scans are left early. */
export async function* rowBatches<Row>(
  target: QueryTarget<Row>,
  query: CheckedQuery,
  limit: number,
): AsyncGenerator<RowBatch<Row>, void> {
  const finder = new RowFinder(target, await beginQuery(target));
  const source = entrySource(target.reader, query, sizerFor(target), target.index === null);
  const slicer = new TimeSlicer();
  let [left, size] = [limit, limit === Infinity ? 32 : limit];
  do {
    const entries = await source.next(Math.min(size, left, BATCH_ROWS));
    size *= 4;
    // This runs even without entries, since finding rows is what checks that the index was complete.
    let start = 0;
    do {
      await slicer.yieldIfDue();
      const batch: RowBatch<Row> = { rows: [], entries: [] };
      for (const row of await finder.rowsFrom(entries, start)) {
        if (row !== undefined) {
          batch.rows.push(row);
          batch.entries.push(entries[start]!);
        }
        start++;
      }
      left -= batch.rows.length;
      if (batch.rows.length > 0) yield batch;
    } while (start < entries.length);
  } while (left > 0 && !source.isDone);
}

export async function pageOf<Row>(target: QueryTarget<Row>, query: CheckedQuery): Promise<RowPage<Row>> {
  const { limit = DEFAULT_PAGE } = query;
  const rows: Row[] = [];
  let lastEntry: StoreRead | undefined;
  // One row more tells whether this page is the last.
  for await (const batch of rowBatches(target, query, limit + 1)) {
    lastEntry ??= batch.entries[limit - 1 - rows.length];
    rows.push(...batch.rows);
  }
  return { rows: rows.slice(0, limit), cursor: rows.length > limit ? cursorOf(lastEntry!.key) : null };
}

/** This is no generator, since one takes three turns of the microtask queue for each row. */
export function scanOf<Row>(target: QueryTarget<Row>, query: CheckedQuery): AsyncIterableIterator<Row> {
  const batches = rowBatches(target, query, query.limit ?? Infinity);
  let rows: Row[] = [];
  let at = 0;
  let fetching: Promise<boolean> | null = null;
  const fetch = async (): Promise<boolean> => {
    try {
      const batch = await batches.next();
      [rows, at] = [batch.done ? [] : batch.value.rows, 0];
      return !batch.done;
    } finally {
      fetching = null;
    }
  };
  const iterator: AsyncIterableIterator<Row> = {
    [Symbol.asyncIterator]: () => iterator,
    next() {
      if (at < rows.length) return Promise.resolve({ done: false, value: rows[at++]! });
      fetching ??= fetch();
      return fetching.then((hasMore) => (hasMore ? iterator.next() : { done: true, value: undefined }));
    },
    async return() {
      await batches.return();
      rows = [];
      return { done: true, value: undefined };
    },
  };
  return iterator;
}

export async function countOf(target: QueryTarget, { ranges }: CheckedQuery): Promise<number> {
  const { reader } = target;
  const get = await beginQuery(target);
  const slicer = new TimeSlicer();
  let count = 0;
  if (reader.count) {
    for (const range of ranges) {
      await slicer.yieldIfDue();
      count += await reader.count(range);
    }
  } else for await (const batch of scanBatches(reader, ranges, sizerFor(target))) count += batch.length;
  await get([]);
  return count;
}
