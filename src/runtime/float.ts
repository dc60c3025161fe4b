import { state } from "./buffers.js";
import { scannedFigures, tryWriteDecimal } from "./decimal.js";
import { malformed } from "./errors.js";
import { scanNumber, scanned, scannedDigits, writeGroups } from "./number.js";
import { findShortest, fromShortest, POWER_REACH, POWERS, shortest } from "./shortest.js";
import { TAG_INFINITY, TAG_NAN, TAG_NEGATIVE_INFINITY, TAG_ZERO } from "./tags.js";
import type { Column } from "./types.js";

export function writeFloat(view: DataView, at: number, value: number, flip: number): number {
  const magnitude = Math.abs(value);
  if (magnitude < 1e7 && magnitude >= 1e-8) {
    const scaled = Math.floor(magnitude * 1e8 + 0.5);
    // No two decimals of 15 figures share a double, so one that divides back to the value is its shortest form.
    if (scaled / 1e8 === magnitude) {
      const whole = magnitude | 0;
      const fraction = (scaled - whole * 1e8) | 0;
      const small = whole === 0;
      return writeGroups(view, at, flip, value < 0, small ? 0 : 4, small ? fraction : whole, small ? 0 : fraction, 0);
    }
  }
  return writeLongFloat(view, at, value, flip);
}

export function writeLongFloat(view: DataView, at: number, value: number, flip: number): number {
  if (findShortest(Math.abs(value))) {
    return writeGroups(view, at, flip, value < 0, shortest.exponent, shortest.a, shortest.b, shortest.c * 1e6);
  }
  if (value !== 0 && Number.isFinite(value)) return tryWriteDecimal(view, at, String(value), flip, Infinity, Infinity);
  const tag = value === 0 ? TAG_ZERO : value > 0 ? TAG_INFINITY : value < 0 ? TAG_NEGATIVE_INFINITY : TAG_NAN;
  view.setUint8(at, tag ^ flip);
  return at + 1;
}

/** The scanned number as a double. `start` is the place of its tag. */
export function scannedFloat(source: Uint8Array, start: number, column: Column): number {
  const { exponent } = scanned;
  const count = state.at - scanned.first;
  const power = exponent - count;
  let magnitude = Number.NaN;
  if (count <= 7 && Math.abs(power) <= 11) {
    // Both operands are exact, so the one rounding is the right one.
    const digits = scannedDigits(source, 0, count);
    const scale = POWERS[2 * (POWER_REACH + Math.abs(power))]!;
    magnitude = power < 0 ? digits / scale : digits * scale;
  } else if (count <= 9) {
    const a = scannedDigits(source, 0, 4);
    magnitude = fromShortest(exponent, a, scannedDigits(source, 4, 8), scannedDigits(source, 8, 9));
  }
  if (Number.isNaN(magnitude)) magnitude = parseScanned(source, start, column);
  return scanned.negative ? -magnitude : magnitude;
}

/** Leaves a rare number to the engine, and accepts it if the engine prints the same figures. */
export function parseScanned(source: Uint8Array, start: number, column: Column): number {
  const figures = scannedFigures(source);
  const magnitude = Number(`0.${figures}e${scanned.exponent * 2}`);
  const digits = figures.replace(/^0|0$/g, "");
  const power = scanned.exponent * 2 - (figures.startsWith("0") ? 2 : 1);
  if (magnitude.toExponential().replace(/[.+]/g, "") !== `${digits}e${power}`) {
    throw malformed(column, start, "the digits are not the shortest form of a double");
  }
  return magnitude;
}

/** Whether the tag is a whole number in itself: zero, NaN or an infinity. */
export function isLoneTag(tag: number): boolean {
  return tag === TAG_ZERO || tag === TAG_NAN || tag === TAG_NEGATIVE_INFINITY || tag === TAG_INFINITY;
}

export function readFloat(source: Uint8Array, at: number, end: number, flip: number, column: Column): number {
  const tag = at < end ? source[at]! ^ flip : 0;
  if (isLoneTag(tag)) {
    state.at = at + 1;
    return tag === TAG_ZERO ? 0 : tag === TAG_NAN ? Number.NaN : tag === TAG_INFINITY ? Infinity : -Infinity;
  }
  scanNumber(source, at, end, flip, column);
  return scannedFloat(source, at, column);
}

/** NaN sorts before every other number. */
export function compareFloats(a: number, b: number): number {
  return a < b ? -1 : a > b ? 1 : +Number.isNaN(b) - +Number.isNaN(a);
}
