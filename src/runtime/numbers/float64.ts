import { state } from "../buffers.js";
import { cutShort, malformed, unexpected } from "../errors.js";
import { TAG_FLOAT64, TAG_NAN } from "../tags.js";
import type { Described } from "../types.js";
import { doubleBits, wordAt } from "../words.js";

/** The IEEE bytes sort as the values do once a positive number has its sign bit flipped, and a negative one all bits. */
export function writeFloat64(view: DataView, at: number, value: number, flip: number): number {
  const isNumber = !Number.isNaN(value);
  view.setUint8(at, (isNumber ? TAG_FLOAT64 : TAG_NAN) ^ flip);
  if (!isNumber) return at + 1;
  // Adding zero turns -0 into 0.
  doubleBits.setFloat64(0, value + 0, true);
  const high = doubleBits.getInt32(4, true);
  const mask = -(flip & 1);
  view.setInt32(at + 1, high ^ ((high >> 31) | 0x80000000) ^ mask);
  view.setInt32(at + 5, doubleBits.getInt32(0, true) ^ (high >> 31) ^ mask);
  return at + 9;
}

/** The double in the eight bytes from `at` on. */
export function float64At(source: Uint8Array, at: number, flip: number): number {
  const mask = -(flip & 1);
  const high = wordAt(source, at) ^ mask;
  const negative = ~high >> 31;
  doubleBits.setInt32(4, high ^ (negative | 0x80000000), true);
  doubleBits.setInt32(0, wordAt(source, at + 4) ^ mask ^ negative, true);
  return doubleBits.getFloat64(0, true);
}

export function readFloat64(source: Uint8Array, at: number, end: number, flip: number, column: Described): number {
  const value = at + 9 <= end && (source[at]! ^ flip) === TAG_FLOAT64 ? float64At(source, at + 1, flip) : Number.NaN;
  state.at = at + 9;
  return Math.abs(value) > 0 ? value : readRareFloat64(source, at, end, flip, column);
}

/** Reads zero and NaN, and names every fault. */
export function readRareFloat64(source: Uint8Array, at: number, end: number, flip: number, column: Described): number {
  const tag = at < end ? source[at]! ^ flip : 0;
  if (tag === TAG_NAN) {
    state.at = at + 1;
    return Number.NaN;
  }
  if (tag !== TAG_FLOAT64) throw unexpected(column, at, end);
  if (at + 9 > end) throw cutShort(column, end);
  if (Object.is(float64At(source, at + 1, flip), 0)) return 0;
  throw malformed(column, at + 1, "-0 and NaN are never stored as IEEE bytes");
}
