import { invalidValue } from "../errors.js";
import type { Described } from "../types.js";

/** How far a Date reaches from 1970 either way, in milliseconds. */
export const DATE_REACH = 8.64e15;

/** A Date's milliseconds. Calling the built-in method accepts a Date of any realm, and no object that imitates one. */
export function timeOf(date: Date, column: Described): number {
  let time: number;
  try {
    time = Date.prototype.getTime.call(date);
  } catch {
    throw invalidValue(column, date);
  }
  if (Number.isNaN(time)) throw invalidValue(column, date, "an invalid Date");
  return time;
}
