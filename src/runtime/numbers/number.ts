import { state } from "../buffers.js";
import { cutShort, invalidValue, type KeyError, malformed, unexpected } from "../errors.js";
import { MAX_DIGITS, NEGATIVE_SHIFT, TAG_LARGE, TAG_MEDIUM, TAG_SMALL, TAG_ZERO } from "../tags.js";
import type { ColumnInfo, Described } from "../types.js";

/** Under a name of its own, which a minifier can shorten, since every integer column calls it. */
export const isSafeInteger: (value: unknown) => boolean = Number.isSafeInteger;

/** For each number below 10,000, its two base-100 digits as they are stored: a byte each, holding twice the digit. */
export const PAIRS: Uint16Array = /* @__PURE__ */ digitPairs();

export function digitPairs(): Uint16Array {
  const pairs = new Uint16Array(10000);
  for (let high = 0, at = 0; high < 100; high++) {
    for (let low = 0; low < 100; low++) pairs[at++] = (high << 9) | (low << 1);
  }
  return pairs;
}

/** Powers of 100, to put back the trailing zero digits of a safe integer, which are not stored. */
export const HUNDREDS: readonly number[] = [1, 100, 1e4, 1e6, 1e8, 1e10, 1e12, 1e14];

/**
 * The four base-100 digits of a number below 10^8, in one 32-bit word: a byte each, holding twice the digit.
 * It is a constant, since the engine would check on each call that a declared function has not been replaced.
 */
export const digitWord = (value: number): number => {
  const high = (value / 10000) | 0;
  return (PAIRS[high]! << 16) | PAIRS[(value - Math.imul(high, 10000)) | 0]!;
};

/**
 * Ends a number whose last word of `digits` was just stored up to `at`, and gives its true end. Trailing zero digits
 * are not stored, and the last digit that is must not say that another follows.
 */
export function dropZeroDigits(view: DataView, at: number, digits: number, mask: number): number {
  const zeroBits = (31 - Math.clz32(digits & -digits)) & 24;
  const end = at - (zeroBits >> 3);
  view.setUint8(end - 1, (digits >> zeroBits) ^ mask);
  return end;
}

/** Writes a number's tag and exponent. `mask` is all ones if the column is descending or the number negative, not both. */
export function writeExponent(view: DataView, at: number, negative: boolean, exponent: number, mask: number): number {
  const shift = negative ? NEGATIVE_SHIFT : 0;
  if (exponent >= 0 && exponent <= 10) {
    view.setUint8(at, (TAG_MEDIUM + exponent + shift) ^ mask);
    return at + 1;
  }
  view.setUint8(at, ((exponent < 0 ? TAG_SMALL : TAG_LARGE) + shift) ^ mask);
  const size = Math.abs(exponent);
  const sizeMask = exponent < 0 ? ~mask : mask;
  if (size <= 240) {
    view.setUint8(at + 1, size ^ sizeMask);
    return at + 2;
  }
  // MAX_DIGITS keeps every exponent within a two-byte varint.
  view.setUint8(at + 1, (241 + ((size - 240) >> 8)) ^ sizeMask);
  view.setUint8(at + 2, (size - 240) ^ sizeMask);
  return at + 3;
}

/** Writes 0.ABC x 100^exponent, where A, B and C are groups of four base-100 digits and A is not zero. */
export function writeGroups(
  view: DataView,
  at: number,
  flip: number,
  negative: boolean,
  exponent: number,
  a: number,
  b: number,
  c: number,
): number {
  const mask = -((flip & 1) ^ +negative);
  const more = mask ^ 0x01010101;
  let digits = digitWord(a);
  const lead = Math.clz32(digits) & 24;
  at = writeExponent(view, at, negative, exponent - (lead >> 3), mask);
  view.setInt32(at, (digits << lead) ^ more);
  at += 4 - (lead >> 3);
  if ((b | c) !== 0) {
    digits = digitWord(b);
    view.setInt32(at, digits ^ more);
    at += 4;
    if (c !== 0) {
      digits = digitWord(c);
      view.setInt32(at, digits ^ more);
      at += 4;
    }
  }
  return dropZeroDigits(view, at, digits, mask);
}

