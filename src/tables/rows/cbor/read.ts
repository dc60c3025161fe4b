// Reads CBOR that may be damaged. A size or a count is believed only if that many bytes are left.
import { CBOR_BYTES, CBOR_LIST, CBOR_MAP, CBOR_NULL, CBOR_TEXT } from "./heads.js";

/** A stored row, which has been read up to `at`. */
export interface RowSource {
  readonly bytes: Uint8Array;
  at: number;
}

/** The caller knows the table and the row, and makes a `KeyError` of this. */
export function damaged({ bytes, at }: RowSource, expected: string): Error {
  const problem = at > bytes.length ? "they end too soon" : `expected ${expected} before byte ${at}`;
  return new Error(`the bytes are damaged: ${problem}`);
}

/** Reads the head of an item that has to be of this kind, and gives its number. Past 2^53, that is not exact. */
export function readHead(source: RowSource, kind: number, expected: string): number {
  const low = source.bytes[source.at++]! - kind;
  return low >= 0 && low < 24 ? low : readLongHead(source, low, expected);
}

export function readLongHead(source: RowSource, low: number, expected: string): number {
  const { bytes, at } = source;
  if (!(low >= 24 && low <= 27)) throw damaged(source, expected);
  source.at += 1 << (low - 24);
  if (source.at > bytes.length) throw damaged(source, expected);
  if (low === 24) return bytes[at]!;
  if (low === 25) return (bytes[at]! << 8) | bytes[at + 1]!;
  return low === 26 ? unsignedAt(bytes, at) : unsignedAt(bytes, at) * 2 ** 32 + unsignedAt(bytes, at + 4);
}

export function unsignedAt(bytes: Uint8Array, at: number): number {
  return ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0;
}

/** The size of text or bytes, or the count of a list or a map. */
export function readSize(source: RowSource, kind: number, expected: string): number {
  const size = readHead(source, kind, expected);
  if (size > source.bytes.length - source.at) throw damaged({ bytes: source.bytes, at: Infinity }, expected);
  return size;
}

export function readMapSize(source: RowSource): number {
  return readSize(source, CBOR_MAP, "a map");
}

/** The kind of the next item. */
export function kindAhead({ bytes, at }: RowSource): number {
  return bytes[at]! & 0xe0;
}

/** Gives null after passing over one, and otherwise true. So `unlessNull(source) && read(source)` reads either. */
export function unlessNull(source: RowSource): true | null {
  if (source.bytes[source.at] !== CBOR_NULL) return true;
  source.at++;
  return null;
}

/** Passes over one item of any kind. It counts and does not recurse, so no depth can overflow the stack. */
export function skipItem(source: RowSource): void {
  for (let left = 1; left > 0; left--) {
    const kind = kindAhead(source);
    if (kind === CBOR_TEXT || kind === CBOR_BYTES) {
      const size = readSize(source, kind, "a value");
      source.at += size;
    } else if (kind === CBOR_LIST || kind === CBOR_MAP) {
      left += readSize(source, kind, "a value") * (kind === CBOR_MAP ? 2 : 1);
    } else {
      readHead(source, kind, "a value");
      // A tag is followed by the item that it speaks of.
      if (kind === 0xc0) left++;
    }
  }
}

export function requireEnd(source: RowSource): void {
  if (source.at !== source.bytes.length) throw damaged({ bytes: source.bytes, at: source.at + 1 }, "the row's end");
}
