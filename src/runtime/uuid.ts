import { state } from "./buffers.js";
import { scanBytes, unpackBytes } from "./bytes.js";
import { cutShort, invalidValue, unexpected } from "./errors.js";
import { TAG_RAW } from "./tags.js";
import type { Column } from "./types.js";

/** The bytes of the UUID being written or read. */
export const uuidBytes: Uint8Array = /* @__PURE__ */ new Uint8Array(16);

/** Where each byte's two figures stand in the text. */
export const UUID_PLACES: readonly number[] = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

/** The value of each ASCII hex figure; -1 for any other character. */
export const HEX_VALUES: Int8Array = /* @__PURE__ */ hexValues();

export function hexValues(): Int8Array {
  return new Int8Array(128).map((_, code) => "0123456789abcdef".indexOf(String.fromCharCode(code).toLowerCase()));
}

export function parseUuid(text: string, column: Column): Uint8Array {
  if (text.length !== 36 || text[8] !== "-" || text[13] !== "-" || text[18] !== "-" || text[23] !== "-") {
    throw invalidValue(column, text);
  }
  let codes = 0;
  let values = 0;
  for (let position = 0; position < 16; position++) {
    const place = UUID_PLACES[position]!;
    const high = text.charCodeAt(place);
    const low = text.charCodeAt(place + 1);
    const byte = (HEX_VALUES[high & 0x7f]! << 4) | HEX_VALUES[low & 0x7f]!;
    codes |= high | low;
    values |= byte;
    uuidBytes[position] = byte;
  }
  if (codes > 0x7f || values < 0) throw invalidValue(column, text);
  return uuidBytes;
}

/** The code units of the UUID being read, with its hyphens in place. */
export const uuidUnits: number[] = /* @__PURE__ */ Array.from({ length: 36 }, () => 45);

export function formatUuid(bytes: Uint8Array, start: number): string {
  for (let position = 0; position < 16; position++) {
    const place = UUID_PLACES[position]!;
    const byte = bytes[start + position]!;
    uuidUnits[place] = "0123456789abcdef".charCodeAt(byte >> 4);
    uuidUnits[place + 1] = "0123456789abcdef".charCodeAt(byte & 15);
  }
  return String.fromCharCode.apply(null, uuidUnits);
}

export function readUuid(source: Uint8Array, start: number, end: number, flip: number, column: Column): string {
  if (scanBytes(source, start, end, flip, column) !== 16) throw unexpected(column, start, end);
  unpackBytes(source, start, flip, uuidBytes);
  return formatUuid(uuidBytes, 0);
}

export function readRawUuid(source: Uint8Array, start: number, end: number, column: Column): string {
  if (start >= end || source[start] !== TAG_RAW) throw unexpected(column, start, end);
  if (start + 17 > end) throw cutShort(column, end);
  state.at = start + 17;
  return formatUuid(source, start + 1);
}
