import { describe, invalidValue, type KeyError } from "../errors.js";
import { TAG_TEXT } from "../tags.js";
import type { ColumnInfo, Described, View } from "../types.js";
import { nativeText } from "./native.js";
import { stageFor } from "./stage.js";

export interface Encoder {
  encodeInto(text: string, target: Uint8Array): { written: number };
}

/** The host's UTF-8 encoder, where it has one. It pays off on long text only. */
export const hostEncoder: Encoder | null = /* @__PURE__ */ findEncoder();

export function findEncoder(): Encoder | null {
  const host = globalThis as { TextEncoder?: new () => Partial<Encoder> };
  const encoder = host.TextEncoder ? new host.TextEncoder() : null;
  return encoder?.encodeInto ? (encoder as Encoder) : null;
}

export function invalidText(column: Described, text: string): KeyError {
  const fault = text.includes("\0") ? "U+0000" : "a lone surrogate";
  return invalidValue(column, text, `${fault} in ${describe(text)}`);
}

export function textTooLong(column: Described, text: string, size: number): KeyError {
  return invalidValue(column, text, `${size} bytes: ${describe(text)}`);
}

/** The `checkArgs` of `text(n)`. The tag and the closing zero are no part of the size. */
export function checkTextSize(column: ColumnInfo, text: string, size: number): void {
  if (size - 2 > column.args![0]!) throw textTooLong(column, text, size - 2);
}

/** Writes the first `length` code units of the text. */
export function writeText(
  view: View,
  at: number,
  text: string,
  length: number,
  flip: number,
  column: Described,
): number {
  if (length > 48 && hostEncoder !== null) return writeLongText(view, at, text.slice(0, length), flip, column);
  // ASCII is gathered in `word` and stored four bytes at a time. The last word's unfilled byte is the closing zero.
  const mask = -(flip & 1);
  let word: number = TAG_TEXT;
  let filled = 8;
  let next = at;
  for (let position = 0; position < length; position++) {
    const unit = text.charCodeAt(position);
    if (unit > 0x7f || unit === 0) {
      view.setInt32(next, word ^ mask, true);
      return writeUnits(view, at + 1 + position, text, position, length, flip, column);
    }
    word |= unit << filled;
    filled += 8;
    if (filled === 32) {
      view.setInt32(next, word ^ mask, true);
      next += 4;
      word = 0;
      filled = 0;
    }
  }
  view.setInt32(next, word ^ mask, true);
  return at + length + 2;
}

/** Writes text as UTF-8, from its code unit at `first` on, and then the closing zero. */
export function writeUnits(
  view: DataView,
  at: number,
  text: string,
  first: number,
  length: number,
  flip: number,
  column: Described,
): number {
  for (let position = first; position < length; position++) {
    const unit = text.charCodeAt(position);
    if (unit < 0x80 && unit !== 0) view.setUint8(at++, unit ^ flip);
    else {
      const mask = -(flip & 1);
      if (unit === 0) throw invalidText(column, text);
      if (unit < 0x800) {
        view.setUint16(at, (0xc080 | ((unit >> 6) << 8) | (unit & 0x3f)) ^ mask);
        at += 2;
      } else if (unit < 0xd800 || unit > 0xdfff) {
        view.setInt32(at, (0xe0808000 | ((unit >> 12) << 24) | ((unit & 0xfc0) << 10) | ((unit & 0x3f) << 8)) ^ mask);
        at += 3;
      } else {
        const point = text.codePointAt(position++)!;
        if (point <= 0xffff) throw invalidText(column, text);
        const bits = ((point >> 18) << 24) | ((point & 0x3f000) << 4) | ((point & 0xfc0) << 2) | (point & 0x3f);
        view.setInt32(at, (0xf0808080 | bits) ^ mask);
        at += 4;
      }
    }
  }
  view.setUint8(at, flip);
  return at + 1;
}

export function writeLongText(view: View, at: number, text: string, flip: number, column: Described): number {
  view.setUint8(at++, TAG_TEXT ^ flip);
  const room = 3 * text.length;
  const staged = nativeText ? null : stageFor(room);
  const size = staged
    ? hostEncoder!.encodeInto(text, staged.bytes).written
    : nativeText!.utf8Write.call(view.bytes, text, at, Math.min(room, view.size - at));
  // The host silently writes U+FFFD for a lone surrogate. Only text that is not all ASCII can hold one.
  if (text.includes("\0") || (size !== text.length && /\p{Cs}/u.test(text))) throw invalidText(column, text);
  if (staged || flip !== 0) {
    const [from, start] = staged ? [staged.view, 0] : [view, at];
    const mask = -(flip & 1);
    for (let offset = 0; offset < size; offset += 4) {
      view.setInt32(at + offset, from.getInt32(start + offset, true) ^ mask, true);
    }
  }
  view.setUint8(at + size, flip);
  return at + size + 1;
}
