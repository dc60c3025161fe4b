// `all`, `keys`, `scan`, `page` and `count`.
import type { RowPage } from "../api.js";
import { BATCH_ROWS, scanBatches } from "../store/batches.js";
import { TimeSlicer } from "../store/timers.js";
import { cursorOf } from "./cursor.js";
import { ColumnsOfEntries, rowFinder, sizerFor } from "./finder.js";
import { QueryGuard, type QueryTarget } from "./guard.js";
import type { CheckedQuery } from "./options.js";
import { RowReader, rowTest } from "./row-reader.js";

export const DEFAULT_PAGE = 100;

export async function readToEnd<Item>(reader: RowReader<Item>): Promise<Item[]> {
  const items: Item[] = [];
  while (!reader.isDone) await reader.readInto(items);
  return items;
}

export function allOf<Row>(target: QueryTarget<Row>, query: CheckedQuery, limit: number): Promise<Row[]> {
  return readToEnd(new RowReader(target, rowFinder(target), query, limit));
}

export function keysOfQuery<Key>(target: QueryTarget, query: CheckedQuery): Promise<Key[]> {
  return readToEnd(new RowReader(target, new ColumnsOfEntries<Key>(target), query, query.limit ?? Infinity));
}

export async function pageOf<Row>(target: QueryTarget<Row>, query: CheckedQuery): Promise<RowPage<Row>> {
  const { limit = DEFAULT_PAGE } = query;
  // One row more tells whether this page is the last.
  const reader = new RowReader(target, rowFinder(target), query, limit + 1);
  const rows = await readToEnd(reader);
  if (rows.length <= limit) return { rows, cursor: null };
  rows.pop();
  return { rows, cursor: cursorOf(reader.entryBeforeLast!.key) };
}

/** In a transaction, each step of the generator takes its turn among the other calls. */
export function inTurns<Item>(
  { transaction }: QueryTarget,
  items: AsyncGenerator<Item, void>,
): AsyncIterableIterator<Item> {
  if (!transaction) return items;
  const iterator: AsyncIterableIterator<Item> = {
    [Symbol.asyncIterator]: () => iterator,
    next: () => transaction.inTurn(() => () => items.next()),
    return: () => items.return(),
  };
  return iterator;
}

/** This is no generator, since one takes three turns of the microtask queue for each row. */
export function scanOf<Row>(target: QueryTarget<Row>, query: CheckedQuery): AsyncIterableIterator<Row> {
  const { transaction } = target;
  // In a transaction, a row at a time: each then shows the writes before it, and those never asked for are not read.
  const reader = new RowReader(target, rowFinder(target), query, query.limit ?? Infinity, transaction ? 1 : BATCH_ROWS);
  let rows: Row[] = [];
  let at = 0;
  let isLeft = false;
  let fetching: Promise<boolean> | null = null;
  const readBatch = async (): Promise<Row[]> => {
    const batch: Row[] = [];
    while (batch.length === 0 && !reader.isDone && !isLeft) await reader.readInto(batch);
    return batch;
  };
  const fetch = async (): Promise<boolean> => {
    try {
      rows = await (transaction ? transaction.inTurn(() => readBatch) : readBatch());
      at = 0;
      return rows.length > 0;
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
      // A call of `next` that is under way still gets its row, or its error.
      await fetching?.catch(() => {});
      isLeft = true;
      rows = [];
      return { done: true, value: undefined };
    },
  };
  return iterator;
}

export function countOf(target: QueryTarget, query: CheckedQuery): Promise<number> {
  return rowTest(target, query) ? countRows(target, query) : countEntriesIn(target, query);
}

export async function countRows(target: QueryTarget, query: CheckedQuery): Promise<number> {
  let count = 0;
  for (const reader = new RowReader(target, rowFinder(target), query, Infinity); !reader.isDone; ) {
    const batch: unknown[] = [];
    await reader.readInto(batch);
    count += batch.length;
  }
  return count;
}

export async function countEntriesIn(target: QueryTarget, { ranges }: CheckedQuery): Promise<number> {
  const { reader } = target;
  const guard = new QueryGuard(target);
  await guard.begin();
  const slicer = new TimeSlicer(reader);
  let count = 0;
  if (reader.count) {
    for (const range of ranges) {
      await slicer.yieldIfDue();
      count += await reader.count(range);
    }
  } else for await (const batch of scanBatches(reader, ranges, sizerFor(target))) count += batch.length;
  await guard.checkRecord();
  return count;
}
