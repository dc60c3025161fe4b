import { scratch, state } from "../buffers.js";
import { invalidValue, unexpected } from "../errors.js";
import { MAX_DIGITS, TAG_ZERO } from "../tags.js";
import { type ColumnInfo, VIEW } from "../types.js";
import { scanNumber, scanned, writeExponent } from "./number.js";

/** Whether 0.DIGITS x 10^point has at most `whole` digits before the point and `places` after it. */
export function decimalFits(count: number, point: number, whole: number, places: number): boolean {
  return count <= MAX_DIGITS && Math.abs(point - 1) <= MAX_DIGITS && point <= whole && count - point <= places;
}

/** Writes decimal text exactly, or gives -1 where it is no number or does not fit. */
export function tryWriteDecimal(
  view: DataView,
  at: number,
  text: string,
  flip: number,
  whole: number,
  places: number,
): number {
  const negative = text.charCodeAt(0) === 45;
  const start = negative || text.charCodeAt(0) === 43 ? 1 : 0;
  let first = -1;
  let last = -1;
  let dot = -1;
  let stop = start;
  for (; stop < text.length; stop++) {
    const code = text.charCodeAt(stop);
    if (code > 48 && code <= 57) {
      if (first < 0) first = stop;
      last = stop;
    } else if (code === 46 && dot < 0) dot = stop;
    else if (code !== 48) break;
  }
  if (stop - start === (dot < 0 ? 0 : 1)) return -1;
  if (stop < text.length && !/^e[+-]?\d+$/i.test(text.slice(stop))) return -1;
  if (first < 0) {
    view.setUint8(at, TAG_ZERO ^ flip);
    return at + 1;
  }
  if (dot < 0) dot = stop;
  const count = last - first + (first < dot && dot < last ? 0 : 1);
  const point = dot - first + (first < dot ? 0 : 1) + (stop < text.length ? Number(text.slice(stop + 1)) : 0);
  if (!decimalFits(count, point, whole, places)) return -1;

  const mask = negative ? flip ^ 0xff : flip;
  at = writeExponent(view, at, negative, (point + 1) >> 1, mask);
  // Decimal digits pair up from the point. With an odd number before it, the first is paired with a leading zero.
  let tens = point & 1 ? 0 : -1;
  for (let position = first; position <= last; position++) {
    if (position === dot) continue;
    const figure = text.charCodeAt(position) - 48;
    if (tens < 0) tens = figure;
    else {
      view.setUint8(at++, (tens * 20 + figure * 2 + (position < last ? 1 : 0)) ^ mask);
      tens = -1;
    }
  }
  if (tens >= 0) view.setUint8(at++, (tens * 20) ^ mask);
  return at;
}

/** The `checkArgs` of `decimal(precision, scale)`. */
export function checkDecimalDigits(column: ColumnInfo, text: string): void {
  const [precision, scale] = column.args as [number, number];
  writeDecimal(scratch[VIEW]!, 0, text, 0, precision - scale, scale, column);
}

export function writeDecimal(
  view: DataView,
  at: number,
  text: string,
  flip: number,
  whole: number,
  places: number,
  column: ColumnInfo,
): number {
  const end = tryWriteDecimal(view, at, text, flip, whole, places);
  if (end < 0) throw invalidValue(column, text);
  return end;
}

/** The scanned number's digits in decimal: two characters for each base-100 digit. */
export function scannedFigures(source: Uint8Array): string {
  let figures = "";
  for (let at = scanned.first; at < state.at; at++) {
    const digit = (source[at]! ^ scanned.mask) >> 1;
    figures += String.fromCharCode(48 + ((digit / 10) | 0), 48 + (digit % 10));
  }
  return figures;
}

/** The scanned number in plain notation, or null where it does not fit. It is padded to `places`, if finite. */
export function scannedDecimal(source: Uint8Array, whole: number, places: number): string | null {
  const figures = scannedFigures(source);
  const lead = figures.charCodeAt(0) === 48 ? 1 : 0;
  const digits = figures.slice(lead, figures.charCodeAt(figures.length - 1) === 48 ? -1 : figures.length);
  const point = scanned.exponent * 2 - lead;
  if (!decimalFits(digits.length, point, whole, places)) return null;
  const integer = point > 0 ? digits.slice(0, point).padEnd(point, "0") : "0";
  let fraction = point > 0 ? digits.slice(point) : "0".repeat(-point) + digits;
  if (places !== Infinity) fraction = fraction.padEnd(places, "0");
  return (scanned.negative ? "-" : "") + (fraction === "" ? integer : `${integer}.${fraction}`);
}

export function readDecimal(
  source: Uint8Array,
  at: number,
  end: number,
  flip: number,
  whole: number,
  places: number,
  column: ColumnInfo,
): string {
  if (at < end && (source[at]! ^ flip) === TAG_ZERO) {
    state.at = at + 1;
    return places === 0 || places === Infinity ? "0" : `0.${"0".repeat(places)}`;
  }
  scanNumber(source, at, end, flip, column);
  const text = scannedDecimal(source, whole, places);
  if (text === null) throw unexpected(column, at, end);
  return text;
}
