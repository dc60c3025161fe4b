import { isBytes } from "./buffers.js";
import { trimmedLength } from "./collation.js";
import { invalidValue } from "./errors.js";
import type { Bytes, Column, KeyRange, Write } from "./types.js";

/** The first `length` bytes, then `last`. */
export function endWith(bytes: ArrayLike<number>, length: number, last: number): Bytes {
  const result = new Uint8Array(length + 1);
  for (let at = 0; at < length; at++) result[at] = bytes[at]!;
  result[length] = last;
  return result;
}

/** `prefix`, then the column's bytes for a value. With `write`, the value is a bound, and null is none. */
export function append(column: Column, prefix: ArrayLike<number>, value: unknown, write?: Write): Bytes {
  const { length } = prefix;
  if (value === null && column.nullByte && !write) return endWith(prefix, length, column.nullByte);
  const bytes = (write ?? column.write)(value as never, length, column);
  for (let at = 0; at < length; at++) bytes[at] = prefix[at]!;
  if (column.descending) for (let at = length; at < bytes.length; at++) bytes[at] = ~bytes[at]!;
  return bytes;
}

/** The least string above all that start with these bytes. It is no longer, so it keeps to a store's size limit. */
export function successor(bytes: ArrayLike<number>, length: number = bytes.length): Bytes {
  while (length > 0 && bytes[length - 1] === 0xff) length--;
  // No key starts with ff.
  return length === 0 ? endWith(bytes, 0, 0xff) : endWith(bytes, length - 1, bytes[length - 1]! + 1);
}

/** The least string above every key whose columns, up to this one, are these bytes. */
export function pastColumn(column: Column | undefined, bytes: ArrayLike<number>): Bytes {
  return column?.openEnded ? endWith(bytes, bytes.length, 0) : successor(bytes);
}

export function cutAt(column: Column, prefix: ArrayLike<number>, bound: unknown, above: boolean): Bytes {
  const bytes = append(column, prefix, bound, column.writeBound ?? column.write);
  return above === !column.descending ? pastColumn(column, bytes) : bytes;
}

export function cutFloat(column: Column, prefix: ArrayLike<number>, bound: unknown, above: boolean): Bytes | null {
  return Number.isNaN(bound) ? null : cutAt(column, prefix, bound, above);
}

/** Moves any number to the integer cut that divides the column's values in the same way. */
export function cutInteger(column: Column, prefix: ArrayLike<number>, bound: unknown, above: boolean): Bytes | null {
  if (typeof bound !== "number") throw invalidValue(column, bound);
  if (Math.abs(bound) >= 2 ** 53) return cutAt(column, prefix, Math.sign(bound) * (2 ** 53 - 1), bound > 0);
  return Number.isNaN(bound) ? null : cutAt(column, prefix, above ? Math.floor(bound) : Math.ceil(bound), above);
}

/** No stored text holds U+0000, so a bound with one lies just above the text before it. */
export function cutText(column: Column, prefix: ArrayLike<number>, bound: unknown, above: boolean): Bytes {
  const zero = typeof bound === "string" ? bound.indexOf("\0") : -1;
  return cutAt(column, prefix, zero < 0 ? bound : (bound as string).slice(0, zero), above || zero >= 0);
}

export function cutTrimmed(column: Column, prefix: ArrayLike<number>, bound: unknown, above: boolean): Bytes {
  return cutText(column, prefix, typeof bound === "string" ? bound.slice(0, trimmedLength(bound)) : bound, above);
}

export function cutAny(column: Column, prefix: ArrayLike<number>, bound: unknown, above: boolean): Bytes | null {
  return (typeof bound === "string" ? cutText : cutFloat)(column, prefix, bound, above);
}

export function textStartsWith(column: Column, prefix: ArrayLike<number>, start: unknown): KeyRange {
  if (typeof start === "string" && start.includes("\0")) return { gte: successor(prefix), lt: successor(prefix) };
  const bytes = append(column, prefix, start, column.writeBound ?? column.write);
  return { gte: bytes.slice(0, -1), lt: successor(bytes, bytes.length - 1) };
}

/** Groups of seven bits do not end where bytes do, so this is the span from `start` to the next value of its length. */
export function bytesStartWith(column: Column, prefix: ArrayLike<number>, start: unknown): KeyRange {
  if (!isBytes(start)) throw invalidValue(column, start);
  const low = cutAt(column, prefix, start, false);
  const high = start.every((byte) => byte === 0xff)
    ? endWith(prefix, prefix.length, column.descending ? 0 : 0xff)
    : cutAt(column, prefix, successor(start), false);
  return column.descending ? { gte: high, lt: low } : { gte: low, lt: high };
}
