import { ByteList } from "../store/byte-list.js";
import { type ByteSlice, LONGEST_POOLED } from "../store/bytes.js";

/** A value as a write buffer holds it: the array itself, or the position of its copy. */
export type HeldValue = Uint8Array | number;

/** Keeps copies of short values in one buffer. The garbage collector would move each array twice before the commit. */
export class HeldValues {
  private copies: ByteList | undefined = undefined;

  hold(value: Uint8Array): HeldValue {
    if (value.length === 0 || value.length > LONGEST_POOLED) return value;
    this.copies ??= new ByteList();
    this.copies.push(value);
    return this.copies.length - 1;
  }

  /** Passes null and undefined on. */
  bytesOf<Other extends null | undefined>(held: HeldValue | Other): Uint8Array | Other {
    return typeof held === "number" ? this.copies!.at(held) : held;
  }

  /** Makes `slice` stand for the value. */
  point(slice: ByteSlice, held: HeldValue): ByteSlice {
    if (typeof held === "number") return this.copies!.point(slice, held);
    slice.bytes = held;
    slice.start = 0;
    slice.end = held.length;
    return slice;
  }
}
