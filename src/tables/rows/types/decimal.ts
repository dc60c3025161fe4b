// `decimal` in a row: text in plain notation.
import { scratch } from "../../../runtime/buffers.js";
import { readDecimal, writeDecimal } from "../../../runtime/numbers/decimal.js";
import { type Described, VIEW } from "../../../runtime/types.js";
import { damaged, type RowSource } from "../cbor/read.js";
import { withoutTrailingZeros } from "../compiled/field-limits.js";
import type { FieldLayout } from "../compiled/layout.js";
import { readRowText } from "./text.js";

/** Where the point is in a number in plain notation, or its length if it has none. For any other text, it is -1. */
export function pointOfPlainDecimal(text: string): number {
  const start = text.charCodeAt(0) === 45 ? 1 : 0;
  let point = text.length;
  let hasValue = false;
  for (let at = start; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 46 && point === text.length) point = at;
    else if (code < 48 || code > 57) return -1;
    hasValue ||= code > 48;
  }
  const hasLeadingZero = point > start + 1 && text.charCodeAt(start) === 48;
  return point === start || point === text.length - 1 || hasLeadingZero || (start === 1 && !hasValue) ? -1 : point;
}

/** Gives the spelling that a key would. */
export function checkRowDecimal(text: string, field: Described, whole: number, places: number): string {
  const point = pointOfPlainDecimal(text);
  if (point > 0 && point <= whole && text.length - point - 1 === places) return text;
  const end = writeDecimal(scratch[VIEW]!, 0, text, 0, whole, places, field);
  return readDecimal(scratch, 0, end, 0, whole, places, field);
}

export function readRowDecimal(source: RowSource, { info }: FieldLayout): string {
  const text = readRowText(source);
  const point = pointOfPlainDecimal(text);
  if (point < 0) throw damaged(source, "a decimal");
  const places = info.places ?? info.limits.places ?? 0;
  if (point === text.length ? places === 0 : text.length - point - 1 === places) return text;
  // It was written when the field had another scale, or it has none.
  const [whole, fraction = ""] = text.split(".");
  const digits = withoutTrailingZeros(fraction).padEnd(places, "0");
  return digits === "" ? whole! : `${whole}.${digits}`;
}
