import { byteOrderOf } from "../../runtime/many/sort.js";
import { copyBytes, pooledBytes } from "./bytes.js";

/**
 * A list of byte strings that lie in one buffer. As arrays of their own, a large batch of keys would keep the garbage
 * collector busier than the store. An item never changes once it has been added.
 */
export class ByteList {
  length = 0;
  longest = 0;
  /** Item `at` lies in `bytes` from `offsets[at]` up to `offsets[at + 1]`. Both are replaced as the list grows. */
  bytes: Uint8Array = pooledBytes(256);
  offsets: Uint32Array = new Uint32Array(16);
  /** Those of `bytes`, whose getters are slow. */
  private buffer = this.bytes.buffer;
  private byteOffset = this.bytes.byteOffset;

  /** The bytes of all items. */
  get size(): number {
    return this.offsets[this.length]!;
  }

  /** Adds `source`, or a part of it. */
  push(source: Uint8Array, from = 0, to: number = source.length): void {
    const length = to - from;
    const start = this.offsets[this.length]!;
    if (start + length > this.bytes.length || this.length + 1 === this.offsets.length) this.grow(start + length);
    if (length > 16 && length === source.length) this.bytes.set(source, start);
    else copyBytes(source, from, to, this.bytes, start);
    this.offsets[++this.length] = start + length;
    if (length > this.longest) this.longest = length;
  }

  /** A view of an item. */
  at(position: number): Uint8Array {
    const start = this.offsets[position]!;
    return new Uint8Array(this.buffer, this.byteOffset + start, this.offsets[position + 1]! - start);
  }

  equals(position: number, other: Uint8Array): boolean {
    const { bytes, offsets } = this;
    const start = offsets[position]!;
    if (offsets[position + 1]! - start !== other.length) return false;
    for (let at = 0; at < other.length; at++) if (bytes[start + at] !== other[at]) return false;
    return true;
  }

  /** Compares from the end, where neighbours in a sorted list differ. */
  areEqual(position: number, other: number): boolean {
    const { bytes, offsets } = this;
    const start = offsets[position]!;
    const otherStart = offsets[other]!;
    let at = offsets[position + 1]! - start;
    if (at !== offsets[other + 1]! - otherStart) return false;
    while (at-- > 0) if (bytes[start + at] !== bytes[otherStart + at]) return false;
    return true;
  }

  /** Sorts positions by their items, in place. Equal items keep their order. */
  sort(positions: Uint32Array): Uint32Array {
    return byteOrderOf(this.bytes, this.offsets, positions);
  }

  private grow(size: number): void {
    const { bytes, offsets } = this;
    if (size > bytes.length) {
      this.bytes = new Uint8Array(Math.max(size, 2 * bytes.length, 4096));
      this.bytes.set(bytes);
      this.buffer = this.bytes.buffer;
      this.byteOffset = 0;
    }
    if (this.length + 1 === offsets.length) {
      this.offsets = new Uint32Array(Math.max(2 * offsets.length, 256));
      this.offsets.set(offsets);
    }
  }
}
