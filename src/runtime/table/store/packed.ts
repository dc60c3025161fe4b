// Many short byte strings in one array. As objects of their own, a large batch of them would keep the collector busy.
import { byteOrderOf } from "../../many/sort.js";

/** Item `at` lies in `bytes` from `offsets[at]` up to `offsets[at + 1]`. */
export interface PackedList {
  bytes: Uint8Array;
  /** That of `bytes`, which is slow to ask for. */
  buffer: ArrayBuffer;
  offsets: Uint32Array;
  length: number;
}

export function emptyPackedList(): PackedList {
  const buffer = new ArrayBuffer(64);
  return { bytes: new Uint8Array(buffer), buffer, offsets: new Uint32Array(16), length: 0 };
}

export function appendItem(list: PackedList, item: Uint8Array): void {
  const start = list.offsets[list.length]!;
  const end = start + item.length;
  if (end > list.bytes.length || list.length + 2 > list.offsets.length) makeRoom(list, end);
  const { bytes } = list;
  // `set` is slow to start.
  if (item.length > 24) bytes.set(item, start);
  else for (let at = start; at < end; at++) bytes[at] = item[at - start]!;
  list.offsets[++list.length] = end;
}

export function makeRoom(list: PackedList, end: number): void {
  const { bytes, offsets } = list;
  if (end > bytes.length) {
    list.buffer = new ArrayBuffer(Math.max(end, 2 * bytes.length));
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

/** Sorts positions by their items. Equal items keep their order. */
export function inItemOrder({ bytes, offsets }: PackedList, positions: number[]): Uint32Array {
  const order = new Uint32Array(positions);
  return order.length < 2 ? order : byteOrderOf(bytes, offsets, order);
}
