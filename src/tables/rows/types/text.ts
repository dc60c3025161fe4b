// `text` in a row. It is kept as written, whatever collation a key gives it.
import { state } from "../../../runtime/buffers.js";
import { describe, invalidValue } from "../../../runtime/errors.js";
import { nativeText } from "../../../runtime/text/native.js";
import { hostDecoder, readCodePoint, SHORT_TEXT, unitList, units, unitsToText } from "../../../runtime/text/read.js";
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
  if (size <= (nativeText ? 24 : SHORT_TEXT)) {
    let bits = 0;
    for (let position = 0; position < size; position++) bits |= bytes[at + position]!;
    const text = bits < 0x80 ? asciiText(bytes, at, size) : alphabetText(bytes, at, at + size);
    if (text !== null) return text;
  }
  return utf8Text(source, at);
}

/** One call of `String.fromCharCode` with all units as its arguments is the quickest way to make a short string. */
export function asciiText(b: Uint8Array, i: number, size: number): string {
  const text = String.fromCharCode;
  // biome-ignore format: a line for each size
  switch (size) {
    case 0: return "";
    case 1: return text(b[i]!);
    case 2: return text(b[i]!, b[i + 1]!);
    case 3: return text(b[i]!, b[i + 1]!, b[i + 2]!);
    case 4: return text(b[i]!, b[i + 1]!, b[i + 2]!, b[i + 3]!);
    case 5: return text(b[i]!, b[i + 1]!, b[i + 2]!, b[i + 3]!, b[i + 4]!);
    case 6: return text(b[i]!, b[i + 1]!, b[i + 2]!, b[i + 3]!, b[i + 4]!, b[i + 5]!);
    case 7: return text(b[i]!, b[i + 1]!, b[i + 2]!, b[i + 3]!, b[i + 4]!, b[i + 5]!, b[i + 6]!);
    case 8: return text(b[i]!, b[i + 1]!, b[i + 2]!, b[i + 3]!, b[i + 4]!, b[i + 5]!, b[i + 6]!, b[i + 7]!);
  }
  // Joining gives a flat string up to twelve units, and a pair of pointers from there on.
  if (size <= 12) return asciiText(b, i, 8) + asciiText(b, i + 8, size - 8);
  const list = unitList(size);
  for (let position = 0; position < size; position++) list[position] = b[i + position]!;
  return text.apply(null, list);
}

/** Short text whose characters have one or two bytes, as those of most alphabets do. Null for all other bytes. */
export function alphabetText(bytes: Uint8Array, start: number, end: number): string | null {
  let count = 0;
  for (let at = start; at < end; count++) {
    const lead = bytes[at++]!;
    if (lead < 0x80) units[count] = lead;
    else if (lead < 0xc2 || lead > 0xdf || at === end || bytes[at]! >> 6 !== 2) return null;
    else units[count] = ((lead & 0x1f) << 6) | (bytes[at++]! & 0x3f);
  }
  return unitsToText(count);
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
