import { state } from "../buffers.js";
import { invalidValue, unexpected } from "../errors.js";
import { scanNumber, scanned, scannedDigits, writeGroups } from "../numbers/number.js";
import { TAG_ZERO } from "../tags.js";
import type { ColumnInfo, Described } from "../types.js";
import { civilDate, DIGIT_CODES, dayAt, daysSince1970, digitsAt, pairAt, yearPrefix } from "./calendar.js";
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

/** Reads an instant into `moment`. It never rounds. */
export function parseInstant(text: string, places: number, column: Described): void {
  if (!parseUsualInstant(text, places)) parseAnyInstant(text, places, column);
}

/** The spelling that a read gives, in a year of four digits. It gives false for all else, good or bad. */
export function parseUsualInstant(text: string, places: number): boolean {
  const last = text.length - 1;
  if (last < 19 || last === 20 || last > 20 + places || text.charCodeAt(last) !== 90) return false;
  // The marks in "-MM-DDThh:mm:ss."
  if (text.charCodeAt(4) !== 45 || text.charCodeAt(7) !== 45 || text.charCodeAt(10) !== 84) return false;
  if (text.charCodeAt(13) !== 58 || text.charCodeAt(16) !== 58 || (last > 19 && text.charCodeAt(19) !== 46))
    return false;
  const year = 100 * pairAt(text, 0) + pairAt(text, 2);
  const hours = pairAt(text, 11);
  const minutes = pairAt(text, 14);
  const seconds = pairAt(text, 17);
  if ((year | hours | minutes | seconds) < 0 || hours > 23 || minutes > 59 || seconds > 59) return false;
  let fraction = 0;
  for (let at = 20; at < last; at++) {
    const digit = text.charCodeAt(at) ^ 48;
    if (digit > 9) return false;
    fraction = (10 * fraction + digit) | 0;
  }
  const days = daysSince1970(year, pairAt(text, 5), pairAt(text, 8));
  moment.seconds = days * 86_400 + (hours * 3600 + minutes * 60 + seconds);
  moment.nanoseconds = last > 19 ? Math.imul(fraction, PLACE_UNITS[last - 20]!) : 0;
  return !Number.isNaN(days);
}

/**
 * Reads RFC 3339, with what `toISOString` adds to it (a signed year of six digits) and what PostgreSQL
 * does (a space for the T, an offset in hours or with seconds, longer years, and BC).
 */
export function parseAnyInstant(text: string, places: number, column: Described): void {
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
  const milliseconds = (nanoseconds / 1e6) | 0;
  const low = ((seconds - high * 1e5) * 1000 + milliseconds) | 0;
  const fraction = ((nanoseconds - milliseconds * 1e6) * 100) | 0;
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
  // The last four digits of the milliseconds stay apart from the others, so that only small integers are divided.
  const high = scannedDigits(source, 0, exponent - 2);
  const low = scannedDigits(source, Math.max(exponent - 2, 0), exponent) | 0;
  const seconds = 10 * high + ((low / 1000) | 0);
  const nanoseconds = ((low % 1000) * 1e6 + scannedDigits(source, Math.max(exponent, 0), exponent + 3)) | 0;
  if (seconds + Math.sign(nanoseconds) > DATE_REACH / 1000 || nanoseconds % (PLACE_UNITS[places]! | 0) !== 0) {
    throw unexpected(column, at, end);
  }
  if (!negative) return instantText(seconds, nanoseconds, places);
  return nanoseconds > 0 ? instantText(-seconds - 1, 1e9 - nanoseconds, places) : instantText(-seconds, 0, places);
}

/** One call of `String.fromCharCode` makes all of it, since joining parts costs more than the calendar does. */
export function instantText(seconds: number, nanoseconds: number, places: number): string {
  const days = Math.floor(seconds / 86_400) | 0;
  const ofDay = (seconds - days * 86_400) | 0;
  const date = civilDate(days);
  const last = Math.abs(date >> 9) % 10_000;
  const century = (last / 100) | 0;
  const minutes = (ofDay / 60) | 0;
  const hours = (minutes / 60) | 0;
  // Each holds the codes of two digits.
  const y1 = DIGIT_CODES[century]!;
  const y2 = DIGIT_CODES[last - 100 * century]!;
  const mo = DIGIT_CODES[(date >> 5) & 15]!;
  const da = DIGIT_CODES[date & 31]!;
  const ho = DIGIT_CODES[hours]!;
  const mi = DIGIT_CODES[minutes - 60 * hours]!;
  const se = DIGIT_CODES[ofDay - 60 * minutes]!;
  const tenths = ((nanoseconds | 0) / 10) | 0;
  const micro = (tenths / 100) | 0;
  const high = (micro / 100) | 0;
  const top = (high / 100) | 0;
  const f1 = DIGIT_CODES[top]!;
  const f2 = DIGIT_CODES[high - 100 * top]!;
  const f3 = DIGIT_CODES[micro - 100 * high]!;
  const f4 = DIGIT_CODES[tenths - 100 * micro]!;
  // biome-ignore format: the date, the clock, and the fraction, in which a Z (90) follows the last place
  const full = String.fromCharCode(
    y1 >> 8, y1 & 63, y2 >> 8, y2 & 63, 45, mo >> 8, mo & 63, 45, da >> 8, da & 63,
    84, ho >> 8, ho & 63, 58, mi >> 8, mi & 63, 58, se >> 8, se & 63, places === 0 ? 90 : 46,
    f1 >> 8, places === 1 ? 90 : f1 & 63, places === 2 ? 90 : f2 >> 8, places === 3 ? 90 : f2 & 63,
    places === 4 ? 90 : f3 >> 8, places === 5 ? 90 : f3 & 63, places === 6 ? 90 : f4 >> 8, places === 7 ? 90 : f4 & 63,
    places === 8 ? 90 : 48 + (nanoseconds | 0) - 10 * tenths, 90,
  );
  const text = full.substring(0, places === 0 ? 20 : 21 + places);
  return date >> 9 === last ? text : yearPrefix(date >> 9) + text;
}