/** What `scanNumber` found. The number's digits lie from `first` up to `state.at`, each XORed with `mask`. */
export const scanned = { negative: false, exponent: 0, first: 0, mask: 0 };

/** Checks a finite number other than zero, and accepts only its shortest form. */
export function scanNumber(source: Uint8Array, start: number, end: number, flip: number, column: Described): void {
  const found = start < end ? source[start]! ^ flip : TAG_ZERO;
  const negative = found < TAG_ZERO;
  const tag = negative ? (found ^ 0xff) - NEGATIVE_SHIFT : found;
  if (tag < TAG_SMALL || tag > TAG_LARGE) throw unexpected(column, start, end);
  const mask = negative ? flip ^ 0xff : flip;
  let at = start + 1;
  let exponent = tag - TAG_MEDIUM;
  if (tag === TAG_SMALL || tag === TAG_LARGE) {
    const sizeMask = tag === TAG_SMALL ? mask ^ 0xff : mask;
    // At least a byte of exponent and one digit must follow.
    if (at + 2 > end) throw cutShort(column, end);
    let size = source[at++]! ^ sizeMask;
    const wide = size > 240;
    if (wide) size = 240 + ((size - 241) << 8) + (source[at++]! ^ sizeMask);
    if (size > MAX_DIGITS / 2 + 1) throw malformed(column, start + 1, "the exponent is too large");
    if (size < (wide ? 241 : tag === TAG_SMALL ? 1 : 11)) {
      throw malformed(column, start + 1, "the exponent is not in its shortest form");
    }
    exponent = tag === TAG_SMALL ? -size : size;
  }
  state.at = scanDigits(source, at, end, mask, column);
  if (state.at - at > MAX_DIGITS / 2 + 1)
    throw malformed(column, at + MAX_DIGITS / 2 + 1, "the number has too many digits");
  scanned.negative = negative;
  scanned.exponent = exponent;
  scanned.first = at;
  scanned.mask = mask;
}

/** Checks a number's digits, and gives their end. */
export function scanDigits(source: Uint8Array, first: number, end: number, mask: number, column: Described): number {
  for (let at = first; at < end; at++) {
    const byte = source[at]! ^ mask;
    if (byte > 199) throw malformed(column, at, "a digit is over 99");
    if (byte < (at === first ? 2 : 1)) throw malformed(column, at, "a number starts or ends with 00");
    if ((byte & 1) === 0) return at + 1;
  }
  throw cutShort(column, end);
}

/** Reads again an integer that an inlined reader refused, to say what is wrong with it. */
export function integerFault(source: Uint8Array, start: number, end: number, column: ColumnInfo): KeyError {
  const flip = column.descending ? 0xff : 0;
  const distance = start < end ? (source[start]! ^ flip) - TAG_ZERO : 0;
  // Digits follow at once only after a tag of the medium range, which lies 2 to 12 above or below zero's.
  if (Math.abs(Math.abs(distance) - 7) <= 5)
    scanDigits(source, start + 1, end, distance < 0 ? flip ^ 0xff : flip, column);
  return unexpected(column, start, end);
}

export function compareIntegers(a: number, b: number, column: ColumnInfo): number {
  const low = column.args?.[0] ?? Number.MIN_SAFE_INTEGER;
  const high = column.args?.[1] ?? Number.MAX_SAFE_INTEGER;
  if (!Number.isInteger(a) || a < low || a > high) throw invalidValue(column, a);
  if (!Number.isInteger(b) || b < low || b > high) throw invalidValue(column, b);
  return a - b;
}

/** The value of the scanned digits `from` up to `to`, counting those past the last as zero. */
export function scannedDigits(source: Uint8Array, from: number, to: number): number {
  const { first, mask } = scanned;
  const count = state.at - first;
  let value = 0;
  for (let digit = from; digit < to; digit++) {
    value = value * 100 + (digit < count ? (source[first + digit]! ^ mask) >> 1 : 0);
  }
  return value;
}
