// A cursor is the key of a page's last entry, in base64url. It only ever narrows the ranges of the query that takes it.
import { describe } from "../../runtime/errors.js";
import { invalidQuery } from "../../runtime/query/leading.js";
import type { IndexInfo } from "../../runtime/types.js";
import { BASE64_URL_DIGITS, base64AsBytes, bytesAsBase64 } from "../store/base64.js";
import { decodedOrNull } from "../store/errors.js";

/** In characters. A cursor may come from a stranger, so a longer one is refused unread. It holds a key of 768 KiB. */
export const MAX_CURSOR_LENGTH: number = 2 ** 20;

export function cursorOf(key: Uint8Array): string {
  return bytesAsBase64(key, BASE64_URL_DIGITS);
}

export function keyInCursor(index: IndexInfo, cursor: unknown): Uint8Array {
  const refuse = (): Error =>
    invalidQuery(index, `expected a cursor from a page of this index, got ${describe(cursor)}`);
  if (typeof cursor !== "string") throw refuse();
  if (cursor.length > MAX_CURSOR_LENGTH)
    throw invalidQuery(index, `expected a cursor of at most ${MAX_CURSOR_LENGTH} characters, got ${cursor.length}`);
  const key = base64AsBytes(cursor, BASE64_URL_DIGITS);
  if (key === null || decodedOrNull(index, key) === null) throw refuse();
  return key;
}
