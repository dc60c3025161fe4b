import { state } from "./buffers.js";
import { cutShort, invalidValue, malformed, unexpected } from "./errors.js";
import { TAG_BYTES, TAG_RAW } from "./tags.js";
import type { Bytes, ColumnInfo, Described } from "./types.js";

/** Spreads 28 bits over four bytes, each with its high bit set. */
export function spreadBits(bits: number): number {
  return 0x80808080 | ((bits << 3) & 0x7f000000) | ((bits << 2) & 0x7f0000) | ((bits << 1) & 0x7f00) | (bits & 0x7f);
}

/** The `checkArgs` of `bytes(n)`. */
export function checkBytesSize(column: ColumnInfo, bytes: Uint8Array): void {
  if (bytes.length > column.args![0]!) throw invalidValue(column, bytes);
}

export function writeBytes(view: DataView, at: number, bytes: Uint8Array, length: number, flip: number): number {
  const mask = -(flip & 1);
  view.setUint8(at++, TAG_BYTES ^ flip);
  let position = 0;
  for (; position + 7 <= length; position += 7, at += 8) {
    const middle = bytes[position + 3]!;
    const high = (bytes[position]! << 20) | (bytes[position + 1]! << 12) | (bytes[position + 2]! << 4) | (middle >> 4);
    const low = (middle << 24) | (bytes[position + 4]! << 16) | (bytes[position + 5]! << 8) | bytes[position + 6]!;
    view.setInt32(at, spreadBits(high) ^ mask);
    view.setInt32(at + 4, spreadBits(low) ^ mask);
  }
  let bits = 0;
  let held = 0;
  while (position < length) {
    bits = (bits << 8) | bytes[position++]!;
    view.setUint8(at++, (0x80 | (bits >> ++held)) ^ flip);
  }
  if (held > 0) view.setUint8(at++, (0x80 | (bits << (7 - held))) ^ flip);
  view.setUint8(at, flip);
  return at + 1;
}

/** Checks a value in groups of seven bits, and gives the number of bytes in it. */
export function scanBytes(source: Uint8Array, start: number, end: number, flip: number, column: Described): number {
  if (start >= end || (source[start]! ^ flip) !== TAG_BYTES) throw unexpected(column, start, end);
  let at = start + 1;
  while (at < end && (source[at]! ^ flip) >= 0x80) at++;
  if (at >= end) throw cutShort(column, end);
  if (source[at] !== flip) throw malformed(column, at, "a group of seven bits lacks its high bit");
  const groups = at - start - 1;
  const padding = -groups & 7;
  if (padding === 7) throw malformed(column, at - 1, "the last group holds no bits of the value");
  if (((source[at - 1]! ^ flip) & ((1 << padding) - 1)) !== 0) {
    throw malformed(column, at - 1, "the padding bits are not zero");
  }
  state.at = at + 1;
  return groups - Math.ceil(groups / 8);
}

/** Fills `bytes` from the groups that follow the tag at `start`. */
export function unpackBytes(source: Uint8Array, start: number, flip: number, bytes: Uint8Array): void {
  let at = start + 1;
  let bits = 0;
  let held = 0;
  for (let position = 0; position < bytes.length; position++) {
    if (held === 0) {
      bits = source[at++]! ^ flip;
      held = 7;
    }
    bits = (bits << 7) | ((source[at++]! ^ flip) & 0x7f);
    bytes[position] = bits >> --held;
  }
}

export function readBytes(
  source: Uint8Array,
  start: number,
  end: number,
  flip: number,
  maxSize: number,
  column: Described,
): Bytes {
  const size = scanBytes(source, start, end, flip, column);
  if (size > maxSize) throw unexpected(column, start, end);
  const bytes = new Uint8Array(size);
  unpackBytes(source, start, flip, bytes);
  return bytes;
}

export function writeRaw(view: DataView, at: number, bytes: Uint8Array, length: number): number {
  view.setUint8(at++, TAG_RAW);
  if (length > 64) new Uint8Array(view.buffer, view.byteOffset + at, length).set(bytes);
  else for (let position = 0; position < length; position++) view.setUint8(at + position, bytes[position]!);
  return at + length;
}

export function readRaw(source: Uint8Array, start: number, end: number, maxSize: number, column: Described): Bytes {
  const size = end - start - 1;
  if (size < 0 || size > maxSize || source[start] !== TAG_RAW) throw unexpected(column, start, end);
  const bytes = new Uint8Array(size);
  if (size > 64) bytes.set(source.subarray(start + 1, end));
  else for (let position = 0; position < size; position++) bytes[position] = source[start + 1 + position]!;
  state.at = end;
  return bytes;
}
