// Small operations on bytes that the tables and their stores share.
import type { Bytes } from "../../types.js";

export const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

export function sameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  if (a === undefined || b === undefined) return a === b;
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** For keys, which are too short for `set` to pay off. It touches nothing outside the two spans. */
export function copySpan(from: DataView, start: number, end: number, to: DataView, offset: number): void {
  const shift = offset - start;
  if (end - start < 4) for (let at = start; at < end; at++) to.setUint8(at + shift, from.getUint8(at));
  else {
    for (let at = start; at < end - 4; at += 4) to.setInt32(at + shift, from.getInt32(at, true), true);
    to.setInt32(end - 4 + shift, from.getInt32(end - 4, true), true);
  }
}

/** A character a byte: for use as the key of a Map, and in the order of the bytes. */
export function bytesAsText(bytes: Uint8Array): string {
  let text = "";
  // In pieces, since a call takes only so many arguments.
  for (let at = 0; at < bytes.length; at += 4096) {
    const piece = bytes.length > 4096 ? bytes.subarray(at, at + 4096) : bytes;
    text += String.fromCharCode.apply(null, piece as unknown as number[]);
  }
  return text;
}

export function joinBytes(head: ArrayLike<number>, tail: ArrayLike<number>): Bytes {
  const joined = new Uint8Array(head.length + tail.length);
  joined.set(head);
  joined.set(tail, head.length);
  return joined;
}

/** The least key that is greater than this one. */
export function keyAfter(key: Uint8Array): Bytes {
  return joinBytes(key, [0]);
}

/** The same bytes as a plain `Uint8Array`, so that a decoded row is alike on every store. */
export function plainBytes(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

export const SLAB_SIZE = 32_768;

export const LONGEST_POOLED = 4096;

/** The buffer that `pooledCopy` is filling. */
export const slab: { buffer: ArrayBuffer | null; bytes: Uint8Array; used: number } = {
  buffer: null,
  bytes: NO_BYTES,
  used: 0,
};

/** A copy that shares its buffer with other copies. For a short row, a buffer of its own costs more than decoding it. */
export function pooledCopy(bytes: Uint8Array): Uint8Array {
  const { length } = bytes;
  if (length === 0) return NO_BYTES;
  if (length > LONGEST_POOLED) return new Uint8Array(bytes);
  // A caller may have transferred the buffer away, which leaves `bytes` with no length.
  if (slab.used + length > slab.bytes.length) {
    slab.buffer = new ArrayBuffer(SLAB_SIZE);
    slab.bytes = new Uint8Array(slab.buffer);
    slab.used = 0;
  }
  const copy = new Uint8Array(slab.buffer!, slab.used, length);
  slab.used += length;
  copy.set(bytes);
  return copy;
}

/** Views of the start of an array, each made once. That costs more than to copy a row, and a decoder may add to it. */
export interface StartViews {
  readonly bytes: Uint8Array;
  readonly byLength: Uint8Array[];
}

export function startOf({ bytes, byLength }: StartViews, length: number): Uint8Array {
  byLength[length] ??= new Uint8Array(bytes.buffer, bytes.byteOffset, length);
  return byLength[length];
}
