import { state } from "../buffers.js";
import { invalidValue, unexpected } from "../errors.js";
import { scanNumber, scanned, scannedDigits, writeGroups } from "../numbers/number.js";
import { TAG_ZERO } from "../tags.js";
import type { ColumnInfo, Described } from "../types.js";
import { dateText, dayAt, digitsAt, onesCode, tensCode } from "./calendar.js";
import { DATE_REACH } from "./timestamp.js";

/** What `parseInstant` found: whole seconds since 1970, and the nanoseconds after them. */
export const moment = { seconds: 0, nanoseconds: 0 };

/** The nanoseconds in the last place of a second, for 0 to 9 places. */
export const PLACE_UNITS: readonly number[] = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** Where the digits from `at` on end. */
export function endOfDigits(text: string, at: number): number {
  while (at < text.length && text.charCodeAt(at) >= 48 && text.charCodeAt(at) <= 57) at++;
  return at;
}

/** Reads `hh`, `hh:mm` or `hh:mm:ss` from `at` up to `end`, and gives the seconds, or NaN. There are no leap seconds. */
export function clockAt(text: string, at: number, end: number): number {
  const length = end - at;
  const hours = length === 2 || length === 5 || length === 8 ? digitsAt(text, at, at + 2) : Number.NaN;
  const minutes = length < 5 ? 0 : text[at + 2] === ":" ? digitsAt(text, at + 3, at + 5) : Number.NaN;
  const seconds = length < 8 ? 0 : text[at + 5] === ":" ? digitsAt(text, at + 6, at + 8) : Number.NaN;
  return hours < 24 && minutes < 60 && seconds < 60 ? hours * 3600 + minutes * 60 + seconds : Number.NaN;
}

/**
 * Reads RFC 3339 into `moment`, with what `toISOString` adds to it (a signed year of six digits) and what PostgreSQL
 * does (a space for the T, an offset in hours or with seconds, longer years, and BC). It never rounds.
 */
export function parseInstant(text: string, places: number, column: Described): void {
  const signed = text[0] === "+" || text[0] === "-";
  const beforeChrist = text[text.length - 1] === "C" && text.endsWith(" BC");
  const yearEnd = endOfDigits(text, signed ? 1 : 0);
  const digits = digitsAt(text, signed ? 1 : 0, yearEnd);
  const isYear = signed
    ? yearEnd === 7 && !beforeChrist
    : yearEnd === 4 || (yearEnd > 4 && yearEnd < 7 && text[0] !== "0");
  const year = beforeChrist ? 1 - digits : text[0] === "-" ? -digits : digits;
  const between = text[yearEnd + 6];
  const clockEnd = yearEnd + 15;

  const zone = text[clockEnd] === "." ? endOfDigits(text, clockEnd + 1) : clockEnd;
  const kept = Math.min(Math.max(zone - clockEnd - 1, 0), places);
  const isExact = zone !== clockEnd + 1 && digitsAt(text, clockEnd + 1 + kept, zone) === 0;
  const end = text.length - (beforeChrist ? 3 : 0);
  const sign = text[zone];
  let offset = (sign === "Z" || sign === "z") && zone + 1 === end ? 0 : Number.NaN;
  if (sign === "+" || sign === "-") offset = clockAt(text, zone + 1, end) * (sign === "+" ? 1 : -1);

  const seconds = dayAt(text, yearEnd, year) * 86_400 + clockAt(text, yearEnd + 7, clockEnd) - offset;
  const nanoseconds = digitsAt(text, clockEnd + 1, clockEnd + 1 + kept) * PLACE_UNITS[kept]!;
  const isWithin = seconds >= -DATE_REACH / 1000 && seconds + Math.sign(nanoseconds) <= DATE_REACH / 1000;
  // There is no year 0 BC, and no year -0.
  const isZeroAllowed = digits > 0 || !(beforeChrist || text[0] === "-");
  if (!(isYear && isZeroAllowed && (between === "T" || between === "t" || between === " ") && isExact && isWithin)) {
    throw invalidValue(column, text);
  }
  moment.seconds = seconds;
  moment.nanoseconds = nanoseconds | 0;
}

