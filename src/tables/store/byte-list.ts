import { withView } from "../../runtime/buffers.js";
import { byteOrderOf } from "../../runtime/many/sort.js";
import { type Target, VIEW } from "../../runtime/types.js";
import { type ByteSlice, copyBytes, copyWords, pooledBytes, SHORT_COPY } from "./bytes.js";

/**
 * A list of byte strings that lie in one buffer. As arrays of their own, a large batch of keys would keep the garbage
 * collector busier than the store. An item never changes once it has been added.
 */
export class ByteList {
  length = 0;
  longest = 0;
  /** The bytes of all items, and of the one that is being put together. */
  size = 0;
  /** Item `at` lies in `bytes` from `offsets[at]` up to `offsets[at + 1]`. Both are replaced as the list grows. */
  bytes: Target = pooledBytes(256);
  offsets: Uint32Array = new Uint32Array(16);
  /** Those of `bytes`, whose getters are slow. A list that is still small has no view, which takes long to make. */
  private buffer = this.bytes.buffer;
  private byteOffset = this.bytes.byteOffset;
  private view: DataView | undefined = undefined;
  private capacity = this.bytes.length - SHORT_COPY;

  /** Adds `source`, or a part of it, as an item. */
  push(source: Target, from = 0, to: number = source.length): void {
    this.append(source, from, to);
    this.endItem();
  }

  /** Adds bytes to the item that is being put together. */
  append(source: Target, from: number, to: number): void {
    const length = to - from;
    const start = this.extend(length);
    const words = source[VIEW];
    if (words && this.view && length <= SHORT_COPY) copyWords(words, from, length, this.view, start);
    else if (length > 16 && length === source.length) this.bytes.set(source, start);
    else copyBytes(source, from, to, this.bytes, start);
  }

  /** Makes that item longer, and gives where the new bytes go. */
  extend(length: number): number {
    const start = this.size;
    if (start + length > this.capacity) this.reserve(Math.max(length, start, 4096));
    this.size = start + length;
    return start;
  }

  endItem(): void {
    if (this.length + 1 === this.offsets.length) this.growOffsets();
    this.longest = Math.max(this.longest, this.size - this.offsets[this.length]!);
    this.offsets[++this.length] = this.size;
  }

  /** Makes room for so many more bytes. Doing that once is quicker than growing step by step. */
  reserve(length: number): void {
    if (this.size + length <= this.capacity) return;
    const bytes = withView(new Uint8Array(this.size + length + SHORT_COPY), false);
    bytes.set(this.bytes.subarray(0, this.size));
    this.bytes = bytes;
    this.buffer = bytes.buffer;
    this.byteOffset = 0;
    this.view = bytes[VIEW];
    this.capacity = this.size + length;
  }

  /** A view of an item. */
  at(position: number): Uint8Array {
    const start = this.offsets[position]!;
    return new Uint8Array(this.buffer, this.byteOffset + start, this.offsets[position + 1]! - start);
  }

  sliceAt(position: number): ByteSlice {
    return { bytes: this.bytes, start: this.offsets[position]!, end: this.offsets[position + 1]! };
  }

  equals(position: number, other: Uint8Array): boolean {
    const { bytes, offsets } = this;
    const start = offsets[position]!;
    if (offsets[position + 1]! - start !== other.length) return false;
    for (let at = 0; at < other.length; at++) if (bytes[start + at] !== other[at]) return false;
    return true;
  }

  /** Sorts positions by their items, in place. Equal items keep their order. */
  sort(positions: Uint32Array): Uint32Array {
    return byteOrderOf(this.bytes, this.offsets, positions);
  }

  private growOffsets(): void {
    const { offsets } = this;
    this.offsets = new Uint32Array(Math.max(2 * offsets.length, 256));
    this.offsets.set(offsets);
  }
}

/** In bytes: how much of a shared list is filled before a new one is begun. */
export const SHARED_LIST_SIZE = 32_768;

/** A list is taken from here while it is in use, so a getter that writes a row of its own gets another. */
export const sharedLists: ByteList[] = [];

/** A list to add a few items to, which has those of earlier callers too. */
export function takeSharedList(): ByteList {
  const list = sharedLists.pop() ?? new ByteList();
  if (list.length === 0) list.reserve(SHARED_LIST_SIZE + 1024);
  return list;
}

/** A full list is left to those who have its items, so that one large row holds no memory. */
export function releaseSharedList(list: ByteList): void {
  if (list.size < SHARED_LIST_SIZE) sharedLists.push(list);
}
