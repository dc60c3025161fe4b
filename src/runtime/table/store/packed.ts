// Many short byte strings in one array. As objects of their own, a large batch of them would keep the collector busy.
import { byteOrderOf, isKeyAfter } from "../../many/sort.js";
import type { ByteSpan } from "./contract.js";

/** Item `at` lies in `bytes` from `offsets[at]` up to `offsets[at + 1]`. */
export interface PackedList {
  bytes: Uint8Array;
  /** That of `bytes`, which is slow to ask for. */
  buffer: ArrayBuffer;
  view: DataView;
  offsets: Uint32Array;
  length: number;
}

/** It starts with room for about as much as `like` holds. */
export function emptyPackedList(like?: PackedList): PackedList {
  const buffer = new ArrayBuffer(64 + Math.ceil(1.125 * (like ? like.offsets[like.length]! : 0)));
  const offsets = new Uint32Array(16 + (like?.length ?? 0));
  return { bytes: new Uint8Array(buffer), buffer, view: new DataView(buffer), offsets, length: 0 };
}

export function appendItem(list: PackedList, item: Uint8Array): void {
  const start = appendRoom(list, item.length);
  const { bytes } = list;
  // `set` is slow to start.
  if (item.length > 24) bytes.set(item, start);
  else for (let at = 0; at < item.length; at++) bytes[start + at] = item[at]!;
}

/** Appends an item whose bytes are yet to be written, and gives their place. */
export function appendRoom(list: PackedList, length: number): number {
  const start = list.offsets[list.length]!;
  if (start + length > list.bytes.length || list.length + 2 > list.offsets.length) makeRoom(list, start + length);
  list.offsets[++list.length] = start + length;
  return start;
}

export function makeRoom(list: PackedList, end: number): void {
  const { bytes, offsets } = list;
  if (end > bytes.length) {
    list.buffer = new ArrayBuffer(Math.max(end, 2 * bytes.length));
    list.view = new DataView(list.buffer);
    list.bytes = new Uint8Array(list.buffer);
    list.bytes.set(bytes);
  }
  if (list.length + 2 > offsets.length) {
    list.offsets = new Uint32Array(2 * offsets.length);
    list.offsets.set(offsets);
  }
}

export function itemOf({ buffer, offsets }: PackedList, at: number): Uint8Array {
  return new Uint8Array(buffer, offsets[at]!, offsets[at + 1]! - offsets[at]!);
}

export function spanOf({ view, offsets }: PackedList, at: number): ByteSpan {
  return { view, start: offsets[at]!, end: offsets[at + 1]! };
}

export function longestItem({ offsets }: PackedList, positions: ArrayLike<number>): number {
  let longest = 0;
  for (let at = 0; at < positions.length; at++)
    longest = Math.max(longest, offsets[positions[at]! + 1]! - offsets[positions[at]!]!);
  return longest;
}

/** Sorts positions by their items, in place. Equal items keep their order. */
export function sortByItem({ bytes, offsets }: PackedList, positions: Uint32Array): Uint32Array {
  return positions.length < 2 ? positions : byteOrderOf(bytes, offsets, positions);
}

/** Of sorted positions, those whose item the next one does not repeat. */
export function lastOfEachItem({ bytes, offsets }: PackedList, order: Uint32Array): Uint32Array {
  const items = { bytes, offsets, order };
  const kept = new Uint32Array(order.length);
  let count = 0;
  for (let at = 0; at < order.length; at++)
    if (at === order.length - 1 || isKeyAfter(items, order[at + 1]!, order[at]!, 0)) kept[count++] = order[at]!;
  return kept.subarray(0, count);
}
