import type { ColumnInfo } from "../types.js";
import { appendValue, closeDraft, openDraft } from "./draft.js";

/** Compares two values by writing them, for types whose order is plainest to read from their bytes. */
export function compareEncoded(column: ColumnInfo, a: unknown, b: unknown): number {
  const draft = openDraft([]);
  appendValue(draft, column, a);
  const middle = draft.end;
  appendValue(draft, column, b);
  const { bytes, end } = draft;
  closeDraft(draft);
  for (let at = 0; at < middle && middle + at < end; at++) {
    if (bytes[at] !== bytes[middle + at]) return bytes[at]! - bytes[middle + at]!;
  }
  return middle - (end - middle);
}