/** The `checkArgs` of `instant(places)`. */
export function checkInstantPlaces(column: ColumnInfo, text: string): void {
  parseInstant(text, column.args![0] as number, column);
}

/** Writes the milliseconds since 1970, with their fraction. */
export function writeInstant(
  view: DataView,
  at: number,
  text: string,
  flip: number,
  places: number,
  column: Described,
): number {
  parseInstant(text, places, column);
  const negative = moment.seconds < 0;
  // The distance from 1970, in seconds and nanoseconds.
  const borrows = negative && moment.nanoseconds > 0;
  const seconds = Math.abs(moment.seconds) - (borrows ? 1 : 0);
  const nanoseconds = (borrows ? 1e9 - moment.nanoseconds : moment.nanoseconds) | 0;
  // In milliseconds, as three groups of eight decimal digits: two before the point, and one after it.
  const high = (seconds / 1e5) | 0;
  const low = ((seconds - high * 1e5) * 1000 + nanoseconds / 1e6) | 0;
  const fraction = ((nanoseconds % 1e6) * 100) | 0;
  if (high > 0) return writeGroups(view, at, flip, negative, 8, high, low, fraction);
  if (low > 0) return writeGroups(view, at, flip, negative, 4, low, fraction, 0);
  if (fraction > 0) return writeGroups(view, at, flip, negative, 0, fraction, 0, 0);
  view.setUint8(at, TAG_ZERO ^ flip);
  return at + 1;
}

export function readInstant(
  source: Uint8Array,
  at: number,
  end: number,
  flip: number,
  places: number,
  column: Described,
): string {
  if (at < end && (source[at]! ^ flip) === TAG_ZERO) {
    state.at = at + 1;
    return instantText(0, 0, places);
  }
  scanNumber(source, at, end, flip, column);
  const { exponent, negative } = scanned;
  // A nanosecond is the third base-100 digit after the point.
  if (exponent > 8 || state.at - scanned.first > exponent + 3) throw unexpected(column, at, end);
  const milliseconds = scannedDigits(source, 0, exponent);
  const seconds = Math.floor(milliseconds / 1000);
  const nanoseconds =
    ((milliseconds - seconds * 1000) * 1e6 + scannedDigits(source, Math.max(exponent, 0), exponent + 3)) | 0;
  if (seconds + Math.sign(nanoseconds) > DATE_REACH / 1000 || nanoseconds % (PLACE_UNITS[places]! | 0) !== 0) {
    throw unexpected(column, at, end);
  }
  if (!negative) return instantText(seconds, nanoseconds, places);
  return nanoseconds > 0 ? instantText(-seconds - 1, 1e9 - nanoseconds, places) : instantText(-seconds, 0, places);
}

export function instantText(seconds: number, nanoseconds: number, places: number): string {
  const days = Math.floor(seconds / 86_400);
  const ofDay = (seconds - days * 86_400) | 0;
  const hour = (ofDay / 3600) | 0;
  const minute = ((ofDay / 60) | 0) % 60;
  const second = ofDay % 60;
  // The fraction, in four pairs of digits and a ninth.
  const a = (nanoseconds / 1e7) | 0;
  const b = ((nanoseconds / 1e5) | 0) % 100;
  const c = ((nanoseconds / 1e3) | 0) % 100;
  const d = ((nanoseconds / 10) | 0) % 100;
  // biome-ignore format: the clock, and the fraction
  const time = String.fromCharCode(
    84, tensCode(hour), onesCode(hour), 58, tensCode(minute), onesCode(minute), 58, tensCode(second), onesCode(second), 46,
    tensCode(a), onesCode(a), tensCode(b), onesCode(b), tensCode(c), onesCode(c), tensCode(d), onesCode(d), onesCode(nanoseconds),
  );
  return `${dateText(days)}${time.slice(0, places === 0 ? 9 : 10 + places)}Z`;
}
