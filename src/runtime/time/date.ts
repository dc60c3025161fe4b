import { describe, invalidValue } from "../errors.js";
import type { Described } from "../types.js";
import { dayAt, digitsAt } from "./calendar.js";

/** The days since 1970 of a date such as "2026-01-05". */
export function daysOf(date: string, column: Described): number {
  const days = typeof date === "string" && date.length === 10 ? dayAt(date, 4, digitsAt(date, 0, 4)) : Number.NaN;
  if (!Number.isNaN(days)) return days;
  const got = describe(date);
  throw invalidValue(column, date, got === "[object Date]" ? "a Date, whose day depends on the time zone" : got);
}
