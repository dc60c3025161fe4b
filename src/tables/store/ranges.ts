// Ranges of keys.
import { compareBytes } from "../../runtime/buffers.js";
import { successor } from "../../runtime/query/draft.js";
import { keyAfter } from "./bytes.js";
import type { StoreRead, StoreReader } from "./contract.js";

/** The keys from `gte` up to, but without, `lt`. */
export interface ByteRange {
  gte: Uint8Array;
  lt: Uint8Array;
}

/** The bytes that each key of a table or an index starts with: its number, as SQLite4's varint. */
export function numberPrefix(number: number): number[] {
  if (number <= 240) return [number];
  if (number <= 2287) return [241 + ((number - 240) >> 8), (number - 240) & 0xff];
  if (number <= 67823) return [249, (number - 2288) >> 8, (number - 2288) & 0xff];
  const bytes: number[] = [];
  for (let rest = number; rest > 0; rest = Math.floor(rest / 256)) bytes.unshift(rest % 256);
  return [247 + bytes.length, ...bytes];
}

export function rangeOfPrefix(prefix: Uint8Array): ByteRange {
  return { gte: prefix, lt: successor(prefix, prefix.length) };
}

/** The keys of all tables, with the catalog. */
export function rangeOfEverything(): ByteRange {
  return { gte: Uint8Array.of(0), lt: Uint8Array.of(0xff, 0xff) };
}

/** All keys of a table or an index, whether or not they fit the schema. */
export function rangeOfNumber(number: number): ByteRange {
  return rangeOfPrefix(new Uint8Array(numberPrefix(number)));
}

export function isEmptyRange({ gte, lt }: ByteRange): boolean {
  return compareBytes(gte, lt) >= 0;
}

export function isInRange({ gte, lt }: ByteRange, key: Uint8Array): boolean {
  return compareBytes(gte, key) <= 0 && compareBytes(key, lt) < 0;
}

/** For ranges that stand in ascending order, and do not overlap. */
export function isInSomeRange(ranges: readonly ByteRange[], key: Uint8Array): boolean {
  const range = ranges[countLeading(ranges.length, (at) => compareBytes(ranges[at]!.lt, key) <= 0)];
  return range !== undefined && isInRange(range, key);
}

/** What is left of a range after a scan that ended at `key`. */
export function rangePast({ gte, lt }: ByteRange, key: Uint8Array, reverse: boolean): ByteRange {
  return reverse ? { gte, lt: key } : { gte: keyAfter(key), lt };
}

/** The part of a range that a scan has passed when it reaches `key`, that key included. */
export function rangeThrough({ gte, lt }: ByteRange, key: Uint8Array, reverse: boolean): ByteRange {
  return reverse ? { gte: key, lt } : { gte, lt: keyAfter(key) };
}

/** The part of a range on one side of `cut`: from it on, or in reverse before it. */
export function rangeFrom({ gte, lt }: ByteRange, cut: Uint8Array, reverse: boolean): ByteRange {
  if (reverse) return { gte, lt: compareBytes(cut, lt) < 0 ? cut : lt };
  return { gte: compareBytes(cut, gte) > 0 ? cut : gte, lt };
}

/** Does not ask the store about an empty range, since some refuse one. */
export function scanRange(
  reader: StoreReader,
  range: ByteRange,
  limit: number,
  reverse = false,
): StoreRead[] | Promise<StoreRead[]> {
  return isEmptyRange(range) ? [] : reader.scan({ gte: range.gte, lt: range.lt, limit, reverse });
}

/** A binary search: how many of the positions below `length` pass the test. Those that pass must come first. */
export function countLeading(length: number, passes: (position: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
