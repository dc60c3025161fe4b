// A cursor is the key of a page's last entry, in base64url. It only ever narrows the ranges of the query that takes it.
import { describe } from "../../runtime/errors.js";
import { invalidQuery } from "../../runtime/query/leading.js";
import type { IndexInfo } from "../../runtime/types.js";
import { bytesAsText } from "../store/bytes.js";

export const CURSOR_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/** In characters. A cursor may come from a stranger, so a longer one is refused unread. It holds a key of 768 KiB. */
export const MAX_CURSOR_LENGTH: number = 2 ** 20;

export function cursorOf(key: Uint8Array): string {
  const digits: number[] = [];
  for (let bit = 0; bit < 8 * key.length; bit += 6) {
    const at = bit >> 3;
    const pair = (key[at]! << 8) | (at + 1 < key.length ? key[at + 1]! : 0);
    digits.push(CURSOR_DIGITS.charCodeAt((pair >> (10 - (bit & 7))) & 63));
  }
  return digits.length > 4096 ? bytesAsText(new Uint8Array(digits)) : String.fromCharCode.apply(null, digits);
}

export function keyInCursor(index: IndexInfo, cursor: unknown): Uint8Array {
  const refuse = (): Error =>
    invalidQuery(index, `expected a cursor from a page of this index, got ${describe(cursor)}`);
  if (typeof cursor !== "string") throw refuse();
  if (cursor.length > MAX_CURSOR_LENGTH)
    throw invalidQuery(index, `expected a cursor of at most ${MAX_CURSOR_LENGTH} characters, got ${cursor.length}`);
  if (/[^\w-]/.test(cursor)) throw refuse();
  const key = new Uint8Array(Math.floor((cursor.length * 6) / 8)).map((_, at) => {
    const digit = Math.floor((8 * at) / 6);
    const pair = (CURSOR_DIGITS.indexOf(cursor[digit]!) << 6) | CURSOR_DIGITS.indexOf(cursor[digit + 1]!);
    return pair >> (4 - ((8 * at) % 6));
  });
  try {
    index.decode(key);
  } catch {
    throw refuse();
  }
  if (cursorOf(key) !== cursor) throw refuse();
  return key;
}
