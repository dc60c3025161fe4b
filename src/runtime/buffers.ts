import { invalidArgument, keyTooLong } from "./errors.js";
import type { Bytes } from "./types.js";

/** Keys are stored four bytes at a time, and a `DataView` costs too much to make for each. */
export const VIEW: unique symbol = /* @__PURE__ */ Symbol.for("centimal.view");

export type Target = Uint8Array & { readonly [VIEW]?: DataView };

export const SCRATCH_SIZE = 8192;

/** Shared by all calls, so no code of the caller's may run while it holds part of a key. */
export const scratch: Uint8Array = /* @__PURE__ */ new Uint8Array(SCRATCH_SIZE);

export const scratchView: DataView = /* @__PURE__ */ attachView(scratch);

/** `at` is where the last reader stopped. `spill` holds a key too large for scratch until it is copied out. */
export const state: { at: number; misses: number; spill: DataView | null } = { at: 0, misses: 0, spill: null };

/** Also true of an array from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array")
  );
}

/** The view lives on the array, unlisted, so that it pins nothing and serves any number of arrays. */
export function attachView(target: Uint8Array): DataView {
  const view = new DataView(target.buffer, target.byteOffset, target.byteLength);
  Reflect.defineProperty(target, VIEW, { value: view });
  return view;
}

/** A private place to write up to `room` bytes. A large one is dropped after use. */
export function reserve(room: number, index: string): DataView {
  if (room <= SCRATCH_SIZE) return scratchView;
  if (room > 2 ** 30) throw keyTooLong(index, room, 2 ** 30);
  return new DataView(new ArrayBuffer(room));
}

/** Like `reserve`, with `prefix` already written. */
export function reserveAfter(prefix: ArrayLike<number>, room: number, index: string): DataView {
  const view = reserve(prefix.length + room, index);
  for (let at = 0; at < prefix.length; at++) view.setUint8(at, prefix[at]!);
  return view;
}

/** Copies a key from the place that `reserve` gave. */
export function copyTo(view: DataView, length: number, target: Uint8Array, offset: number): void {
  // A loop beats making a view to copy from, until the key is long.
  if (view === scratchView && length <= 96) for (let at = 0; at < length; at++) target[offset + at] = scratch[at]!;
  else target.set(new Uint8Array(view.buffer, 0, length), offset);
}

export function copyOut(view: DataView, length: number): Bytes {
  const bytes = new Uint8Array(length);
  copyTo(view, length, bytes, 0);
  return bytes;
}

/** The key that was just encoded into scratch. */
export function takeScratch(length: number): Bytes {
  const view = state.spill;
  if (view === null) return copyOut(scratchView, length);
  state.spill = null;
  return copyOut(view, length);
}

/** Finishes a key that could not be written in place: here the target and the offset get their checks. */
export function deliver(view: DataView, length: number, target: Target, offset: number, index: string): number {
  if (target === scratch) {
    if (view !== scratchView) state.spill = view;
    return length;
  }
  if (!isBytes(target)) throw invalidArgument(index, "a Uint8Array", target);
  if (!Number.isInteger(offset) || offset < 0) throw invalidArgument(index, "an offset of 0 or more", offset);
  if (offset + length > target.length) {
    throw new RangeError(`${index}: a key of ${length} bytes does not fit at offset ${offset} of ${target.length}`);
  }
  copyTo(view, length, target, offset);
  // Arrays that are used once would never repay a view, so only one miss in 32 gets one.
  if (target[VIEW] === undefined && ++state.misses === 32) {
    state.misses = 0;
    const buffer = target.buffer as { resizable?: boolean; growable?: boolean };
    if (!buffer.resizable && !buffer.growable) attachView(target);
  }
  return offset + length;
}

export function checkSource(source: Uint8Array, start: number, end: number, index: string | null): void {
  if (!isBytes(source)) throw invalidArgument(index, "a Uint8Array", source);
  if (!Number.isInteger(end) || end < 0 || end > source.length) {
    throw invalidArgument(index, "an end within the array", end);
  }
  if (!Number.isInteger(start) || start < 0 || start > end) {
    throw invalidArgument(index, "a start from 0 to the end", start);
  }
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) if (a[at] !== b[at]) return a[at]! - b[at]!;
  return a.length - b.length;
}
