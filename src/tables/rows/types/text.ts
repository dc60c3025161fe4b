// `text` in a row. It is kept as written, whatever collation a key gives it.
import { state } from "../../../runtime/buffers.js";
import { describe, invalidValue } from "../../../runtime/errors.js";
import { nativeText } from "../../../runtime/text/native.js";
import { hostDecoder, readCodePoint, SHORT_TEXT, units, unitsToText } from "../../../runtime/text/read.js";
import { hostEncoder, textTooLong } from "../../../runtime/text/write.js";
import type { Described } from "../../../runtime/types.js";
import { CBOR_TEXT } from "../cbor/heads.js";
import { damaged, type RowSource, readSize } from "../cbor/read.js";
import { fillHead, headSize, makeRoom, type RowTarget } from "../cbor/write.js";

/** The host's own test, where it has one. */
export const hostIsWellFormed: ((this: string) => boolean) | undefined = /* @__PURE__ */ Reflect.get(
  /* @__PURE__ */ Object(""),
  "isWellFormed",
);

export function hasLoneSurrogate(text: string): boolean {
  return hostIsWellFormed ? !hostIsWellFormed.call(text) : /\p{Cs}/u.test(text);
}

export function loneSurrogateIn(text: string): string {
  return `a lone surrogate in ${describe(text)}, which toWellFormed() would replace`;
}

/** `most` is a size in bytes. */
export function checkRowText(text: string, field: Described, most: number = Infinity): string {
  if (hasLoneSurrogate(text)) throw invalidValue(field, text, loneSurrogateIn(text));
  if (3 * text.length > most && utf8Size(text) > most) throw textTooLong(field, text, utf8Size(text));
  return text;
}

/** For a field that a key holds. */
export function checkKeyedText(text: string, field: Described, most: number = Infinity): string {
  if (text.includes("\0")) throw invalidValue(field, text, `U+0000, which no key can hold, in ${describe(text)}`);
  return checkRowText(text, field, most);
}

export function utf8Size(text: string): number {
  let size = text.length;
  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    // Each half of a surrogate pair counts for two of its four bytes.
    if (unit > 0x7f) size += unit < 0x800 || unit >> 11 === 0x1b ? 1 : 2;
  }
  return size;
}

export function writeRowText(target: RowTarget, text: string): void {
  const { length } = text;
  makeRoom(target, 3 * length + 9);
  const { bytes, at: start } = target;
  // The size is known only at the end. Room is kept for the head that ASCII would have.
  const kept = headSize(length);
  const from = start + kept;
  if (length > 24 && nativeText) target.at = from + nativeText.utf8Write.call(bytes, text, from, 3 * length);
  else if (length > 64 && hostEncoder) target.at = from + hostEncoder.encodeInto(text, bytes.subarray(from)).written;
  else target.at = putUtf8(bytes, from, text);
  fillHead(target, start, kept, CBOR_TEXT, target.at - from);
}

export function putUtf8(bytes: Uint8Array, at: number, text: string): number {
  for (let position = 0; position < text.length; position++) {
    const unit = text.charCodeAt(position);
    if (unit < 0x80) {
      bytes[at++] = unit;
      continue;
    }
    const point = text.codePointAt(position)!;
    let following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
    if (following === 3) position++;
    // The first byte starts with a one for each byte of the sequence.
    bytes[at++] = (0xff80 >> following) | (point >> (6 * following));
    while (following-- > 0) bytes[at++] = 0x80 | ((point >> (6 * following)) & 0x3f);
  }
  return at;
}

export function readRowText(source: RowSource): string {
  const { bytes } = source;
  let at = source.at + 1;
  let size = bytes[at - 1]! - CBOR_TEXT;
  // Unless the head itself holds the size.
  if (!(size >= 0 && size < 24 && at + size <= bytes.length)) {
    size = readSize(source, CBOR_TEXT, "text");
    at = source.at;
  }
  source.at = at + size;
  return (size <= (nativeText ? 32 : SHORT_TEXT) ? shortText(bytes, at, at + size) : null) ?? utf8Text(source, at);
}

/** Decodes characters of up to three bytes. It gives null for all else, which includes bytes that are not UTF-8. */
export function shortText(bytes: Uint8Array, at: number, end: number): string | null {
  let count = 0;
  while (at < end) {
    let unit = bytes[at++]!;
    if (unit >= 0x80) {
      const isLonger = unit >= 0xe0;
      if (unit < 0xc2 || unit > 0xef || at === end || bytes[at]! >> 6 !== 2) return null;
      unit = ((unit & 0x1f) << 6) | (bytes[at++]! & 0x3f);
      if (isLonger) {
        if (at === end || bytes[at]! >> 6 !== 2) return null;
        unit = (unit << 6) | (bytes[at++]! & 0x3f);
        // Too long a form, or a surrogate.
        if (unit < 0x800 || unit >> 11 === 0x1b) return null;
      }
    }
    units[count++] = unit;
  }
  return textOfUnits(count);
}

/** One call of `String.fromCharCode` with all units as its arguments is the quickest way to make a short string. */
export function textOfUnits(count: number): string {
  const text = String.fromCharCode;
  const u = units;
  // biome-ignore format: a line for each count
  switch (count) {
    case 1: return text(u[0]!);
    case 2: return text(u[0]!, u[1]!);
    case 3: return text(u[0]!, u[1]!, u[2]!);
    case 4: return text(u[0]!, u[1]!, u[2]!, u[3]!);
    case 5: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!);
    case 6: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!);
    case 7: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!);
    case 8: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!);
    case 9: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!);
    case 10: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!, u[9]!);
    case 11: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!, u[9]!, u[10]!);
    case 12: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!, u[9]!, u[10]!, u[11]!);
    case 13: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!, u[9]!, u[10]!, u[11]!, u[12]!);
    case 14: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!, u[9]!, u[10]!, u[11]!, u[12]!, u[13]!);
    case 15: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!, u[9]!, u[10]!, u[11]!, u[12]!, u[13]!, u[14]!);
    case 16: return text(u[0]!, u[1]!, u[2]!, u[3]!, u[4]!, u[5]!, u[6]!, u[7]!, u[8]!, u[9]!, u[10]!, u[11]!, u[12]!, u[13]!, u[14]!, u[15]!);
    default: return unitsToText(count);
  }
}

/** The text from `start` up to where the source stands. */
export function utf8Text(source: RowSource, start: number): string {
  const { bytes, at: end } = source;
  // This puts U+FFFD in place of bad bytes, so text that holds one is read again strictly.
  const lenient = nativeText?.utf8Slice.call(bytes, start, end);
  if (lenient !== undefined && !lenient.includes("\ufffd")) return lenient;
  try {
    if (hostDecoder) return hostDecoder.decode(bytes.slice(start, end));
    let text = "";
    for (let at = start; at < end; ) {
      const isAscii = bytes[at]! < 0x80;
      const unnamed = { index: "", name: "", expected: "" };
      text += String.fromCodePoint(isAscii ? bytes[at]! : readCodePoint(bytes, at, end, 0, unnamed));
      at = isAscii ? at + 1 : state.at;
    }
    return text;
  } catch {
    throw damaged(source, "UTF-8");
  }
}
