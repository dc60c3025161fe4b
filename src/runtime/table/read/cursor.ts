// A cursor is the key of a page's last entry, in base64url. It only ever narrows the ranges of the query that takes it.
import { describe } from "../../errors.js";
import { invalidQuery } from "../../query/leading.js";
import type { IndexInfo } from "../../types.js";

export const CURSOR_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

export function cursorOf(key: Uint8Array): string {
  let cursor = "";
  for (let bit = 0; bit < 8 * key.length; bit += 6) {
    const pair = (key[bit >> 3]! << 8) | (key[(bit >> 3) + 1] ?? 0);
    cursor += CURSOR_DIGITS[(pair >> (10 - (bit & 7))) & 63];
  }
  return cursor;
}

export function keyInCursor(index: IndexInfo, cursor: unknown): Uint8Array {
  const refuse = (): Error =>
    invalidQuery(index, `expected a cursor from a page of this index, got ${describe(cursor)}`);
  if (typeof cursor !== "string" || /[^\w-]/.test(cursor)) throw refuse();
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
