// `timestamp`, `date` and `instant` in a row.
import { dateText } from "../../../runtime/time/calendar.js";
import { daysOf } from "../../../runtime/time/date.js";
import { instantText, moment, PLACE_UNITS, parseInstant } from "../../../runtime/time/instant.js";
import { DATE_REACH } from "../../../runtime/time/timestamp.js";
import type { Described } from "../../../runtime/types.js";
import { CBOR_LIST } from "../cbor/heads.js";
import { damaged, type RowSource, readSize } from "../cbor/read.js";
import { type RowTarget, writeHead } from "../cbor/write.js";
import type { FieldLayout } from "../compiled/layout.js";
import { readRowInteger, writeRowInteger } from "./number.js";

export function readRowTimestamp(source: RowSource): Date {
  const time = readRowInteger(source);
  if (Math.abs(time) > DATE_REACH) throw damaged(source, "a time");
  return new Date(time);
}

export function checkRowDate(date: string, field: Described): string {
  daysOf(date, field);
  return date;
}

export function readRowDate(source: RowSource): string {
  const days = readRowInteger(source);
  // The years 0000 to 9999.
  if (days < -719_528 || days > 2_932_896) throw damaged(source, "a date");
  return dateText(days);
}

/** Gives the spelling that a key would. */
export function checkRowInstant(text: string, field: Described, places: number): string {
  parseInstant(text, places, field);
  return instantText(moment.seconds, moment.nanoseconds, places);
}

/** A time in milliseconds, cut off after so many places of a second. */
export function instantAt(time: number, places: number): string {
  const seconds = Math.floor(time / 1000);
  return instantText(seconds, (time - 1000 * seconds) * 1e6, places);
}

/** Whole seconds since 1970, and the nanoseconds after them. */
export function writeRowInstant(target: RowTarget, text: string, field: Described): void {
  parseInstant(text, 9, field);
  writeHead(target, CBOR_LIST, 2);
  writeRowInteger(target, moment.seconds);
  writeRowInteger(target, moment.nanoseconds);
}

export function readRowInstant(source: RowSource, { info }: FieldLayout): string {
  return readInstantWithPlaces(source, info.places ?? info.limits.places!);
}

export function readInstantWithPlaces(source: RowSource, places: number): string {
  if (readSize(source, CBOR_LIST, "a moment") !== 2) throw damaged(source, "a moment");
  const seconds = readRowInteger(source);
  const nanoseconds = readRowInteger(source);
  const isWithin = seconds >= -DATE_REACH / 1000 && seconds + Math.sign(nanoseconds) <= DATE_REACH / 1000;
  if (!isWithin || nanoseconds < 0 || nanoseconds >= 1e9) throw damaged(source, "a moment");
  // If it was written when the field had more places, it is not rounded.
  return instantText(seconds, nanoseconds, nanoseconds % PLACE_UNITS[places]! === 0 ? places : 9);
}
