// The Gregorian calendar, carried back before its time, as `Date` has it. Years are counted from 1 March here, so that
// a leap day is the last of its year, and in eras of 400 years, which all have 146,097 days.

/** The days from 1 March of the year 0 to 1 January 1970. */
export const DAYS_BEFORE_1970 = 719_468;

/** The days since 1970, or NaN where there is no such date. */
export function daysSince1970(year: number, month: number, day: number): number {
  const isLeap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const longest = month === 2 ? (isLeap ? 29 : 28) : 30 + ((month + (month >> 3)) & 1);
  if (!(month >= 1 && month <= 12 && day >= 1 && day <= longest)) return Number.NaN;
  const years = month > 2 ? year : year - 1;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  // From March on, every five months have 153 days.
  const dayOfYear = (((153 * ((month + 9) % 12) + 2) / 5) | 0) + day - 1;
  return years * 365 + leapDays + dayOfYear - DAYS_BEFORE_1970;
}

/** The date as `toISOString` gives it: a year outside 0 to 9999 has a sign and six digits. */
export function dateText(days: number): string {
  const era = Math.floor((days + DAYS_BEFORE_1970) / 146_097);
  const dayOfEra = (days + DAYS_BEFORE_1970 - era * 146_097) | 0;
  const leapDays = ((dayOfEra / 1460) | 0) - ((dayOfEra / 36_524) | 0) + ((dayOfEra / 146_096) | 0);
  const yearOfEra = ((dayOfEra - leapDays) / 365) | 0;
  const dayOfYear = dayOfEra - 365 * yearOfEra - (yearOfEra >> 2) + ((yearOfEra / 100) | 0);
  const sinceMarch = ((5 * dayOfYear + 2) / 153) | 0;
  const day = dayOfYear - (((153 * sinceMarch + 2) / 5) | 0) + 1;
  const month = ((sinceMarch + 2) % 12) + 1;
  const year = era * 400 + yearOfEra + (month > 2 ? 0 : 1);
  const last = (Math.abs(year) | 0) % 10_000;
  const century = (last / 100) | 0;
  // biome-ignore format: the year, the month and the day
  const text = String.fromCharCode(
    tensCode(century), onesCode(century), tensCode(last % 100), onesCode(last), 45,
    tensCode(month), onesCode(month), 45,
    tensCode(day), onesCode(day),
  );
  if (year === last) return text;
  return (year < 0 ? "-" : "+") + String((Math.abs(year) - last) / 10_000).padStart(2, "0") + text;
}

/** The character code of the tens of a number below 100. Multiplying by 103 / 1024 divides those exactly. */
export const tensCode = (value: number): number => 48 + ((value * 103) >> 10);

export const onesCode = (value: number): number => 48 + (value % 10);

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
  if (text[at] !== "-" || text[at + 3] !== "-") return Number.NaN;
  return daysSince1970(year, digitsAt(text, at + 1, at + 3), digitsAt(text, at + 4, at + 6));
}
