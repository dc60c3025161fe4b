// Small operations on bytes that the tables and their stores share.
import type { Bytes } from "../../runtime/types.js";

export const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

export function sameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  if (a === b) return true;
  if (a === undefined || b === undefined || a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** A string with one character for each byte, which can be the key of a Map. */
export function bytesAsText(bytes: Uint8Array): string {
  let text = "";
  // In pieces, since a call takes only so many arguments.
  for (let at = 0; at < bytes.length; at += 4096) {
    const piece = bytes.length > 4096 ? bytes.subarray(at, at + 4096) : bytes;
    text += String.fromCharCode.apply(null, piece as unknown as number[]);
  }
  return text;
}

/** The reverse of `bytesAsText`. */
export function textAsBytes(text: string): Bytes {
  return new Uint8Array(text.length).map((_, at) => text.charCodeAt(at));
}

export function bytesAsHex(bytes: Uint8Array): string {
  const digits = new Uint8Array(2 * bytes.length);
  for (let at = 0; at < bytes.length; at++) {
    digits[2 * at] = "0123456789abcdef".charCodeAt(bytes[at]! >> 4);
    digits[2 * at + 1] = "0123456789abcdef".charCodeAt(bytes[at]! & 15);
  }
  return bytesAsText(digits);
}

export function hexAsBytes(hex: string): Bytes {
  return new Uint8Array(hex.length >> 1).map((_, at) => Number.parseInt(hex.slice(2 * at, 2 * at + 2), 16));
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

/** The same bytes as a plain `Uint8Array` and no `Buffer`, so that a decoded row is alike on every store. */
export function plainBytes(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Copies `from[start]` up to `from[end]` into `to`. For a short key, a loop is quicker than `subarray` and `set`. */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, offset: number): void {
  if (end - start > 48) to.set(from.subarray(start, end), offset);
  else for (let at = start; at < end; at++) to[offset++] = from[at]!;
}

export const SLAB_SIZE = 32_768;

export const LONGEST_POOLED = 4096;

/** The buffer that `pooledBytes` is handing out. */
export const slab: { buffer: ArrayBuffer | null; bytes: Uint8Array; used: number } = {
  buffer: null,
  bytes: NO_BYTES,
  used: 0,
};

/** A new array that shares its buffer with others. For a short row, a buffer of its own costs more than decoding it. */
export function pooledBytes(length: number): Uint8Array {
  if (length === 0) return NO_BYTES;
  if (length > LONGEST_POOLED) return new Uint8Array(length);
  // This also holds if a caller has transferred the buffer away, which leaves `bytes` with no length.
  if (slab.used + length > slab.bytes.length) {
    slab.buffer = new ArrayBuffer(SLAB_SIZE);
    slab.bytes = new Uint8Array(slab.buffer);
    slab.used = 0;
  }
  slab.used += length;
  return new Uint8Array(slab.buffer!, slab.used - length, length);
}

export function pooledCopy(bytes: Uint8Array): Uint8Array {
  const copy = pooledBytes(bytes.length);
  copy.set(bytes);
  return copy;
}

/** A cache of views that start where `bytes` does, by their length. Making a view costs more than copying a short row. */
export interface StartViews {
  readonly bytes: Uint8Array;
  readonly byLength: Uint8Array[];
}

export function startOf({ bytes, byLength }: StartViews, length: number): Uint8Array {
  byLength[length] ??= new Uint8Array(bytes.buffer, bytes.byteOffset, length);
  return byLength[length];
}
