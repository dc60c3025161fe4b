import { state } from "./buffers.js";
import { scanBytes } from "./bytes.js";
import { cutShort, invalidValue, unexpected } from "./errors.js";
import { TAG_BYTES, TAG_RAW } from "./tags.js";
import type { Described } from "./types.js";
import { wordAt } from "./words.js";

/** The bytes of the UUID being written. */
export const uuidBytes: Uint8Array = /* @__PURE__ */ new Uint8Array(16);

/** Where each byte's two hex digits stand in the text. */
export const UUID_PLACES: readonly number[] = [0, 2, 4, 6, 9, 11, 14, 16, 19, 21, 24, 26, 28, 30, 32, 34];

/** The value of each ASCII hex digit; -1 for any other character. */
export const HEX_VALUES: Int8Array = /* @__PURE__ */ hexValues();

export function hexValues(): Int8Array {
  return new Int8Array(128).map((_, code) => "0123456789abcdef".indexOf(String.fromCharCode(code).toLowerCase()));
}

export function parseUuid(text: string, column: Described): Uint8Array {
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

export const HEX_UNITS: Uint8Array = /* @__PURE__ */ Uint8Array.from("0123456789abcdef", (figure) =>
  figure.charCodeAt(0),
);

/** The text of four 32-bit words. One call that makes the whole string is quicker than any loop. */
export function uuidText(a: number, b: number, c: number, d: number): string {
  const hex = HEX_UNITS;
  // biome-ignore format: a row for every two bytes
  return String.fromCharCode(
    hex[a >>> 28]!, hex[(a >> 24) & 15]!, hex[(a >> 20) & 15]!, hex[(a >> 16) & 15]!,
    hex[(a >> 12) & 15]!, hex[(a >> 8) & 15]!, hex[(a >> 4) & 15]!, hex[a & 15]!, 45,
    hex[b >>> 28]!, hex[(b >> 24) & 15]!, hex[(b >> 20) & 15]!, hex[(b >> 16) & 15]!, 45,
    hex[(b >> 12) & 15]!, hex[(b >> 8) & 15]!, hex[(b >> 4) & 15]!, hex[b & 15]!, 45,
    hex[c >>> 28]!, hex[(c >> 24) & 15]!, hex[(c >> 20) & 15]!, hex[(c >> 16) & 15]!, 45,
    hex[(c >> 12) & 15]!, hex[(c >> 8) & 15]!, hex[(c >> 4) & 15]!, hex[c & 15]!,
    hex[d >>> 28]!, hex[(d >> 24) & 15]!, hex[(d >> 20) & 15]!, hex[(d >> 16) & 15]!,
    hex[(d >> 12) & 15]!, hex[(d >> 8) & 15]!, hex[(d >> 4) & 15]!, hex[d & 15]!,
  );
}

/** Joins four groups of seven bits, a byte each, into 28 bits. */
export function gatherBits(word: number): number {
  return ((word >> 3) & 0xfe00000) | ((word >> 2) & 0x1fc000) | ((word >> 1) & 0x3f80) | (word & 0x7f);
}

export function readUuid(source: Uint8Array, start: number, end: number, flip: number, column: Described): string {
  if (start + 21 <= end && (source[start]! ^ flip) === TAG_BYTES) {
    const mask = -(flip & 1);
    const first = wordAt(source, start + 1) ^ mask;
    const second = wordAt(source, start + 5) ^ mask;
    const third = wordAt(source, start + 9) ^ mask;
    const fourth = wordAt(source, start + 13) ^ mask;
    // Three groups, of which the last has five bits of padding, then the closing zero.
    const last = wordAt(source, start + 17) ^ mask;
    if ((~(first & second & third & fourth) & 0x80808080) === 0 && (last & 0x80809fff) === (0x80808000 | 0)) {
      const b = gatherBits(second);
      const c = gatherBits(third);
      const d = gatherBits(fourth);
      state.at = start + 21;
      return uuidText(
        (gatherBits(first) << 4) | (b >> 24),
        (b << 8) | (c >> 20),
        (c << 12) | (d >> 16),
        (d << 16) | (gatherBits(last) >> 12),
      );
    }
  }
  scanBytes(source, start, end, flip, column);
  throw unexpected(column, start, end);
}

export function readRawUuid(source: Uint8Array, start: number, end: number, column: Described): string {
  if (start >= end || source[start] !== TAG_RAW) throw unexpected(column, start, end);
  if (start + 17 > end) throw cutShort(column, end);
  state.at = start + 17;
  return uuidText(
    wordAt(source, start + 1),
    wordAt(source, start + 5),
    wordAt(source, start + 9),
    wordAt(source, start + 13),
  );
}
