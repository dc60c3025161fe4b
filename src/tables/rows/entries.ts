// A row's entries in all of its table's indexes, side by side. An array for each would cost a write more than encoding them.
import type { Target } from "../../runtime/types.js";
import { wordAt } from "../../runtime/words.js";
import type { ByteList } from "../store/byte-list.js";
import { type ByteSlice, NO_BYTES, viewOf } from "../store/bytes.js";

/** The entries' keys, by index and then in ascending order. Each follows its index's position, and its own length. */
export type RowEntries = Readonly<ByteSlice>;

export const NO_ENTRIES: RowEntries = { bytes: NO_BYTES, start: 0, end: 0 };

/** In bytes: two for the position, and four for the length. */
export const ENTRY_HEAD = 6;

/** Adds an entry to the list's next item. Its key is the first `length` bytes of `key`. */
export function packEntry(list: ByteList, position: number, key: Target, length: number = key.length): void {
  const at = list.extend(ENTRY_HEAD);
  const { bytes } = list;
  bytes[at] = position >> 8;
  bytes[at + 1] = position;
  bytes[at + 2] = length >> 24;
  bytes[at + 3] = length >> 16;
  bytes[at + 4] = length >> 8;
  bytes[at + 5] = length;
  list.append(key, 0, length);
}

/** Ends the item that `packEntry` has been adding to. */
export function finishEntries(list: ByteList): RowEntries {
  list.endItem();
  return list.sliceAt(list.length - 1);
}

/** One of a row's entries. `position` is that of its index, or `NO_ENTRY` after the last. */
export interface PackedEntry extends ByteSlice {
  position: number;
  /** Where the row's entries end. */
  readonly limit: number;
}

export const NO_ENTRY = 0x10000;

export function firstEntry({ bytes, start, end }: RowEntries): PackedEntry {
  const entry = { bytes, start, end: start, position: 0, limit: end };
  toNextEntry(entry);
  return entry;
}

export function toNextEntry(entry: PackedEntry): void {
  const { bytes, end: at } = entry;
  if (at === entry.limit) entry.position = NO_ENTRY;
  else {
    entry.position = (bytes[at]! << 8) | bytes[at + 1]!;
    entry.start = at + ENTRY_HEAD;
    entry.end = entry.start + wordAt(bytes, at + 2);
  }
}

export function compareEntries(a: PackedEntry, b: PackedEntry): number {
  if (a.position !== b.position) return a.position - b.position;
  const { bytes, end } = a;
  let other = b.start;
  let at = a.start;
  for (; at < end && other < b.end; at++, other++)
    if (bytes[at] !== b.bytes[other]) return bytes[at]! - b.bytes[other]!;
  return end - at - (b.end - other);
}

/** What has to be done with an entry when its row changes. */
export type EntryChange = "add" | "remove" | "keep";

/** The entry is only valid during the call. */
export type EntryVisitor = (entry: PackedEntry, change: EntryChange) => void;

export function forEachEntryOfBoth(before: RowEntries, after: RowEntries, visit: EntryVisitor): void {
  const old = firstEntry(before);
  const next = firstEntry(after);
  while (old.position !== NO_ENTRY || next.position !== NO_ENTRY) {
    const order = compareEntries(old, next);
    visit(order < 0 ? old : next, order < 0 ? "remove" : order > 0 ? "add" : "keep");
    if (order <= 0) toNextEntry(old);
    if (order >= 0) toNextEntry(next);
  }
}

/** The keys of the entries in the index at `position`. */
export function entriesAt(entries: RowEntries, position: number): Uint8Array[] {
  const keys: Uint8Array[] = [];
  for (const entry = firstEntry(entries); entry.position <= position; toNextEntry(entry))
    if (entry.position === position) keys.push(viewOf(entry));
  return keys;
}

export function countEntries(entries: RowEntries): number {
  let count = 0;
  for (const entry = firstEntry(entries); entry.position !== NO_ENTRY; toNextEntry(entry)) count++;
  return count;
}

export function sizeOfEntries({ start, end }: RowEntries): number {
  return end - start;
}
