import { isBytes, state } from "./buffers.js";
import { readBytes, writeBytes } from "./bytes.js";
import { unexpected } from "./errors.js";
import { bigintRoom, scannedBigint, writeBigint } from "./numbers/bigint.js";
import { isLoneTag, readFloat, scannedFloat, writeFloat } from "./numbers/float.js";
import { scanNumber, scanned } from "./numbers/number.js";
import { TAG_BYTES, TAG_MEDIUM, TAG_TEXT, TAG_ZERO } from "./tags.js";
import { readText } from "./text/read.js";
import { writeText } from "./text/write.js";
import type { Described, View } from "./types.js";

export type AnyValue = number | bigint | string | Uint8Array;

export function isAnyValue(value: unknown): boolean {
  return typeof value === "number" || typeof value === "string" || typeof value === "bigint" || isBytes(value);
}

export function anyRoom(value: AnyValue): number {
  if (typeof value === "number") return 16;
  return typeof value === "bigint" ? bigintRoom(value) : 3 * value.length + 2;
}

export function writeAny(view: View, at: number, value: AnyValue, flip: number, column: Described): number {
  if (typeof value === "number") return writeFloat(view, at, value, flip);
  if (typeof value === "string") return writeText(view, at, value, value.length, flip, column);
  if (typeof value === "bigint") return writeBigint(view, at, value, flip, column);
  return writeBytes(view, at, value, value.length, flip);
}

export function readAny(source: Uint8Array, at: number, end: number, flip: number, column: Described): AnyValue {
  const tag = at < end ? source[at]! ^ flip : 0;
  if (tag === TAG_TEXT) return readText(source, at, end, flip, column);
  if (tag === TAG_BYTES) return readBytes(source, at, end, flip, Infinity, column);
  // With up to seven base-100 digits before the point, a number is a double. Only a larger one may be a bigint.
  if (isLoneTag(tag) || Math.abs(tag - TAG_ZERO) <= TAG_MEDIUM + 7 - TAG_ZERO)
    return readFloat(source, at, end, flip, column);
  scanNumber(source, at, end, flip, column);
  if (state.at - scanned.first > scanned.exponent) return scannedFloat(source, at, column);
  const integer = scannedBigint(source);
  if (integer === null) throw unexpected(column, at, end);
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}
