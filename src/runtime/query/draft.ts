import { copyOf, reserve, withView } from "../buffers.js";
import { invalidValue } from "../errors.js";
import { type Bytes, type ColumnInfo, type Draft, VIEW, type View, type WriteValue } from "../types.js";

/** A query takes a draft from here while it runs, so a getter that makes a query of its own gets another. */
export const spareDrafts: Draft[] = [];

/** A draft that holds a table number. */
export function openDraft(table: readonly number[]): Draft {
  const draft = spareDrafts.pop() ?? { bytes: withView(new Uint8Array(1024), true), end: 0 };
  for (draft.end = 0; draft.end < table.length; draft.end++) draft.bytes[draft.end] = table[draft.end]!;
  return draft;
}

/** A draft that has grown is not kept, so that one large query holds no memory. */
export function closeDraft(draft: Draft): void {
  if (draft.bytes.length === 1024) spareDrafts.push(draft);
}

/** The draft's view, with room for `size` bytes in all. One byte more is left for a cut to add. */
export function draftView(draft: Draft, size: number, column: ColumnInfo): View {
  const { bytes } = draft;
  if (size >= bytes.length) {
    draft.bytes = reserve(bytes, size + 1, column.index);
    draft.bytes.set(bytes);
  }
  return draft.bytes[VIEW]!;
}

/** Writes a value behind the draft, in the column's direction, and gives its end. `draft.end` stays. */
export function writeDirected(draft: Draft, column: ColumnInfo, value: unknown, write: WriteValue): number {
  const end = write(draft, value as never, column);
  const { bytes } = draft;
  if (column.descending) for (let at = draft.end; at < end; at++) bytes[at] = ~bytes[at]!;
  return end;
}

/** Adds a column's value to the draft, checked as `encode` checks it. */
export function appendValue(draft: Draft, column: ColumnInfo, value: unknown): void {
  if (value === null && column.nullByte) draftView(draft, draft.end + 1, column).setUint8(draft.end++, column.nullByte);
  else {
    const end = writeDirected(draft, column, value, column.write);
    column.checkArgs?.(column, value as never, end - draft.end);
    draft.end = end;
  }
}

/** The `checkArgs` of `int(low..high)` and `bigint(low..high)`. */
export function checkBetween(column: ColumnInfo, value: number | bigint): void {
  if (value < column.args![0]! || value > column.args![1]!) throw invalidValue(column, value);
}

/** A copy of the first `length` bytes, with `last` after them. */
export function endWith(bytes: Uint8Array, length: number, last: number): Bytes {
  const copy = copyOf(bytes, length + 1);
  copy[length] = last;
  return copy;
}

/** The least bytes above all that start with the first `length`. They are no longer, so they fit a store's limit. */
export function successor(bytes: Uint8Array, length: number): Bytes {
  while (length > 0 && bytes[length - 1] === 0xff) length--;
  // No key starts with ff, so that lies above them all.
  return length === 0 ? endWith(bytes, 0, 0xff) : endWith(bytes, length - 1, bytes[length - 1]! + 1);
}

/** The least bytes above every key whose columns, up to and with this one, are the draft's first `length` bytes. */
export function pastColumn({ bytes }: Draft, length: number, column: ColumnInfo | undefined): Bytes {
  return column?.openEnded ? endWith(bytes, length, 0) : successor(bytes, length);
}
