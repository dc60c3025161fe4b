// For each kind of column: where a condition's bound divides the keys that start with the draft.
import { compareBytes, copyOf, isBytes } from "../buffers.js";
import { invalidValue } from "../errors.js";
import { trimmedLength } from "../text/collation.js";
import type { Bytes, ColumnInfo, Draft, Ends } from "../types.js";
import { endWith, pastBytes, successor } from "./draft.js";

/** Moves the lower or the upper end inwards to `cut`. If it would reach the other, or `cut` is null, nothing is left. */
export function narrow(ends: Ends, lower: boolean, cut: Bytes | null): void {
  const { gte, lt } = ends;
  if (ends.empty || !cut) ends.empty = true;
  else if (lt && compareBytes(cut, lt) >= 0) ends.empty = lower;
  else if (gte && compareBytes(cut, gte) <= 0) ends.empty = !lower;
  else if (lower) ends.gte = cut;
  else ends.lt = cut;
}

/** `above` speaks of values. In a descending column, greater values have lesser bytes. */
export function cutAt(draft: Draft, column: ColumnInfo, bound: unknown, above: boolean): Bytes {
  const end = (column.writeBound ?? column.write)(draft, bound as never, column);
  return above === !column.descending ? pastBytes(draft.bytes, end, column) : copyOf(draft.bytes, end);
}

export function cutFloat(draft: Draft, column: ColumnInfo, bound: unknown, above: boolean): Bytes | null {
  return Number.isNaN(bound) ? null : cutAt(draft, column, bound, above);
}

/** Takes any number, and cuts at the safe integer that selects the same values: above 2.5 is above 2. */
export function cutInteger(draft: Draft, column: ColumnInfo, bound: unknown, above: boolean): Bytes | null {
  return Number.isSafeInteger(bound) ? cutAt(draft, column, bound, above) : cutNearInteger(draft, column, bound, above);
}

export function cutNearInteger(draft: Draft, column: ColumnInfo, bound: unknown, above: boolean): Bytes | null {
  if (typeof bound !== "number") throw invalidValue(column, bound);
  if (Math.abs(bound) >= 2 ** 53) return cutAt(draft, column, Math.sign(bound) * (2 ** 53 - 1), bound > 0);
  return Number.isNaN(bound) ? null : cutAt(draft, column, above ? Math.floor(bound) : Math.ceil(bound), above);
}

/** No stored text holds U+0000, so a bound with one lies just above the text before it. */
export function cutText(draft: Draft, column: ColumnInfo, bound: unknown, above: boolean): Bytes {
  const zero = typeof bound === "string" ? bound.indexOf("\0") : -1;
  return cutAt(draft, column, zero < 0 ? bound : (bound as string).slice(0, zero), above || zero >= 0);
}

export function cutTrimmed(draft: Draft, column: ColumnInfo, bound: unknown, above: boolean): Bytes {
  return cutText(draft, column, typeof bound === "string" ? bound.slice(0, trimmedLength(bound)) : bound, above);
}

export function cutAny(draft: Draft, column: ColumnInfo, bound: unknown, above: boolean): Bytes | null {
  return (typeof bound === "string" ? cutText : cutFloat)(draft, column, bound, above);
}

/** No stored text holds U+0000, so none starts with text that does. */
export function textStartsWith(ends: Ends, draft: Draft, column: ColumnInfo, start: unknown): void {
  if (typeof start === "string" && start.includes("\0")) narrow(ends, true, null);
  else startsWithBytesOf(ends, draft, column, start);
}

/** Narrows to the keys that start with a value's bytes, less the zero that closes them. */
export function startsWithBytesOf(ends: Ends, draft: Draft, column: ColumnInfo, start: unknown): void {
  const end = (column.writeBound ?? column.write)(draft, start as never, column) - 1;
  narrow(ends, true, copyOf(draft.bytes, end));
  narrow(ends, false, successor(draft.bytes, end));
}

/**
 * Bytes are stored in groups of seven bits, so a value's start is not the start of what is stored. The values that
 * begin with `start` are instead those from `start` up to its successor, or to the end if it has none.
 */
export function bytesStartWith(ends: Ends, draft: Draft, column: ColumnInfo, start: unknown): void {
  if (!isBytes(start)) throw invalidValue(column, start);
  const low = cutAt(draft, column, start, false);
  const high = start.every((byte) => byte === 0xff)
    ? endWith(draft.bytes, draft.end, column.descending ? 0 : 0xff)
    : cutAt(draft, column, successor(new Uint8Array(start), start.length), false);
  narrow(ends, true, column.descending ? high : low);
  narrow(ends, false, column.descending ? low : high);
}
