// Base64 (RFC 4648). Not every runtime has it for bytes.
import type { Bytes } from "../../runtime/types.js";
import { bytesAsText } from "./bytes.js";

export const BASE64_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

export const BASE64_URL_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/** Without the padding. */
export function bytesAsBase64(bytes: Uint8Array, digits: string): string {
  const codes = new Uint8Array(Math.ceil((8 * bytes.length) / 6));
  for (let place = 0; place < codes.length; place++) {
    const at = (3 * place) >> 2;
    const pair = (bytes[at]! << 8) | (at + 1 < bytes.length ? bytes[at + 1]! : 0);
    codes[place] = digits.charCodeAt((pair >> (10 - ((6 * place) & 7))) & 63);
  }
  return bytesAsText(codes);
}

/** The reverse of `bytesAsBase64`. It gives null for any text that this would not have written. */
export function base64AsBytes(text: string, digits: string): Bytes | null {
  const bytes = new Uint8Array(Math.floor((6 * text.length) / 8));
  let [pending, bits] = [0, 0];
  for (let place = 0, at = 0; place < text.length; place++) {
    const digit = digits.indexOf(text[place]!);
    if (digit < 0) return null;
    pending = (pending << 6) | digit;
    bits += 6;
    if (bits < 8) continue;
    bits -= 8;
    bytes[at++] = pending >> bits;
    pending &= (1 << bits) - 1;
  }
  return bits < 6 && pending === 0 ? bytes : null;
}
