import { invalidValue } from "./errors.js";
import type { Column } from "./types.js";

/** Asks the engine, not the object: that accepts a Date of any realm, and nothing that only looks like one. */
export function timeOf(date: Date, column: Column): number {
  let time: number;
  try {
    time = Date.prototype.getTime.call(date);
  } catch {
    throw invalidValue(column, date);
  }
  if (Number.isNaN(time)) throw invalidValue(column, date, "an invalid Date");
  return time;
}
