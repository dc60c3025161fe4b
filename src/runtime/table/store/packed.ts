// Many short byte strings in one array. As objects of their own, a large batch of them would keep the collector busy.
import { byteOrderOf, isKeyAfter } from "../../many/sort.js";
import { copySpan } from "./bytes.js";
import type { PackedBytes } from "./contract.js";

/** Packed bytes that can grow. */
export interface PackedList extends PackedBytes {
  bytes: Uint8Array;
  buffer: ArrayBuffer;
  view: DataView;
  offsets: Uint32Array;
  length: number;
  /** Whether `itemOf` has given out a part of this buffer, which a store or an error may then hold for good. */
  isLent: boolean;
}

/** Bytes that stay free. Node 24 stops inlining a view's calls for good once they have come close to its end. */
export const PACKED_SLACK = 16;

/** It starts with room for at least so many items and bytes. */
export function emptyPackedList(count = 0, size = 0): PackedList {
  const buffer = new ArrayBuffer(64 + size);
  const offsets = new Uint32Array(16 + count);
  return { bytes: new Uint8Array(buffer), buffer, view: new DataView(buffer), offsets, length: 0, isLent: false };
}

/** It starts with room for a little more than `like` holds. */
export function emptyListLike(like: PackedList | undefined): PackedList {
  return like ? emptyPackedList(like.length, Math.ceil(1.125 * like.offsets[like.length]!)) : emptyPackedList();
}

/** Its memory is used again where that is safe. New buffers for each batch would soon cause a full collection. */
export function clearList(list: PackedList): void {
  list.length = 0;
  if (list.isLent) renewBuffer(list, list.bytes.length);
}

export function renewBuffer(list: PackedList, size: number): void {
  list.buffer = new ArrayBuffer(size);
  list.view = new DataView(list.buffer);
  list.bytes = new Uint8Array(list.buffer);
  list.isLent = false;
}

export function appendItem(list: PackedList, item: Uint8Array): void {
  const start = appendRoom(list, item.length);
  const { bytes } = list;
  // `set` is slow to start.
  if (item.length > 24) bytes.set(item, start);
  else for (let at = 0; at < item.length; at++) bytes[start + at] = item[at]!;
}

export function appendSpan(list: PackedList, view: DataView, start: number, end: number): void {
  const offset = appendRoom(list, end - start);
  copySpan(view, start, end, list.view, offset);
}

/** Appends an item whose bytes are yet to be written, and gives their place. */
export function appendRoom(list: PackedList, length: number): number {
  const start = list.offsets[list.length]!;
  const size = start + length + PACKED_SLACK;
  if (size > list.bytes.length || list.length + 2 > list.offsets.length) makeRoom(list, size);
  list.offsets[++list.length] = start + length;
  return start;
}

export function makeRoom(list: PackedList, size: number): void {
  const { bytes, offsets } = list;
  if (size > bytes.length) {
    renewBuffer(list, Math.max(size, 2 * bytes.length));
    list.bytes.set(bytes);
  }
  if (list.length + 2 > offsets.length) list.offsets = doubled(offsets);
}

export function doubled(numbers: Uint32Array): Uint32Array {
  const longer = new Uint32Array(2 * numbers.length);
  longer.set(numbers);
  return longer;
}

export function itemOf(list: PackedList, at: number): Uint8Array {
  const { buffer, offsets } = list;
  list.isLent = true;
  return new Uint8Array(buffer, offsets[at]!, offsets[at + 1]! - offsets[at]!);
}

export function itemsOf(list: PackedList): Uint8Array[] {
  return Array.from({ length: list.length }, (_, at) => itemOf(list, at));
}

export function longestItem({ offsets }: PackedBytes, positions: ArrayLike<number>): number {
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
