// Small operations on bytes that the tables and their stores share.
import { nativeText } from "../../runtime/text/native.js";
import type { Bytes } from "../../runtime/types.js";

export const NO_BYTES: Uint8Array = /* @__PURE__ */ new Uint8Array(0);

/** Node's, which compares a table's record many times faster than a loop. Imitations of it have no `utf8Slice`. */
export const hostBuffer: { compare?(a: Uint8Array, b: Uint8Array): number } | null = /* @__PURE__ */ findHostBuffer();

export function findHostBuffer(): { compare?(a: Uint8Array, b: Uint8Array): number } | null {
  return nativeText && Reflect.get(globalThis, "Buffer");
}

export function sameBytes(a: Uint8Array | undefined, b: Uint8Array | undefined): boolean {
  if (a === b) return true;
  if (a === undefined || b === undefined || a.length !== b.length) return false;
  if (a.length > 128 && hostBuffer?.compare) return hostBuffer.compare(a, b) === 0;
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

/** One UTF-16 unit, as JSON escapes it. */
export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;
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
  const after = new Uint8Array(key.length + 1);
  copyBytes(key, 0, key.length, after, 0);
  return after;
}

/** The same bytes as a plain `Uint8Array` and no `Buffer`, so that a decoded row is alike on every store. */
export function plainBytes(bytes: Uint8Array): Uint8Array {
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
}

/**
 * Bytes that are only valid until their owner's next call. They cannot be passed where a `Uint8Array` is wanted, so to
 * keep them, or to hand them to a user's code, takes `ownCopy`.
 */
export interface LentBytes extends ArrayLike<number> {
  readonly byteOffset: number;
}

/** For code that looks at lent bytes at once, keeps nothing of them, and calls none of the user's. */
export function whileLent(bytes: LentBytes): Uint8Array {
  return bytes as Uint8Array;
}

/** A copy with a buffer of its own, for whoever may change it, transfer it, or keep the whole buffer behind a view. */
export function ownCopy(bytes: LentBytes): Bytes {
  return new Uint8Array(bytes);
}

/** Copies `from[start]` up to `from[end]` into `to`. For a short key, a loop is quicker than `subarray` and `set`. */
export function copyBytes(from: Uint8Array, start: number, end: number, to: Uint8Array, offset: number): void {
  if (end - start > 48) to.set(from.subarray(start, end), offset);
  else for (let at = start; at < end; at++) to[offset++] = from[at]!;
}

/** In bytes: up to this length, `copyWords` is quicker than `subarray` and `set`. */
export const SHORT_COPY = 64;

/**
 * Copies four bytes at a time. The last four overlap those before them, so the rest needs no loop of its own.
 *
 * `to` should have `SHORT_COPY` bytes to spare. After a run of stores near the end of a view, the V8 of Node 24 wrongly
 * finds one out of bounds, and from then on makes a slow call for each.
 */
export function copyWords(from: DataView, start: number, length: number, to: DataView, offset: number): void {
  const last = length - 4;
  if (last < 0) for (let at = 0; at < length; at++) to.setUint8(offset + at, from.getUint8(start + at));
  else {
    for (let at = 0; at < last; at += 4) to.setInt32(offset + at, from.getInt32(start + at, true), true);
    to.setInt32(offset + last, from.getInt32(start + last, true), true);
  }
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
  if (slab.used + length > slab.bytes.length) {
    slab.buffer = new ArrayBuffer(SLAB_SIZE);
    slab.bytes = new Uint8Array(slab.buffer);
    slab.used = 0;
  }
  slab.used += length;
  return new Uint8Array(slab.buffer!, slab.used - length, length);
}

export function pooledCopy(bytes: LentBytes): Uint8Array {
  const copy = pooledBytes(bytes.length);
  copy.set(bytes);
  return copy;
}

/** A cache of views that start where `bytes` does, by their length. Making a view costs more than copying a short row. */
export interface StartViews {
  readonly bytes: Uint8Array;
  readonly byLength: Uint8Array[];
}

export function startViewsOf(bytes: Uint8Array): StartViews {
  return { bytes, byLength: new Array(LONGEST_POOLED + 1) };
}

export function startOf({ bytes, byLength }: StartViews, length: number): Uint8Array {
  if (length > LONGEST_POOLED) return new Uint8Array(bytes.buffer, bytes.byteOffset, length);
  byLength[length] ??= new Uint8Array(bytes.buffer, bytes.byteOffset, length);
  return byLength[length];
}

/** The part of `bytes` from `start` up to `end`. Unlike a view, one such object can stand for many parts in turn. */
export interface ByteSlice {
  bytes: Uint8Array;
  start: number;
  end: number;
}

export function sliceOf(bytes: Uint8Array): ByteSlice {
  return { bytes, start: 0, end: bytes.length };
}

export function viewOf({ bytes, start, end }: ByteSlice): Uint8Array {
  return bytes.subarray(start, end);
}
