import { state } from "../buffers.js";
import { invalidValue, unexpected } from "../errors.js";
import { MAX_DIGITS, TAG_ZERO } from "../tags.js";
import type { Described } from "../types.js";
import { scannedDecimal, tryWriteDecimal } from "./decimal.js";
import { scanNumber, scanned, scannedDigits, writeGroups } from "./number.js";

/** The most bytes that writing this integer can touch. */
export function bigintRoom(value: bigint): number {
  return BigInt.asIntN(64, value) === value || BigInt.asUintN(64, value) === value ? 16 : MAX_DIGITS / 2 + 8;
}

export function writeBigint(view: DataView, at: number, value: bigint, flip: number, column: Described): number {
  const near = Number(value);
  const negative = near < 0;
  const magnitude = Math.abs(near);
  if (magnitude === 0) {
    view.setUint8(at, TAG_ZERO ^ flip);
    return at + 1;
  }
  if (magnitude < 1e8) return writeGroups(view, at, flip, negative, 4, magnitude | 0, 0, 0);
  if (magnitude >= 1e20) return writeHugeBigint(view, at, value, flip, column);

  // Dividing a bigint is slow. The nearest double gives the quotient by 10^8 to within one, and the value's low 32
  // bits give the exact remainder, which shows whether that quotient needs correcting.
  let bits = magnitude | 0;
  if (magnitude >= 2 ** 53) bits = Math.imul(Number(BigInt.asIntN(32, value)), negative ? -1 : 1);
  let quotient = Math.floor(magnitude / 1e8);
  let low = (bits - Math.imul(quotient, 1e8)) | 0;
  if (low < 0 || low >= 1e8) {
    quotient += Math.sign(low);
    low -= Math.sign(low) * 1e8;
  }
  if (quotient < 1e8) return writeGroups(view, at, flip, negative, 8, quotient | 0, low | 0, 0);
  const high = (quotient / 1e8) | 0;
  return writeGroups(view, at, flip, negative, 12, high, (quotient - high * 1e8) | 0, low | 0);
}

export function writeHugeBigint(view: DataView, at: number, value: bigint, flip: number, column: Described): number {
  // Printing a vast integer takes long, so one with far too many bits is refused first. A decimal digit needs under 4.
  const printable = BigInt.asIntN(MAX_DIGITS * 4, value) === value;
  const end = printable ? tryWriteDecimal(view, at, String(value), flip, Infinity, 0) : -1;
  if (end < 0) throw invalidValue(column, value);
  return end;
}

/** The scanned number as an integer, or null where it has a fraction or is too large. */
export function scannedBigint(source: Uint8Array): bigint | null {
  const { exponent, negative } = scanned;
  if (state.at - scanned.first > exponent) return null;
  if (exponent > 14) {
    const text = scannedDecimal(source, Infinity, 0);
    return text === null ? null : BigInt(text);
  }
  const sign = negative ? -1 : 1;
  if (exponent <= 7) return BigInt(sign * scannedDigits(source, 0, exponent));
  const high = BigInt(sign * scannedDigits(source, 0, exponent - 7));
  return high * 100_000_000_000_000n + BigInt(sign * scannedDigits(source, exponent - 7, exponent));
}

export function readBigint(source: Uint8Array, at: number, end: number, flip: number, column: Described): bigint {
  if (at < end && (source[at]! ^ flip) === TAG_ZERO) {
    state.at = at + 1;
    return 0n;
  }
  scanNumber(source, at, end, flip, column);
  const value = scannedBigint(source);
  if (value === null) throw unexpected(column, at, end);
  return value;
}
