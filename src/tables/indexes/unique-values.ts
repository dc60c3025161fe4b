// What a `unique` stores under an entry.
import { CBOR_BYTES } from "../rows/cbor/heads.js";
import { readSize } from "../rows/cbor/read.js";
import { appendBytes, newRowTarget, writeHead } from "../rows/cbor/write.js";
import { joinBytes, NO_BYTES } from "../store/bytes.js";
import type { IndexKind } from "./kind.js";

export interface UniqueValues extends Pick<IndexKind, "entryValue" | "rowIn"> {
  /** The primary key of the row that owns the entry. */
  readonly ownerIn: (value: Uint8Array) => Uint8Array;
}

export const KEY_ALONE: UniqueValues = { entryValue: (rowKey) => rowKey, ownerIn: (value) => value, rowIn: undefined };

/** For a covering one. A primary key may end in raw bytes, so it stands as a CBOR byte string, which has its length. */
export const KEY_AND_ROW: UniqueValues = {
  entryValue(rowKey, row) {
    const target = newRowTarget(64);
    writeHead(target, CBOR_BYTES, rowKey.length);
    appendBytes(target, rowKey);
    return joinBytes(target.bytes.subarray(0, target.at), row);
  },
  ownerIn: (value) => splitKeyAndRow(value)[0],
  rowIn: (value) => splitKeyAndRow(value)[1],
};

/** A damaged value gives a key that no row has, so that `verify` can count it and a repair can remove it. */
export function splitKeyAndRow(value: Uint8Array): [rowKey: Uint8Array, row: Uint8Array] {
  const source = { bytes: value, at: 0 };
  try {
    const size = readSize(source, CBOR_BYTES, "a primary key");
    return [value.subarray(source.at, source.at + size), value.subarray(source.at + size)];
  } catch {
    return [NO_BYTES, NO_BYTES];
  }
}
