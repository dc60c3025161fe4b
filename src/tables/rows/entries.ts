// A row's entries in all of its table's indexes, in one array. An array for each would cost a write more than encoding them.
import { borrowScratch, scratch } from "../../runtime/buffers.js";
import { VIEW } from "../../runtime/types.js";
import { type ByteSlice, pooledCopy, type StartViews, startOf, startViewsOf } from "../store/bytes.js";
import type { TableKeyInfo } from "./table.js";

/** The entries' keys, by index and then in ascending order. Each follows its index's position, and its own length. */
export type RowEntries = Uint8Array;

/** In bytes: two for the position, and four for the length. */
export const ENTRY_HEAD = 6;

export const PACKER_SIZE = 4096;

export class EntryPacker {
  private views: StartViews = startViewsOf(new Uint8Array(PACKER_SIZE));
  private view = new DataView(this.views.bytes.buffer);
  private capacity = PACKER_SIZE;
  private end = 0;

  add(position: number, key: Uint8Array): void {
    const start = this.begin(position, key.length);
    this.views.bytes.set(key, start);
  }

  /** Encodes a key of the index, and adds it. */
  encode(position: number, { encodeInto }: TableKeyInfo, key: unknown): void {
    const length = encodeInto(key as never, scratch, 0);
    const encoded = borrowScratch();
    const start = this.begin(position, length);
    const from = encoded[VIEW]!;
    if (length > 64) this.views.bytes.set(encoded.subarray(0, length), start);
    else for (let at = 0; at < length; at += 4) this.view.setInt32(start + at, from.getInt32(at, true), true);
  }

  /** Gives the entries, and hands the packer back. One that has grown is not kept, so that a large row holds no memory. */
  finish(): RowEntries {
    const entries = pooledCopy(startOf(this.views, this.end));
    this.end = 0;
    if (this.capacity === PACKER_SIZE) sparePackers.push(this);
    return entries;
  }

  /** Writes an entry's head, and gives where its key goes. There is room for copying that four bytes at a time. */
  private begin(position: number, length: number): number {
    const start = this.end + ENTRY_HEAD;
    if (start + length + 3 > this.capacity) {
      const bytes = new Uint8Array(2 * (start + length));
      bytes.set(this.views.bytes);
      this.views = startViewsOf(bytes);
      this.view = new DataView(bytes.buffer);
      this.capacity = bytes.length;
    }
    this.view.setUint16(this.end, position);
    this.view.setUint32(this.end + 2, length);
    this.end = start + length;
    return start;
  }
}

/** A packer is taken from here while it is in use, so a getter that writes a row of its own gets another. */
export const sparePackers: EntryPacker[] = [];

export function takePacker(): EntryPacker {
  return sparePackers.pop() ?? new EntryPacker();
}

/** One of a row's entries. `position` is that of its index, or `NO_ENTRY` after the last. */
export interface PackedEntry extends ByteSlice {
  position: number;
}

export const NO_ENTRY = 0x10000;

export function firstEntry(bytes: RowEntries): PackedEntry {
  const entry = { bytes, start: 0, end: 0, position: 0 };
  toNextEntry(entry);
  return entry;
}

export function toNextEntry(entry: PackedEntry): void {
  const { bytes, end: at } = entry;
  if (at === bytes.length) entry.position = NO_ENTRY;
  else {
    entry.position = (bytes[at]! << 8) | bytes[at + 1]!;
    entry.start = at + ENTRY_HEAD;
    entry.end =
      entry.start + ((bytes[at + 2]! << 24) | (bytes[at + 3]! << 16) | (bytes[at + 4]! << 8) | bytes[at + 5]!);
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

/** Hears of an entry that a row gains or loses. The object is only valid during the call. */
export type EntryVisitor = (entry: PackedEntry, isAdded: boolean) => void;

export function forEachDifference(before: RowEntries, after: RowEntries, visit: EntryVisitor): void {
  const old = firstEntry(before);
  const next = firstEntry(after);
  while (old.position !== NO_ENTRY || next.position !== NO_ENTRY) {
    const order = compareEntries(old, next);
    if (order !== 0) visit(order < 0 ? old : next, order > 0);
    if (order <= 0) toNextEntry(old);
    if (order >= 0) toNextEntry(next);
  }
}

/** The keys of the entries in the index at `position`. */
export function entriesAt(entries: RowEntries, position: number): Uint8Array[] {
  const keys: Uint8Array[] = [];
  for (const entry = firstEntry(entries); entry.position <= position; toNextEntry(entry))
    if (entry.position === position) keys.push(entries.subarray(entry.start, entry.end));
  return keys;
}

export function countEntries(entries: RowEntries): number {
  let count = 0;
  for (const entry = firstEntry(entries); entry.position !== NO_ENTRY; toNextEntry(entry)) count++;
  return count;
}
