// `decimal` in a row: text in plain notation.
import { scratch } from "../../../runtime/buffers.js";
import { readDecimal, writeDecimal } from "../../../runtime/numbers/decimal.js";
import { type Described, VIEW } from "../../../runtime/types.js";
import { damaged, type RowSource } from "../cbor/read.js";
import type { FieldLayout } from "../compiled/layout.js";
import { readRowText } from "./text.js";

/** Gives the spelling that a key would. */
export function checkRowDecimal(text: string, field: Described, whole: number, places: number): string {
  return readDecimal(
    scratch,
    0,
    writeDecimal(scratch[VIEW]!, 0, text, 0, whole, places, field),
    0,
    whole,
    places,
    field,
  );
}

export function readRowDecimal(source: RowSource, { info }: FieldLayout): string {
  const text = readRowText(source);
  if (!/^-?(?:0|[1-9]\d*)(?:\.\d+)?$/.test(text)) throw damaged(source, "a decimal");
  const { places = 0 } = info.limits;
  if (places > 0 && text[text.length - places - 1] === ".") return text;
  // It was written when the field had another scale, or it has none.
  const [whole, fraction = ""] = text.split(".");
  const digits = withoutTrailingZeros(fraction).padEnd(places, "0");
  return digits === "" ? whole! : `${whole}.${digits}`;
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end);
}
