import { copyOf, reserve, withView } from "../buffers.js";
import { invalidValue } from "../errors.js";
import { type Bytes, type ColumnInfo, type Draft, type Target, VIEW, type View } from "../types.js";

/** A query takes the draft from here while it runs, so a getter that makes a query of its own gets another. */
export const spareDraft: { draft: Draft | null } = { draft: null };

/** The most room of a value that is written without asking for it. A draft always has that for each of 64 columns. */
export const SMALL_VALUE = 32;

export const DRAFT_SIZE = 4096;

export function newDraft(bytes: Target): Draft {
  return { bytes, view: bytes[VIEW]!, end: 0 };
}

/** A draft that holds a table number. */
export function openDraft(table: readonly number[]): Draft {
  const draft = spareDraft.draft ?? newDraft(withView(new Uint8Array(DRAFT_SIZE), true));
  spareDraft.draft = null;
  const { bytes } = draft;
  for (let at = 0; at < table.length; at++) bytes[at] = table[at]!;
  draft.end = table.length;
  return draft;
}

/** A draft that has grown is not kept, so that one large query holds no memory. */
export function closeDraft(draft: Draft): void {
  if (draft.view.size === DRAFT_SIZE) spareDraft.draft = draft;
}

/** The draft's view, with `room` for a value, and for all the small ones that may follow. */
export function grownView(draft: Draft, room: number, column: ColumnInfo): View {
  const bytes = reserve(draft.bytes, draft.end + room + 64 * SMALL_VALUE, column.index);
  if (bytes !== draft.bytes) {
    bytes.set(draft.bytes);
    Object.assign(draft, newDraft(bytes), { end: draft.end });
  }
  return draft.view;
}

/** Adds a column's value to the draft, checked as `encode` checks it. */
export function appendValue(draft: Draft, column: ColumnInfo, value: unknown): void {
  if (value === null && column.nullByte) draft.bytes[draft.end++] = column.nullByte;
  else {
    const end = column.write(draft, value as never, column);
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

/** The least bytes above every key whose columns, up to and with this one, are the first `length` bytes. */
export function pastBytes(bytes: Uint8Array, length: number, column: ColumnInfo | undefined): Bytes {
  if (column?.openEnded) return endWith(bytes, length, 0);
  if (length === 0 || bytes[length - 1] === 0xff) return successor(bytes, length);
  const past = copyOf(bytes, length);
  past[length - 1]!++;
  return past;
}

/** No key is longer than `maxLength`, so a longer bound has a short one that selects the same keys. */
export function clipBound(bound: Bytes, maxLength: number): Bytes {
  return bound.length > maxLength ? successor(bound, maxLength) : bound;
}
