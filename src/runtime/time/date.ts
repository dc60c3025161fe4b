import { describe, invalidValue } from "../errors.js";
import type { Described } from "../types.js";
import { dayAt, pairAt } from "./calendar.js";

/** The days since 1970 of a date such as "2026-01-05". */
export function daysOf(date: string, column: Described): number {
  const year = typeof date === "string" && date.length === 10 ? 100 * pairAt(date, 0) + pairAt(date, 2) : -1;
  const days = year < 0 ? Number.NaN : dayAt(date, 4, year);
  if (!Number.isNaN(days)) return days;
  const got = describe(date);
  throw invalidValue(column, date, got === "[object Date]" ? "a Date, whose day depends on the time zone" : got);
}
