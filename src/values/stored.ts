import type { ColumnSpec } from "../model.js";
import { writeBytes, writeRaw } from "../runtime/bytes.js";
import { tryWriteDecimal } from "../runtime/numbers/decimal.js";
import { writeFloat } from "../runtime/numbers/float.js";
import { writeFloat64 } from "../runtime/numbers/float64.js";
import { MAX_DIGITS, TAG_LIST, TAG_NULL_FIRST, TAG_NULL_LAST, TAG_TEXT } from "../runtime/tags.js";
import { numberPrefix } from "../tables/store/ranges.js";
import { type Exact, exactText } from "./exact.js";

/** A value as the format sees it, whatever type it came from. Text and bytes are `size` bytes that repeat `fill`. */
export type Stored =
  | Exact
  | { kind: "null" }
  | { kind: "non-finite"; value: number }
  | { kind: "float64"; value: number }
  | { kind: "list"; element: Stored; count: number }
  | { kind: "text" | "bytes"; size: number; fill: string };

export const NULL: Stored = { kind: "null" };

type Placement = Pick<ColumnSpec, "descending" | "nullsFirst" | "raw">;

const ASCENDING: Placement = { descending: false, nullsFirst: true, raw: false };

export function nullByte({ nullsFirst }: Placement): number {
  return nullsFirst ? TAG_NULL_FIRST : TAG_NULL_LAST;
}

export function sizedLength(kind: "text" | "bytes", size: number, raw: boolean): number {
  return raw ? size + 1 : (kind === "text" ? size : Math.ceil((size * 8) / 7)) + 2;
}

export function storedLength(value: Stored, placement: Placement = ASCENDING): number {
  if (value.kind === "list") return 2 + value.count * storedLength(value.element);
  return "size" in value ? sizedLength(value.kind, value.size, placement.raw) : storedBytes(value, placement).length;
}

const numberView = new DataView(new ArrayBuffer(MAX_DIGITS));

/** Goes through the helpers that generated code calls, so that constants cannot differ from it. */
export function storedBytes(value: Stored, placement: Placement): number[] {
  if (value.kind === "null") return [nullByte(placement)];
  const flip = placement.descending ? 0xff : 0;
  if (value.kind === "list") {
    const element = value.count > 0 ? storedBytes(value.element, placement) : [];
    return [TAG_LIST ^ flip, ...Array.from({ length: value.count }, () => element).flat(), flip];
  }
  let view = numberView;
  let end: number;
  if (value.kind === "number") end = tryWriteDecimal(view, 0, exactText(value), flip, Infinity, Infinity);
  else if (value.kind === "non-finite") end = writeFloat(view, 0, value.value, flip);
  else if (value.kind === "float64") end = writeFloat64(view, 0, value.value, flip);
  else {
    const content = new TextEncoder().encode(value.fill.repeat(value.size)).subarray(0, value.size);
    if (value.kind === "text") return [TAG_TEXT, ...content, 0].map((byte) => byte ^ flip);
    view = new DataView(new ArrayBuffer(2 * value.size + 8));
    end = placement.raw ? writeRaw(view, 0, content, value.size) : writeBytes(view, 0, content, value.size, flip);
  }
  return Array.from(new Uint8Array(view.buffer, 0, end));
}

/** The table number as a varint; nothing for an index without one. */
export function tableBytes(table: number | null): number[] {
  return table === null ? [] : numberPrefix(table);
}
