// Takes a stored map or list apart, and puts one together, without decoding the values.
import { CBOR_LIST, CBOR_MAP, CBOR_NULL, CBOR_UNSIGNED } from "./heads.js";
import { type RowSource, readHead, readMapSize, readSize, requireEnd, skipItem } from "./read.js";
import { appendBytes, newRowTarget, writeHead } from "./write.js";

/** The bytes of each value, by the id of its field. */
export type MapItems = Map<number, Uint8Array>;

export function takeItem(source: RowSource): Uint8Array {
  const start = source.at;
  skipItem(source);
  return source.bytes.subarray(start, source.at);
}

export function splitMap(bytes: Uint8Array): MapItems {
  const source = { bytes, at: 0 };
  const items: MapItems = new Map();
  for (let left = readMapSize(source); left > 0; left--)
    items.set(readHead(source, CBOR_UNSIGNED, "the id of a field"), takeItem(source));
  requireEnd(source);
  return items;
}

export function splitList(bytes: Uint8Array): Uint8Array[] {
  const source = { bytes, at: 0 };
  return Array.from({ length: readSize(source, CBOR_LIST, "a list") }, () => takeItem(source));
}

export function joinMap(items: MapItems): Uint8Array {
  const target = newRowTarget(64);
  writeHead(target, CBOR_MAP, items.size);
  for (const [id, item] of items) {
    writeHead(target, CBOR_UNSIGNED, id);
    appendBytes(target, item);
  }
  return target.bytes.subarray(0, target.at);
}

export function joinList(items: Uint8Array[]): Uint8Array {
  const target = newRowTarget(64);
  writeHead(target, CBOR_LIST, items.length);
  for (const item of items) appendBytes(target, item);
  return target.bytes.subarray(0, target.at);
}

/** Whether a map has this item, and it is not null. */
export function isValueItem(item: Uint8Array | undefined): item is Uint8Array {
  return item !== undefined && item[0] !== CBOR_NULL;
}
