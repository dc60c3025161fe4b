import { scratch, state } from "../buffers.js";
import { invalidValue, unexpected } from "../errors.js";
import { MAX_DIGITS, TAG_MEDIUM, TAG_ZERO } from "../tags.js";
import { type ColumnInfo, type Described, VIEW } from "../types.js";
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
  column: Described,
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

export function readAnyDecimal(
  source: Uint8Array,
  at: number,
  end: number,
  flip: number,
  whole: number,
  places: number,
  column: Described,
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

/** For each digit from 0 to 99: its text as "5", then at 100 as "05", and at 200 as ".05". */
export const DIGIT_TEXTS: readonly string[] = /* @__PURE__ */ digitTexts();

export function digitTexts(): string[] {
  const bare = Array.from({ length: 100 }, (_, digit) => String(digit));
  const padded = bare.map((text) => text.padStart(2, "0"));
  return [...bare, ...padded, ...padded.map((text) => `.${text}`)];
}

/** Reads the medium range in one pass, and leaves all else, faults included, to `readAnyDecimal`. */
export function readDecimal(
  source: Uint8Array,
  start: number,
  end: number,
  flip: number,
  whole: number,
  places: number,
  column: Described,
): string {
  const distance = start + 1 < end ? (source[start]! ^ flip) - TAG_ZERO : 0;
  const mask = distance < 0 ? flip ^ 0xff : flip;
  const exponent = Math.abs(distance) + TAG_ZERO - TAG_MEDIUM;
  let byte = exponent >= 0 && exponent <= 10 ? source[start + 1]! ^ mask : 0;
  let sound = byte > 1 && byte < 200 && 2 * exponent - (byte < 20 ? 1 : 0) <= whole;
  let text = exponent > 0 ? DIGIT_TEXTS[byte >> 1]! : `0${DIGIT_TEXTS[200 + (byte >> 1)]}`;
  let at = start + 2;
  for (; sound && byte & 1; at++) {
    byte = at < end && at < start + 40 ? source[at]! ^ mask : 0;
    sound = byte > 0 && byte < 200;
    text += DIGIT_TEXTS[(at - start - 1 === exponent ? 200 : 100) + (byte >> 1)];
  }
  // The places that `text` has. Below zero, these are zeros before the point, which are not stored.
  const written = 2 * (at - start - 1 - exponent);
  const needed = written > 0 && byte % 20 === 0 ? written - 1 : written;
  if (!sound || needed > places) return readAnyDecimal(source, start, end, flip, whole, places, column);
  state.at = at;
  const wanted = places === Infinity ? Math.max(needed, 0) : places;
  if (written < 0) text += "0".repeat(-written);
  if (written > wanted) text = text.slice(0, -1);
  else if (written > 0 && written < wanted) text += "0".repeat(wanted - written);
  else if (written <= 0 && wanted > 0) text += `.${"0".repeat(wanted)}`;
  return distance < 0 ? `-${text}` : text;
}
