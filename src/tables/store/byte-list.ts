import { byteOrderOf } from "../../runtime/many/sort.js";
import { copyBytes } from "./bytes.js";

/**
 * A list of byte strings that lie in one buffer. As arrays of their own, a large batch of keys would keep the garbage
 * collector busier than the store. An item never changes once it has been added.
 */
export class ByteList {
  length = 0;
  private buffer = new ArrayBuffer(256);
  private bytes = new Uint8Array(this.buffer);
  /** Item `at` lies in `bytes` from `offsets[at]` up to `offsets[at + 1]`. */
  private offsets = new Uint32Array(16);

  /** The bytes of all items. */
  get size(): number {
    return this.offsets[this.length]!;
  }

  push(item: Uint8Array): void {
    const start = this.size;
    const end = start + item.length;
    if (end > this.bytes.length) {
      const { bytes } = this;
      this.buffer = new ArrayBuffer(Math.max(end, 2 * bytes.length));
      this.bytes = new Uint8Array(this.buffer);
      this.bytes.set(bytes);
    }
    if (this.length + 1 === this.offsets.length) {
      const { offsets } = this;
      this.offsets = new Uint32Array(2 * offsets.length);
      this.offsets.set(offsets);
    }
    if (item.length > 24) this.bytes.set(item, start);
    else copyBytes(item, 0, item.length, this.bytes, start);
    this.offsets[++this.length] = end;
  }

  /** A view of an item. */
  at(position: number): Uint8Array {
    const start = this.offsets[position]!;
    return new Uint8Array(this.buffer, start, this.offsets[position + 1]! - start);
  }

  equals(position: number, other: Uint8Array): boolean {
    const start = this.offsets[position]!;
    if (this.offsets[position + 1]! - start !== other.length) return false;
    for (let at = 0; at < other.length; at++) if (this.bytes[start + at] !== other[at]) return false;
    return true;
  }

  /** Sorts positions by their items, in place. */
  sort(positions: Uint32Array): Uint32Array {
    return byteOrderOf(this.bytes, this.offsets, positions);
  }
}
