import { invalidArgument, keyTooLong } from "./errors.js";
import type { Bytes } from "./types.js";

/** Keys are stored four bytes at a time, and a `DataView` costs too much to make for each. */
export const VIEW: unique symbol = /* @__PURE__ */ Symbol.for("centimal.view");

/** `size` is quicker to read than `byteLength`. `own` is set where no caller can reach the memory. */
export type View = DataView & { readonly size: number; readonly own: boolean };

export type Target = Uint8Array & { readonly [VIEW]?: View };

/** Shared by all calls, so no code of the caller's may run while it holds part of a key. */
export const scratch: Target = /* @__PURE__ */ withView(/* @__PURE__ */ new Uint8Array(8192), true);

/** `at` is where the last reader stopped. `spill` holds a key too large for scratch until it is copied out. */
export const state: { at: number; misses: number; spill: Target | null } = { at: 0, misses: 0, spill: null };

/** Also true of an array from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array")
  );
}

/** The view lives on the array, unlisted, so that it pins nothing and serves any number of arrays. */
export function withView(target: Uint8Array, own: boolean): Target {
  const size = target.byteLength;
  const view = Object.assign(new DataView(target.buffer, target.byteOffset, size), { size, own });
  Reflect.defineProperty(target, VIEW, { value: view });
  return target;
}

/** A private place to write up to `room` bytes. A large one is dropped after use. */
export function reserve(room: number, index: string): Target {
  if (room > 2 ** 30) throw keyTooLong(index, room, 2 ** 30);
  return room > scratch.length ? withView(new Uint8Array(room), true) : scratch;
}

/** The first `length` bytes, in an array of their own. */
export function copyOf(bytes: Uint8Array, length: number): Bytes {
  if (length > 64) return bytes.slice(0, length);
  // Engines keep an array this short on the heap, where filling it by hand is quickest.
  const copy = new Uint8Array(length);
  let at = length;
  // Each turn of a loop costs the engine more than the four moves in it.
  for (; at >= 4; at -= 4) {
    copy[at - 1] = bytes[at - 1]!;
    copy[at - 2] = bytes[at - 2]!;
    copy[at - 3] = bytes[at - 3]!;
    copy[at - 4] = bytes[at - 4]!;
  }
  if (at > 0) copy[0] = bytes[0]!;
  if (at > 1) copy[1] = bytes[1]!;
  if (at > 2) copy[2] = bytes[2]!;
  return copy;
}

/** The key that was just encoded into scratch. */
export function takeScratch(length: number): Bytes {
  const { spill } = state;
  if (spill === null) return copyOf(scratch, length);
  state.spill = null;
  return spill.slice(0, length);
}

/** For a key that cannot be written in place. Here the target and the offset get their checks. */
export function encodeByCopy<Key>(
  encodeInto: (key: Key, target: Target, offset: number) => number,
  index: string,
  key: Key,
  room: number,
  target: Target,
  offset = 0,
): number {
  const place = reserve(room, index);
  const length = encodeInto(key, place, 0);
  if (target === scratch) {
    state.spill = place;
    return length;
  }
  if (!isBytes(target)) throw invalidArgument(index, "a Uint8Array", target);
  if (!Number.isInteger(offset) || offset < 0) throw invalidArgument(index, "an offset of 0 or more", offset);
  if (offset + length > target.length) throw new RangeError(`${index}: ${length} bytes do not fit at offset ${offset}`);
  if (length > 64) target.set(place.subarray(0, length), offset);
  else for (let at = 0; at < length; at++) target[offset + at] = place[at]!;
  // An array that is used once would never repay a view, so only one miss in 32 gets one.
  if (!target[VIEW] && ++state.misses > 31) {
    state.misses = 0;
    const buffer = target.buffer as { resizable?: boolean; growable?: boolean };
    if (!buffer.resizable && !buffer.growable) withView(target, false);
  }
  return offset + length;
}

/** The reason why a key or a target could not be read: it is missing, or else a getter threw `error`. */
export function unreadable(index: string, key: unknown, target: unknown, error?: unknown): unknown {
  if (typeof key !== "object" || !key) return invalidArgument(index, "a key object", key);
  return target ? error : invalidArgument(index, "a Uint8Array", target);
}

export function checkSource(source: Uint8Array, start: number, end: number, index: string | null): void {
  if (!isBytes(source)) throw invalidArgument(index, "a Uint8Array", source);
  if (!(Number.isInteger(start) && Number.isInteger(end) && start >= 0 && start <= end && end <= source.length)) {
    throw invalidArgument(index, "a start and an end within the array", start >= 0 && start <= end ? end : start);
  }
}

export function compareBytes(a: Uint8Array, b: Uint8Array): number {
  for (let at = 0; at < a.length && at < b.length; at++) if (a[at] !== b[at]) return a[at]! - b[at]!;
  return a.length - b.length;
}
