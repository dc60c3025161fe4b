// Keys and values as a SQL store selects them: in one text, which every driver passes on unchanged and at little cost.
import { NO_BYTES, pooledBytes } from "./bytes.js";
import type { StoreRead } from "./contract.js";

/** By character code: the value of a hex digit, or -1. */
export const DIGIT_VALUES: Int8Array = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) =>
  "0123456789abcdef".indexOf(String.fromCharCode(code).toLowerCase()),
);

/**
 * Reads "x", and then each key and each value in hex with a comma after it. The letter keeps a client from taking the
 * text for a number, or for nothing. It gives undefined for anything else.
 */
export function unpackedPairs(text: unknown): StoreRead[] | undefined {
  if (typeof text !== "string" || text[0] !== "x") return undefined;
  const pairs: StoreRead[] = [];
  for (let start = 1; start < text.length; ) {
    const keyEnd = text.indexOf(",", start);
    const valueEnd = text.indexOf(",", keyEnd + 1);
    if (keyEnd < 0 || valueEnd < 0) return undefined;
    const key = bytesBetween(text, start, keyEnd);
    const value = bytesBetween(text, keyEnd + 1, valueEnd);
    if (!key || !value) return undefined;
    pairs.push({ key, value });
    start = valueEnd + 1;
  }
  return pairs;
}

export function bytesBetween(hex: string, start: number, end: number): Uint8Array | undefined {
  if (start === end) return NO_BYTES;
  const bytes = pooledBytes((end - start) >> 1);
  let faults = -((end - start) & 1);
  for (let at = 0, from = start; at < bytes.length; at++, from += 2) {
    const byte = ((DIGIT_VALUES[hex.charCodeAt(from)] ?? -1) << 4) | (DIGIT_VALUES[hex.charCodeAt(from + 1)] ?? -1);
    faults |= byte;
    bytes[at] = byte;
  }
  return faults < 0 ? undefined : bytes;
}
