// The Gregorian calendar, carried back before its time, as `Date` has it. Years are counted from 1 March here, so that
// a leap day is the last of its year, and in eras of 400 years, which all have 146,097 days.

/** The days from 1 March of the year 0 to 1 January 1970. */
export const DAYS_BEFORE_1970 = 719_468;

/** The days since 1970, or NaN where there is no such date. */
export function daysSince1970(year: number, month: number, day: number): number {
  if (!(month >= 1 && month <= 12 && day >= 1 && (day <= 28 || day <= daysInMonth(year, month)))) return Number.NaN;
  // Whole eras are added, so that the division is of a positive integer.
  const years = (month > 2 ? year : year - 1) + 2500 * 400;
  const centuries = (years / 100) | 0;
  const leapDays = (years >> 2) - centuries + (centuries >> 2);
  // From March on, every five months have 153 days.
  const dayOfYear = (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 1;
  return years * 365 + leapDays + dayOfYear - DAYS_BEFORE_1970 - 2500 * 146_097;
}

export function daysInMonth(year: number, month: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return month === 2 ? (isLeap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
}

/** The year, the month and the day in one number: `year << 9 | month << 5 | day`. */
export function civilDate(days: number): number {
  // Whole eras are added, so that every division is of a positive integer.
  const shifted = (days + DAYS_BEFORE_1970 + 700 * 146_097) | 0;
  const century = ((4 * shifted + 3) / 146_097) | 0;
  const dayOfCentury = shifted - ((century * 146_097) >> 2);
  const yearOfCentury = ((4 * dayOfCentury + 3) / 1461) | 0;
  const dayOfYear = dayOfCentury - ((yearOfCentury * 1461) >> 2);
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  const year = 100 * century + yearOfCentury - 700 * 400;
  return sinceMarch < 10
    ? (year << 9) | ((sinceMarch + 3) << 5) | day
    : ((year + 1) << 9) | ((sinceMarch - 9) << 5) | day;
}

/** How many dates are kept as text. Any that lie within eleven years fit side by side. */
export const KEPT_DATES = 4096;

export const keptDays: Int32Array = /* @__PURE__ */ new Int32Array(KEPT_DATES);

export const keptDateTexts: string[] = /* @__PURE__ */ new Array(KEPT_DATES);

/** The date as `toISOString` gives it. The same few dates tend to be read over and over, so their texts are kept. */
export function dateText(days: number): string {
  const slot = days & (KEPT_DATES - 1);
  const kept = keptDateTexts[slot];
  if (kept !== undefined && keptDays[slot] === days) return kept;
  const text = newDateText(days);
  keptDays[slot] = days;
  keptDateTexts[slot] = text;
  return text;
}

export function newDateText(days: number): string {
  const date = civilDate(days);
  const last = Math.abs(date >> 9) % 10_000;
  const century = (last / 100) | 0;
  const a = DIGIT_CODES[century]!;
  const b = DIGIT_CODES[last - 100 * century]!;
  const month = DIGIT_CODES[(date >> 5) & 15]!;
  const day = DIGIT_CODES[date & 31]!;
  const text = String.fromCharCode(a >> 8, a & 63, b >> 8, b & 63, 45, month >> 8, month & 63, 45, day >> 8, day & 63);
  return date >> 9 === last ? text : yearPrefix(date >> 9) + text;
}

/** A year outside 0 to 9999 has a sign and six digits. This gives what comes before the last four. */
export function yearPrefix(year: number): string {
  return (year < 0 ? "-" : "+") + String(Math.floor(Math.abs(year) / 10_000)).padStart(2, "0");
}

/** For each number below 100, the character codes of its two digits: the first in the high byte. */
export const DIGIT_CODES: Uint16Array = /* @__PURE__ */ digitCodes();

export function digitCodes(): Uint16Array {
  return new Uint16Array(100).map((_, value) => 0x3030 + (Math.floor(value / 10) << 8) + (value % 10));
}

/** The number that the two characters at `at` spell. If one is no digit, it is negative by a million or more. */
export const pairAt = (text: string, at: number): number => {
  const tens = text.charCodeAt(at) ^ 48;
  const ones = text.charCodeAt(at + 1) ^ 48;
  return tens < 10 && ones < 10 ? 10 * tens + ones : -1e6;
};

/** The number that the characters from `start` up to `end` spell, or NaN where one is no digit. */
export function digitsAt(text: string, start: number, end: number): number {
  let value = 0;
  for (let at = start; at < end; at++) {
    const digit = text.charCodeAt(at) - 48;
    if (!(digit >= 0 && digit <= 9)) return Number.NaN;
    value = value * 10 + digit;
  }
  return value;
}

/** Reads `-MM-DD` at `at`, and gives the days since 1970, or NaN. */
export function dayAt(text: string, at: number, year: number): number {
  if (text[at] !== "-" || text[at + 3] !== "-" || Number.isNaN(year)) return Number.NaN;
  return daysSince1970(year, pairAt(text, at + 1), pairAt(text, at + 4));
}
