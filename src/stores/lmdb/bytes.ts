// Keys and values as plain bytes, with as few copies as lmdb allows.
import { withView } from "../../runtime/buffers.js";
import { type Target, VIEW, type View } from "../../runtime/types.js";
import {
  type ByteSlice,
  copyWords,
  NO_BYTES,
  pooledBytes,
  pooledCopy,
  SHORT_COPY,
  type StartViews,
  startOf,
  startViewsOf,
  viewOf,
} from "../../tables/store/bytes.js";
import { copyKey, type LmdbKeys, padded } from "./keys.js";

/** lmdb has only a few buffers for keys, so each gets a view for good. */
const viewOfBuffer = (buffer: Target): View => buffer[VIEW] ?? withView(buffer, false)[VIEW]!;

/** Not by `copyBytes`: once that has met lmdb's many kinds of array, it is several times slower for all its callers. */
function copySlice(slice: ByteSlice, target: Uint8Array, view: DataView, offset: number): void {
  const { bytes, start } = slice;
  const length = slice.end - start;
  const words = (bytes as Target)[VIEW];
  if (length > SHORT_COPY) target.set(viewOf(slice), offset);
  else if (words) copyWords(words, start, length, view, offset);
  else for (let at = 0; at < length; at++) view.setUint8(offset + at, bytes[start + at]!);
}

/** A commit's keys come as slices, which saves making an array for each. */
export const BYTE_KEYS: LmdbKeys<Uint8Array | ByteSlice> = {
  writeKey(given, target, start) {
    const view = viewOfBuffer(target);
    let end = start;
    if (ArrayBuffer.isView(given)) {
      const key = given as Uint8Array;
      end += key.length;
      if (key.length > SHORT_COPY || end + 12 > view.size) return padded(target, copyKey(key, target, start));
      for (let at = 0; at < key.length; at++) view.setUint8(start + at, key[at]!);
    } else {
      copySlice(given, target, view, start);
      end += given.end - given.start;
    }
    // The twelve zeros of `padded`, in two stores.
    view.setInt32(end, 0);
    view.setFloat64(end + 4, 0);
    return end;
  },
  readKey(source, start, end) {
    const view = viewOfBuffer(source);
    const key = pooledBytes(end - start);
    if (key.length > SHORT_COPY) key.set(source.subarray(start, end));
    else for (let at = start; at < end; at++) key[at - start] = view.getUint8(at);
    return key;
  },
};

const valueView = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(1024));

/** lmdb stores the part of an array from `start` up to `end`, and is quickest with one array that it has met before. */
const valueInPlace = /* @__PURE__ */ Object.assign(/* @__PURE__ */ new Uint8Array(valueView.buffer), {
  start: 0,
  end: 0,
});

/** Only within a transaction, where lmdb has copied a value by the time `put` returns. */
export function valueToPut(value: ByteSlice): Uint8Array {
  const length = value.end - value.start;
  if (length > 512) return viewOf(value);
  if (length > 0) copySlice(value, valueInPlace, valueView, 0);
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
