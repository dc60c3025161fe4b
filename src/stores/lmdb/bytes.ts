// Keys and values as plain bytes, with as few copies as lmdb allows.
import { withView } from "../../runtime/buffers.js";
import { type Target, VIEW } from "../../runtime/types.js";
import {
  copyBytes,
  NO_BYTES,
  pooledBytes,
  pooledCopy,
  type StartViews,
  startOf,
  startViewsOf,
} from "../../tables/store/bytes.js";
import { copyKey, type LmdbKeys, padded } from "./keys.js";

/** Stands for the key that is being written, which lies among others. That saves making an array for each. */
export const keyInPlace: { keys: DataView; size: number; start: number; end: number } = {
  keys: /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(0)),
  size: 0,
  start: 0,
  end: 0,
};

export function pointInto(keys: Uint8Array): void {
  keyInPlace.keys = new DataView(keys.buffer, keys.byteOffset, keys.length);
  keyInPlace.size = keys.length;
}

export const BYTE_KEYS: LmdbKeys<Uint8Array | typeof keyInPlace> = {
  writeKey(given, target: Target, start) {
    const view = target[VIEW] ?? withView(target, false)[VIEW]!;
    let end = start;
    if (given === keyInPlace) {
      const { keys, size, start: first, end: last } = keyInPlace;
      // Four bytes at a time. What is copied from past the key's end gives way to the zeros below.
      let at = first;
      for (; at < last && at + 4 <= size; at += 4) view.setInt32(start + at - first, keys.getInt32(at, true), true);
      for (; at < last; at++) view.setUint8(start + at - first, keys.getUint8(at));
      end += last - first;
    } else {
      const key = given as Uint8Array;
      end += key.length;
      if (key.length > 64 || end + 12 > view.size) return padded(target, copyKey(key, target, start));
      for (let at = 0; at < key.length; at++) view.setUint8(start + at, key[at]!);
    }
    // The twelve zeros of `padded`, in two stores.
    view.setInt32(end, 0);
    view.setFloat64(end + 4, 0);
    return end;
  },
  readKey(source, start, end) {
    const key = pooledBytes(end - start);
    copyBytes(source, start, end, key, 0);
    return key;
  },
};

/** lmdb stores the part of an array from `start` up to `end`, and is quickest with one array that it has met before. */
const valueInPlace = /* @__PURE__ */ Object.assign(
  /* @__PURE__ */ new Uint8Array(/* @__PURE__ */ new ArrayBuffer(1024)),
  { start: 0, end: 0 },
);

/** Only within a transaction, where lmdb has copied a value by the time `put` returns. */
export function valueToPut(value: Uint8Array): Uint8Array {
  const { length } = value;
  if (length > 1024) return value;
  if (length > 0) valueInPlace.set(value);
  valueInPlace.end = length;
  return valueInPlace;
}

let lentViews: StartViews | undefined;

/** lmdb lends a value as one large array with `length` overridden. This gives a plain view of just the value. */
export function borrowedValue(lent: Uint8Array, length: number): Uint8Array {
  if (length === 0) return NO_BYTES;
  if (lentViews?.bytes === lent) return startOf(lentViews, length);
  // A large value is a view of the file instead, which is not lent again.
  if (!("isGlobal" in lent)) return new Uint8Array(lent.buffer, lent.byteOffset, length);
  lentViews = startViewsOf(lent);
  return startOf(lentViews, length);
}

export const BYTE_VALUES = {
  encode: (value: Uint8Array): Uint8Array => value,
  decode: (lent: Uint8Array): Uint8Array =>
    lent.length === 0 ? NO_BYTES : pooledCopy(borrowedValue(lent, lent.length)),
};
