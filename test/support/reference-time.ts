// Dates and moments by regular expressions, bigints and the engine's calendar. It shares no code with the product.

/** The days since 1970, or null where the engine's calendar has no such date. */
function daysOf(year, month, day) {
  // Moved by whole cycles of 400 years, so that a day just outside the reach of a Date has a number too.
  const cycles = Math.floor(year / 400);
  const date = new Date(0);
  date.setUTCFullYear(year - 400 * cycles, month - 1, day);
  const exists = date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.getTime() / 86_400_000 + 146_097 * cycles : null;
}

export function dayNumber(text) {
  const parts = /^(\d{4})-(\d\d)-(\d\d)$/.exec(text);
  return parts && daysOf(...parts.slice(1).map(Number));
}

const HOUR = "([01]\\d|2[0-3])";
const SIXTY = "([0-5]\\d)";
const MOMENT = new RegExp(
  `^(\\d{4}|[1-9]\\d{4,5}|[+-]\\d{6})-(\\d\\d)-(\\d\\d)[Tt ]${HOUR}:${SIXTY}:${SIXTY}(?:\\.(\\d+))?` +
    `(?:[Zz]|([+-])${HOUR}(?::${SIXTY}(?::${SIXTY})?)?)( BC)?$`,
);

/** The nanoseconds since 1970, or null where the text is no moment of at most `places` places. */
export function instantNanoseconds(text, places = 9) {
  const parts = MOMENT.exec(text);
  if (parts === null || /^-000000|^([+-]|0000).* BC$/.test(text)) return null;
  const [, year, month, day, hour, minute, second, fraction = "", sign, ...zone] = parts;
  const days = daysOf(zone.pop() ? 1 - year : +year, +month, +day);
  if (days === null || /[1-9]/.test(fraction.slice(places))) return null;
  const secondsIn = (clock) => clock.reduce((sum, part) => sum * 60 + Number(part ?? 0), 0);
  const seconds = days * 86_400 + secondsIn([hour, minute, second]) - (sign === "-" ? -1 : 1) * secondsIn(zone);
  const nanoseconds = BigInt(seconds) * 10n ** 9n + BigInt(fraction.slice(0, 9).padEnd(9, "0"));
  return nanoseconds >= -864n * 10n ** 19n && nanoseconds <= 864n * 10n ** 19n ? nanoseconds : null;
}

export const instantMilliseconds = (text) => `${instantNanoseconds(text)}e-6`;

export function utcString(nanoseconds, places) {
  const fraction = ((nanoseconds % 10n ** 9n) + 10n ** 9n) % 10n ** 9n;
  const whole = new Date(Number((nanoseconds - fraction) / 10n ** 6n)).toISOString().slice(0, -5);
  return `${whole}${places > 0 ? `.${String(fraction).padStart(9, "0").slice(0, places)}` : ""}Z`;
}

export const instantString = (text, places) => utcString(instantNanoseconds(text), places);
