import { state } from "../buffers.js";
import { malformed } from "../errors.js";
import { TAG_INFINITY, TAG_MEDIUM, TAG_NAN, TAG_NEGATIVE_INFINITY, TAG_ZERO } from "../tags.js";
import type { Described } from "../types.js";
import { scannedFigures, tryWriteDecimal } from "./decimal.js";
import { scanNumber, scanned, scannedDigits, writeGroups } from "./number.js";
import { findShortest, fromShortest, POWER_REACH, POWERS, shortest } from "./shortest.js";

export function writeFloat(view: DataView, at: number, value: number, flip: number): number {
  const magnitude = Math.abs(value);
  if (magnitude < 1e7 && magnitude >= 1e-8) {
    const scaled = Math.floor(magnitude * 1e8 + 0.5);
    // `scaled` has at most 15 digits, and no two such decimals share a double. So if it divides back to the value, it
    // holds the digits that `String(value)` prints.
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
export function scannedFloat(source: Uint8Array, start: number, column: Described): number {
  let magnitude = Number.NaN;
  if (state.at - scanned.first <= 9) {
    const a = scannedDigits(source, 0, 4);
    magnitude = fromShortest(scanned.exponent, a, scannedDigits(source, 4, 8), scannedDigits(source, 8, 9));
  }
  if (Number.isNaN(magnitude)) {
    // The quick way was not certain. The engine parses the digits, and must print the same ones again.
    const figures = scannedFigures(source);
    magnitude = Number(`0.${figures}e${scanned.exponent * 2}`);
    const power = scanned.exponent * 2 - (figures.startsWith("0") ? 2 : 1);
    if (magnitude.toExponential().replace(/[.+]/g, "") !== `${figures.replace(/^0|0$/g, "")}e${power}`) {
      throw malformed(column, start, "the digits are not the shortest form of a double");
    }
  }
  return scanned.negative ? -magnitude : magnitude;
}

/** Whether the tag is the whole value, with no digits after it: zero, NaN or an infinity. */
export function isLoneTag(tag: number): boolean {
  return tag === TAG_ZERO || tag === TAG_NAN || tag === TAG_NEGATIVE_INFINITY || tag === TAG_INFINITY;
}

/** Reads the medium range in one pass, and leaves all else, faults included, to `readRareFloat`. */
export function readFloat(source: Uint8Array, start: number, end: number, flip: number, column: Described): number {
  const tag = start + 1 < end ? source[start]! ^ flip : TAG_ZERO;
  // -1 for a negative number, else 0. A branch would be mispredicted often on data such as coordinates.
  const sign = (tag - TAG_ZERO) >> 31;
  const exponent = ((tag - TAG_ZERO) ^ sign) - sign + TAG_ZERO - TAG_MEDIUM;
  if (exponent < 0 || exponent > 10) return readRareFloat(source, start, end, flip, column);
  const mask = (flip ^ sign) & 0xff;
  const stop = Math.min(end, start + 8);
  let at = start + 2;
  let byte = source[start + 1]! ^ mask;
  let digits = byte >> 1;
  if (digits === 0) return readRareFloat(source, start, end, flip, column);
  while (byte & 1 && byte < 200 && at < stop) {
    byte = source[at++]! ^ mask;
    digits = digits * 100 + (byte >> 1);
  }
  if (byte > 199 || byte === 0) return readRareFloat(source, start, end, flip, column);
  if (byte & 1) return readLongFloat(source, start, end, flip, column, exponent, digits);
  state.at = at;
  // `digits` and `scale` are both exact doubles, so one division or product rounds to the nearest double.
  const power = exponent - (at - start - 1);
  const scale = POWERS[2 * (POWER_REACH + Math.abs(power))]! * (sign | 1);
  return power < 0 ? digits / scale : digits * scale;
}

/** Finishes a number of eight or nine base-100 digits, of which `readFloat` has read seven into `digits`. */
export function readLongFloat(
  source: Uint8Array,
  start: number,
  end: number,
  flip: number,
  column: Described,
  exponent: number,
  digits: number,
): number {
  const sign = ((source[start]! ^ flip) - TAG_ZERO) >> 31;
  const mask = (flip ^ sign) & 0xff;
  const eighth = start + 8 < end ? source[start + 8]! ^ mask : 0;
  const more = eighth & 1;
  const last = start + 8 + more < end ? source[start + 8 + more]! ^ mask : 0;
  if (eighth < 200 && last < 200 && last !== 0 && (last & 1) === 0) {
    const a = (digits / 1e6) | 0;
    const magnitude = fromShortest(exponent, a, ((digits - a * 1e6) * 100 + (eighth >> 1)) | 0, (last >> 1) & -more);
    state.at = start + 9 + more;
    if (magnitude > 0) return magnitude * (sign | 1);
  }
  return readRareFloat(source, start, end, flip, column);
}

export function readRareFloat(source: Uint8Array, at: number, end: number, flip: number, column: Described): number {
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
