// `all`, `scan`, `page` and `count`.
import { invalidQuery } from "../../runtime/query/leading.js";
import type { RowPage } from "../api.js";
import { BATCH_ROWS, ReadSizer, scanBatches } from "../store/batches.js";
import type { StoreRead } from "../store/contract.js";
import { TimeSlicer } from "../store/timers.js";
import { cursorOf } from "./cursor.js";
import { RowFinder } from "./finder.js";
import { beginQuery, type QueryTarget } from "./guard.js";
import { firstMatchTest } from "./once.js";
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

/** Whether the query keeps a row that an entry has led to. It is null if all are kept. */
export function rowTest(
  { table, index }: QueryTarget,
  query: CheckedQuery,
): ((row: unknown, entry: StoreRead) => boolean) | null {
  const { filter, once } = query;
  const isFirst = once && index?.sources.includes(null) ? firstMatchTest(table.info, index, query) : null;
  if (!filter && !isFirst) return null;
  return (row, entry) => {
    if (isFirst && !isFirst(row, entry.key)) return false;
    const verdict = filter ? filter(row) : true;
    // A promise would pass for true, and keep every row.
    if (verdict instanceof Promise) throw invalidQuery(query.index, "filter has to answer at once, and gave a promise");
    return !!verdict;
  };
}

/**
 * Up to `limit` rows, in batches that are never empty and have at most `most`. Without a limit they start small, as most
 * scans are left early. A transaction depends on all that it reads, so there no entry is read before it is sure to be needed.
 */
export async function* rowBatches<Row>(
  target: QueryTarget<Row>,
  query: CheckedQuery,
  limit: number,
  most: number = BATCH_ROWS,
): AsyncGenerator<RowBatch<Row>, void> {
  const finder = new RowFinder(target, await beginQuery(target));
  const source = entrySource(target.reader, query, sizerFor(target), target.index === null);
  const isKept = rowTest(target, query);
  const slicer = new TimeSlicer();
  let [left, unskipped, size] = [limit, query.offset, limit === Infinity ? 32 : limit];
  while (!isKept && unskipped > 0 && !source.isDone)
    unskipped -= (await source.next(Math.min(unskipped, BATCH_ROWS))).length;
  do {
    const needed = unskipped + Math.min(left, most);
    const entries = await source.next(
      Math.min(target.inTurn ? needed : isKept ? size : Math.min(size, needed), BATCH_ROWS),
    );
    size *= 4;
    // This runs even without entries, since finding rows is what checks that the index was complete.
    let start = 0;
    do {
      await slicer.yieldIfDue();
      const batch: RowBatch<Row> = { rows: [], entries: [] };
      for (const row of await finder.rowsFrom(entries, start)) {
        const entry = entries[start++]!;
        if (row === undefined || left === 0 || (isKept && !isKept(row, entry))) continue;
        if (unskipped > 0) unskipped--;
        else {
          batch.rows.push(row);
          batch.entries.push(entry);
          left--;
        }
      }
      if (batch.rows.length > 0) yield batch;
    } while (start < entries.length && left > 0);
  } while (left > 0 && !source.isDone);
}

export async function allOf<Row>(target: QueryTarget<Row>, query: CheckedQuery, limit: number): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of rowBatches(target, query, limit)) rows.push(...batch.rows);
  return rows;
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

/** In a transaction, each step of the generator takes its turn among the other calls. */
export function inTurns<Item>({ inTurn }: QueryTarget, items: AsyncGenerator<Item, void>): AsyncIterableIterator<Item> {
  if (!inTurn) return items;
  const iterator: AsyncIterableIterator<Item> = {
    [Symbol.asyncIterator]: () => iterator,
    next: () => inTurn(() => () => items.next()),
    return: () => items.return(),
  };
  return iterator;
}

/** This is no generator, since one takes three turns of the microtask queue for each row. */
export function scanOf<Row>(target: QueryTarget<Row>, query: CheckedQuery): AsyncIterableIterator<Row> {
  // In a transaction, a row at a time: each then shows the writes before it, and those never asked for are not read.
  const batches = inTurns(target, rowBatches(target, query, query.limit ?? Infinity, target.inTurn ? 1 : BATCH_ROWS));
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
      await batches.return!();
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
