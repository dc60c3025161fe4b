// The entries that a query selects, in the order that it asks for.
import { compareBytes } from "../../buffers.js";
import type { IndexInfo } from "../../types.js";
import { columnStart } from "../columns.js";
import { SCAN_BATCH } from "../store/batches.js";
import { joinBytes, keyAfter } from "../store/bytes.js";
import type { KeyVisitor, StoreRead, TableStore } from "../store/contract.js";
import { appendItem, appendSpan, emptyPackedList, itemOf, type PackedList } from "../store/packed.js";
import { type ByteRange, rangeFrom, rangePast, scanRange } from "./ranges.js";

/** Ranges in index order, and how to go through them. */
export interface Selection {
  readonly index: IndexInfo;
  readonly ranges: ByteRange[];
  readonly reverse: boolean;
  /** The position of the column from which the ranges are merged. From the first, they simply follow each other. */
  readonly mergeFrom: number;
}

/** Entries in the order of a selection. Their values may be left out where the keys alone were asked for. */
export interface EntryBatch {
  readonly keys: PackedList;
  readonly values: (Uint8Array | undefined)[];
}

/** Gives the next entries: fewer than `count` only at the end. */
export type EntrySource = (count: number) => Promise<EntryBatch>;

export function emptyEntryBatch(count: number): EntryBatch {
  return { keys: emptyPackedList(count, 24 * count), values: [] };
}

export function addEntry({ keys, values }: EntryBatch, { key, value }: StoreRead): void {
  appendItem(keys, key);
  values.push(value);
}

/** Narrows a selection to what comes after an entry, which need not be one of its own. */
export function selectionAfter(selection: Selection, entry: Uint8Array): Selection {
  const { index, reverse, mergeFrom } = selection;
  const split = columnStart(index, entry, mergeFrom);
  const ranges = selection.ranges.map((range) => {
    const prefix = range.gte.subarray(0, columnStart(index, range.gte, mergeFrom));
    const twin = joinBytes(prefix, entry.subarray(split));
    // The entry's twin in this range differs in the earlier columns alone, so they tell which of the two comes first.
    const order = compareBytes(prefix, entry.subarray(0, split));
    return rangeFrom(range, (reverse ? order < 0 : order <= 0) ? keyAfter(twin) : twin, reverse);
  });
  return { ...selection, ranges };
}

export function entrySource(store: TableStore, selection: Selection, keysOnly: boolean): EntrySource {
  return selection.mergeFrom > 0 && selection.ranges.length > 1
    ? mergedSource(store, selection)
    : chainedSource(store, selection, keysOnly);
}

export function chainedSource(store: TableStore, { ranges, reverse }: Selection, keysOnly: boolean): EntrySource {
  // The next range is the last.
  const pending = reverse ? [...ranges] : [...ranges].reverse();
  const eachKey = keysOnly && store.scan.eachKey;
  return async (count) => {
    const batch = emptyEntryBatch(count);
    const { keys } = batch;
    const addKey: KeyVisitor = (view, start, end) => appendSpan(keys, view, start, end);
    while (keys.length < count && pending.length > 0) {
      const { gte, lt } = pending.pop()!;
      if (compareBytes(gte, lt) >= 0) continue;
      const range = { gte, lt, reverse, limit: count - keys.length };
      if (eachKey) eachKey(range, addKey);
      else for (const read of await store.scan(range)) addEntry(batch, read);
      if (keys.length === count) pending.push(rangePast(range, itemOf(keys, count - 1).slice(), reverse));
    }
    return batch;
  };
}

/** One of the ranges being merged: the entries fetched from it, with the next one last, and what is left after them. */
export interface MergeLane {
  readonly prefixLength: number;
  fetched: StoreRead[];
  rest: ByteRange | null;
  /** How many entries to fetch next time. It grows, since the range that has run dry is likely to do so again. */
  appetite: number;
}

/** The order of two lanes' next entries: by the merged columns, and then by those before them. */
export function compareLanes(a: MergeLane, b: MergeLane): number {
  const [left, right] = [a.fetched[a.fetched.length - 1]!.key, b.fetched[b.fetched.length - 1]!.key];
  let [at, other] = [a.prefixLength, b.prefixLength];
  for (; at < left.length && other < right.length; at++, other++)
    if (left[at] !== right[other]) return left[at]! - right[other]!;
  return left.length - at - (right.length - other) || compareBytes(left, right);
}

export function mergedSource(store: TableStore, { index, ranges, reverse, mergeFrom }: Selection): EntrySource {
  // Lanes that have an entry, with the one that comes next last; and lanes that have to fetch first.
  const ready: MergeLane[] = [];
  const dry = ranges.map(
    (rest): MergeLane => ({ prefixLength: columnStart(index, rest.gte, mergeFrom), fetched: [], rest, appetite: 0 }),
  );
  const mostFetched = Math.max(16, Math.ceil((2 * SCAN_BATCH) / ranges.length));
  const line = (lane: MergeLane): void => {
    let [low, high] = [0, ready.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compareLanes(ready[middle]!, lane) > 0 !== reverse) low = middle + 1;
      else high = middle;
    }
    ready.splice(low, 0, lane);
  };
  const fetch = async (lane: MergeLane, wanted: number): Promise<void> => {
    lane.appetite = Math.min(2 * lane.appetite || Math.ceil((2 * wanted) / ranges.length), mostFetched);
    const limit = Math.min(lane.appetite, wanted);
    lane.fetched = (await scanRange(store, lane.rest!, limit, reverse)).reverse();
    lane.rest = lane.fetched.length < limit ? null : rangePast(lane.rest!, lane.fetched[0]!.key, reverse);
    if (lane.fetched.length > 0) line(lane);
  };
  return async (count) => {
    const batch = emptyEntryBatch(count);
    for (let left = count; left > 0; left--) {
      while (dry.length > 0) await Promise.all(dry.splice(-16).map((lane) => fetch(lane, left)));
      const lane = ready.pop();
      if (lane === undefined) break;
      addEntry(batch, lane.fetched.pop()!);
      if (lane.fetched.length > 0) line(lane);
      else if (lane.rest) dry.push(lane);
    }
    return batch;
  };
}
