// The entries that a query selects, in the order that it asks for.
import { compareBytes } from "../../buffers.js";
import type { IndexInfo } from "../../types.js";
import { columnStart } from "../columns.js";
import { SCAN_BATCH } from "../store/batches.js";
import { joinBytes, keyAfter } from "../store/bytes.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import { type ByteRange, rangeFrom, rangePast, scanRange } from "./ranges.js";

/** Ranges in index order, and how to go through them. */
export interface Selection {
  readonly index: IndexInfo;
  readonly ranges: ByteRange[];
  readonly reverse: boolean;
  /** The position of the column from which the ranges are merged. From the first, they simply follow each other. */
  readonly mergeFrom: number;
}

/** Gives the next entries: fewer than `count` only at the end. */
export type EntrySource = (count: number) => Promise<StoreRead[]>;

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

/** Reads from one end of a range, in the selection's direction. */
export type RangeReader = (range: ByteRange, limit: number) => StoreRead[] | Promise<StoreRead[]>;

export function entrySource(store: TableStore, selection: Selection, keysOnly: boolean): EntrySource {
  const read: RangeReader = (range, limit) => scanRange(store, range, limit, selection.reverse, keysOnly);
  return selection.mergeFrom > 0 && selection.ranges.length > 1
    ? mergedSource(read, selection)
    : chainedSource(read, selection);
}

export function chainedSource(read: RangeReader, { ranges, reverse }: Selection): EntrySource {
  // The next range is the last.
  const pending = reverse ? [...ranges] : [...ranges].reverse();
  return async (count) => {
    let entries: StoreRead[] = [];
    while (entries.length < count && pending.length > 0) {
      const range = pending.pop()!;
      const found = await read(range, count - entries.length);
      entries = entries.length > 0 ? entries.concat(found) : found;
      if (entries.length === count) pending.push(rangePast(range, entries[count - 1]!.key, reverse));
    }
    return entries;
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

export function mergedSource(read: RangeReader, { index, ranges, reverse, mergeFrom }: Selection): EntrySource {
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
    lane.fetched = (await read(lane.rest!, limit)).reverse();
    lane.rest = lane.fetched.length < limit ? null : rangePast(lane.rest!, lane.fetched[0]!.key, reverse);
    if (lane.fetched.length > 0) line(lane);
  };
  return async (count) => {
    const entries: StoreRead[] = [];
    while (entries.length < count) {
      while (dry.length > 0) await Promise.all(dry.splice(-16).map((lane) => fetch(lane, count - entries.length)));
      const lane = ready.pop();
      if (lane === undefined) break;
      entries.push(lane.fetched.pop()!);
      if (lane.fetched.length > 0) line(lane);
      else if (lane.rest) dry.push(lane);
    }
    return entries;
  };
}
