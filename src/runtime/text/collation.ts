import { malformed } from "../errors.js";
import type { ColumnInfo } from "../types.js";

export function isCapital(code: number): boolean {
  return code >= 0x41 && code <= 0x5a;
}

/** Lowers A to Z in text that is already written. That is safe byte by byte: UTF-8 uses ASCII bytes for nothing else. */
export function foldCase(view: DataView, start: number, end: number, flip: number): void {
  for (let at = start; at < end; at++) {
    const byte = view.getUint8(at);
    if (isCapital(byte ^ flip)) view.setUint8(at, byte ^ 0x20);
  }
}

export function checkFolded(source: Uint8Array, start: number, end: number, flip: number, column: ColumnInfo): void {
  for (let at = start; at < end; at++) {
    if (isCapital(source[at]! ^ flip)) throw malformed(column, at, "folded text holds a capital");
  }
}

export function trimmedLength(text: string): number {
  let length = text.length;
  while (length > 0 && text.charCodeAt(length - 1) === 0x20) length--;
  return length;
}

/** Compares by code point, as the bytes do. */
export function compareText(a: string, aLength: number, b: string, bLength: number, nocase: boolean): number {
  const shared = Math.min(aLength, bLength);
  for (let position = 0; position < shared; position++) {
    let left = a.charCodeAt(position);
    let right = b.charCodeAt(position);
    if (left === right) continue;
    if (nocase) {
      if (isCapital(left)) left += 0x20;
      if (isCapital(right)) right += 0x20;
      if (left === right) continue;
    }
    // A surrogate is half of a code point above U+FFFF, so it must rank above every other code unit.
    return (left >> 11 === 0x1b ? left + 0x10000 : left) - (right >> 11 === 0x1b ? right + 0x10000 : right);
  }
  return aLength - bLength;
}
