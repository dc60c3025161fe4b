import { invalidArgument, keyTooLong } from "./errors.js";
import { type Bytes, type Target, VIEW } from "./types.js";

export const SCRATCH_SIZE = 8192;

/** Where `encode` writes a key before copying it out. All calls share it, so no caller's code may run in between. */
export const scratch: Target = /* @__PURE__ */ withView(/* @__PURE__ */ new Uint8Array(SCRATCH_SIZE), true);

/**
 * `at`: where the value that a helper last read ends.
 * `misses`: how many keys were copied into arrays without a view.
 * `spill`: a key too large for `scratch`, until `takeScratch` fetches it.
 */
export const state: { at: number; misses: number; spill: Target | null } = { at: 0, misses: 0, spill: null };

/** Also true of an array from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === "Uint8Array")
  );
}

/** Gives an array its view, as a hidden property. A cache elsewhere would keep arrays alive, or hold only a few. */
export function withView(target: Uint8Array, own: boolean): Target {
  const size = target.byteLength;
  const known = { bytes: target, size, own, starts: own ? [] : undefined };
  const view = Object.assign(new DataView(target.buffer, target.byteOffset, size), known);
  Reflect.defineProperty(target, VIEW, { value: view });
  return target;
}

/** `usual` if it has `room` bytes, or else a new array that has. */
export function reserve(usual: Target, room: number, index: string): Target {
  if (room > 2 ** 30) throw keyTooLong(index, room, 2 ** 30);
  return room > usual.length ? withView(new Uint8Array(room), true) : usual;
}

/** The first `length` bytes, in an array of their own. Never pass a caller's array: in Node, its `slice` may be a view. */
export function copyOf(bytes: Target, length: number): Bytes {
  const starts = length > 64 ? undefined : bytes[VIEW]?.starts;
  if (!starts) return bytes.slice(0, length);
  // Copying a whole view costs next to nothing beside the new array. A loop costs a third more, and `slice` half.
  starts[length] ??= bytes.subarray(0, length);
  return new Uint8Array(starts[length]);
}

/** The key that was just encoded into scratch, or that was too large for it. */
export function takeScratch(length: number): Bytes {
  const { spill } = state;
  if (spill === null) return copyOf(scratch, length);
  state.spill = null;
  return spill.slice(0, length);
}

/** Like `takeScratch`, but without a copy: the array that starts with that key, until the next one is encoded. */
export function borrowScratch(): Target {
  const place = state.spill ?? scratch;
  state.spill = null;
  return place;
}

/** The slow route of `encodeInto` for keys of any size: it writes the key elsewhere first. */
export function encodeByCopy<Key>(
  encodeInto: (key: Key, target: Target, offset: number) => number,
  index: string,
  key: Key,
  room: number,
  target: Target,
  offset: number | undefined,
): number {
  const place = reserve(scratch, room, index);
  const length = encodeInto(key, place, 0);
  if (target !== scratch) return copyInto(place, length, index, target, offset);
  state.spill = place;
  return length;
}

/**
 * Copies a key that could not be written in place, because the target has no view or may be too short, or because an
 * argument is wrong. Here the target and the offset get their checks.
 */
export function copyInto(place: Uint8Array, length: number, index: string, target: Target, offset = 0): number {
  if (!isBytes(target)) throw invalidArgument(index, "a Uint8Array", target);
  if (!Number.isInteger(offset) || offset < 0) throw invalidArgument(index, "an offset of 0 or more", offset);
  if (offset + length > target.length) throw new RangeError(`${index}: ${length} bytes do not fit at offset ${offset}`);
  if (length > 64) target.set(place.subarray(0, length), offset);
  else for (let at = 0; at < length; at++) target[offset + at] = place[at]!;
  // A view pays off only on an array that is used again, so only every 32nd call that lacks one makes one.
  if (!target[VIEW] && ++state.misses > 31) {
    state.misses = 0;
    const buffer = target.buffer as { resizable?: boolean; growable?: boolean };
    if (!buffer.resizable && !buffer.growable) withView(target, false);
  }
  return offset + length;
}

/** What to throw when reading from the key or the target failed: one of them is missing, or a getter threw `error`. */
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
