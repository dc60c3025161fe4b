// The four queries. `index` is null for the primary key.
import { compareBytes } from "../../buffers.js";
import { successor } from "../../query/draft.js";
import { type Fields, invalidQuery } from "../../query/leading.js";
import { columnStart } from "../columns.js";
import type { AnyIndex } from "../rows.js";
import { SCAN_BATCH } from "../store/batches.js";
import { joinBytes, keyAfter, sameBytes } from "../store/bytes.js";
import { itemOf } from "../store/packed.js";
import type { OpenTable } from "../store/state.js";
import { cursorOf } from "./cursor.js";
import { entrySource } from "./entries.js";
import { type CheckedQuery, checkQuery } from "./options.js";
import { type ByteRange, rangeFrom, scanBatches, scanRange } from "./ranges.js";
import { beginQuery, rowsOf } from "./reader.js";

export const DEFAULT_PAGE = 100;

export function checkRowQuery(
  table: OpenTable,
  index: AnyIndex | null,
  where: unknown,
  options: unknown,
): CheckedQuery {
  return checkQuery((index ?? table.info.key).info, ["reverse", "limit", "orderBy", "cursor"], where, options);
}

export interface RowBatch {
  readonly rows: unknown[];
  /** The key of the entry that led to the row at this position. */
  entryOf(position: number): Uint8Array;
}

/** Up to `limit` rows in batches. The batches grow, as most scans are left early. */
export async function* rowBatches(
  table: OpenTable,
  index: AnyIndex | null,
  query: CheckedQuery,
  limit: number,
): AsyncGenerator<RowBatch, void> {
  const get = await beginQuery(table, index);
  const next = entrySource(table.connection.store, query, index !== null && !index.unique);
  for (let left = limit, size = limit === Infinity ? 32 : limit; left > 0; size *= 4) {
    const count = Math.min(size, left, SCAN_BATCH);
    const entries = await next(count);
    const found = await rowsOf(table, index, get, entries);
    const rows = found.includes(undefined) ? found.filter((row) => row !== undefined) : found;
    const entryOf = (position: number): Uint8Array =>
      itemOf(entries.keys, [...found.keys()].filter((at) => found[at] !== undefined)[position]!);
    left -= rows.length;
    if (rows.length > 0) yield { rows, entryOf };
    if (entries.keys.length < count) return;
  }
}

export async function pageOf(
  table: OpenTable,
  index: AnyIndex | null,
  where: unknown,
  options: unknown,
): Promise<{ rows: unknown[]; cursor: string | null }> {
  const query = checkRowQuery(table, index, where, options);
  const { limit = DEFAULT_PAGE } = query;
  const rows: unknown[] = [];
  let last: Uint8Array | undefined;
  // One row more tells whether this page is the last.
  for await (const batch of rowBatches(table, index, query, limit + 1)) {
    const wanted = limit - rows.length;
    if (wanted > 0 && wanted <= batch.rows.length) last = batch.entryOf(wanted - 1);
    rows.push(...batch.rows);
  }
  return { rows: rows.slice(0, limit), cursor: rows.length > limit ? cursorOf(last!) : null };
}

/** Written by hand, since a generator takes three turns of the microtask queue for each row. */
export function scanOf(
  table: OpenTable,
  index: AnyIndex | null,
  where: unknown,
  options: unknown,
): AsyncIterableIterator<unknown> {
  const query = checkRowQuery(table, index, where, options);
  const batches = rowBatches(table, index, query, query.limit ?? Infinity);
  let rows: unknown[] = [];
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
  const iterator: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => iterator,
    next() {
      if (at < rows.length) return Promise.resolve({ done: false, value: rows[at++] });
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

export async function countOf(
  table: OpenTable,
  index: AnyIndex | null,
  where: unknown,
  options: unknown,
): Promise<number> {
  const { ranges } = checkQuery((index ?? table.info.key).info, [], where, options);
  const { store } = table.connection;
  const get = await beginQuery(table, index);
  let count = 0;
  for (const range of ranges) {
    if (store.count) count += await store.count(range);
    else for await (const batch of scanBatches(store, range)) count += batch.length;
  }
  await get([]);
  return count;
}

export function distinctOf(
  table: OpenTable,
  index: AnyIndex | null,
  where: unknown,
  options: unknown,
): AsyncIterableIterator<unknown> {
  const { info } = index ?? table.info.key;
  const query = checkQuery(info, ["reverse", "limit"], where, options);
  if (query.fixed === info.columns.length) throw invalidQuery(info, "distinct needs a column that has no value");
  return distinctValues(table, index, query);
}

/** The next entry of a range, and in it the bytes of the column whose values are wanted. */
export interface DistinctHead {
  range: ByteRange;
  key: Uint8Array;
  value: Uint8Array;
  start: number;
}

/** Reads one entry for each value in each range, and then seeks past all others that have that value. */
export async function* distinctValues(
  table: OpenTable,
  index: AnyIndex | null,
  query: CheckedQuery,
): AsyncGenerator<unknown, void> {
  const { index: info, fixed, reverse, limit = Infinity } = query;
  const column = info.columns[fixed]!;
  const get = await beginQuery(table, index);
  let heads: DistinctHead[] = [];
  let unread = query.ranges;
  for (let count = 0; count < limit; count++) {
    for (const range of unread) {
      for (const { key } of await scanRange(table.connection.store, range, 1, reverse)) {
        const start = columnStart(info, key, fixed);
        heads.push({ range, key, start, value: key.subarray(start, columnStart(info, key, fixed + 1)) });
      }
    }
    await get([]);
    if (heads.length === 0) return;
    const { key, value } = heads.reduce((a, b) => (compareBytes(b.value, a.value) * (reverse ? -1 : 1) < 0 ? b : a));
    yield (info.decode(key) as Fields)[column.name];
    unread = heads
      .filter((head) => sameBytes(head.value, value))
      .map((head) => {
        const first = joinBytes(head.key.subarray(0, head.start), value);
        const past = column.openEnded ? keyAfter(first) : successor(first, first.length);
        return rangeFrom(head.range, reverse ? first : past, reverse);
      });
    heads = heads.filter((head) => !sameBytes(head.value, value));
  }
}
