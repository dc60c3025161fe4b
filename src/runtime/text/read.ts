import { state } from "../buffers.js";
import { cutShort, malformed, unexpected } from "../errors.js";
import { TAG_TEXT } from "../tags.js";
import type { Described } from "../types.js";
import { nativeText } from "./native.js";
import { stageFor } from "./stage.js";

export interface Decoder {
  decode(bytes: Uint8Array): string;
}

/** The host's UTF-8 decoder, where it has one that can be strict. It pays off on long text only. */
export const hostDecoder: Decoder | null = /* @__PURE__ */ findDecoder();

export function findDecoder(): Decoder | null {
  const host = globalThis as unknown as { TextDecoder: new (label: string, options: object) => Decoder };
  try {
    return new host.TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  } catch {
    return null;
  }
}

export const SHORT_TEXT = 64;

/** `String.fromCharCode.apply` wants an array of just the right length, so one is kept for each short length. */
export const unitLists: number[][] = [];

export function unitList(length: number): number[] {
  while (unitLists.length <= length) unitLists.push(Array.from(unitLists, () => 0));
  return unitLists[length]!;
}

/** The code units of the text being read. There is one place more, for a surrogate pair that starts in the last. */
export const units: Uint16Array = /* @__PURE__ */ new Uint16Array(SHORT_TEXT + 1);

export function unitsToText(count: number): string {
  const list = unitList(count);
  for (let position = 0; position < count; position++) list[position] = units[position]!;
  return String.fromCharCode.apply(null, list);
}

export function readText(source: Uint8Array, start: number, end: number, flip: number, column: Described): string {
  if (start >= end || (source[start]! ^ flip) !== TAG_TEXT) throw unexpected(column, start, end);
  const long = end - start > SHORT_TEXT ? readLongText(source, start + 1, end, flip) : null;
  if (long !== null) return long;
  let at = start + 1;
  let text = "";
  let count = 0;
  for (;;) {
    if (at >= end) throw cutShort(column, end);
    const lead = source[at++]! ^ flip;
    if (lead === 0) break;
    if (lead < 0x80) units[count++] = lead;
    else {
      const point = readCodePoint(source, at - 1, end, flip, column);
      at = state.at;
      if (point > 0xffff) units[count++] = 0xd7c0 + (point >> 10);
      units[count++] = point > 0xffff ? 0xdc00 | (point & 0x3ff) : point;
    }
    if (count >= SHORT_TEXT) {
      text += unitsToText(count);
      count = 0;
    }
  }
  state.at = at;
  return text + unitsToText(count);
}

/** Reads a sequence of two to four bytes, refusing overlong forms and surrogates. */
export function readCodePoint(source: Uint8Array, start: number, end: number, flip: number, column: Described): number {
  if (start >= end) throw cutShort(column, end);
  const lead = source[start]! ^ flip;
  const size = lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
  if (lead < 0xc2 || lead > 0xf4) throw malformed(column, start, "the text is not UTF-8");
  let point = lead & (0x7f >> size);
  for (let at = start + 1; at < start + size; at++) {
    if (at >= end) throw cutShort(column, end);
    const byte = source[at]! ^ flip;
    if ((byte & 0xc0) !== 0x80) throw malformed(column, at, "the text is not UTF-8");
    point = (point << 6) | (byte & 0x3f);
  }
  if (size === 3 ? point < 0x800 || point >> 11 === 0x1b : size === 4 && (point < 0x10000 || point > 0x10ffff)) {
    throw malformed(column, start, "the text is not UTF-8");
  }
  state.at = start + size;
  return point;
}

/** Reads text with the host's decoder. Null if there is none or the bytes are bad: `readText` then names the fault. */
export function readLongText(source: Uint8Array, start: number, end: number, flip: number): string | null {
  if (nativeText !== null && flip === 0) {
    // The search may pass `end`, but only in bytes that are no key, and what it finds there is not used.
    const stop = nativeText.indexOf.call(source, 0, start);
    if (stop < 0 || stop >= end) return null;
    const text = nativeText.utf8Slice.call(source, start, stop);
    state.at = stop + 1;
    // It puts U+FFFD in place of bad bytes, so text that holds one goes on to the strict decoder.
    if (!text.includes("\ufffd")) return text;
  }
  if (hostDecoder === null) return null;
  const rest = new Uint8Array(source.buffer, source.byteOffset + start, end - start);
  const size = rest.indexOf(flip);
  if (size < 0) return null;
  const { bytes, view: staged } = stageFor(size);
  bytes.set(rest.subarray(0, size));
  if (flip !== 0) for (let at = 0; at < size; at += 4) staged.setInt32(at, ~staged.getInt32(at, true), true);
  state.at = start + size + 1;
  try {
    return hostDecoder.decode(bytes.subarray(0, size));
  } catch {
    return null;
  }
}
