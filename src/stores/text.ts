import { compareBytes } from "../runtime/buffers.js";
import { describe, KeyError } from "../runtime/errors.js";

export type { KeyErrorCode } from "../runtime/errors.js";

/** What this adapter needs of a generated codec. */
export interface TextCodec<Key, Accepted, Columns> {
  readonly name: string;
  encode(key: Accepted): Uint8Array;
  decode(bytes: Uint8Array): Key;
  prefix: (columns: Columns) => Uint8Array;
}

export interface TextKeys<Key, Accepted = Key, Columns = never> {
  encode(key: Accepted): string;
  decode(stored: string): Key;
  /** What all keys with these leading columns start with, for a store that lists by prefix. */
  prefix(columns: Columns): string;
}

const HEX_PAIRS = /* @__PURE__ */ Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

function toHex(bytes: Uint8Array): string {
  let text = "";
  for (const byte of bytes) text += HEX_PAIRS[byte];
  return text;
}

/** Converts between a codec's keys and strings of lower-case hex, which keep their order and their prefixes. */
export function textKeys<Key, Accepted, Columns>(
  codec: TextCodec<Key, Accepted, Columns>,
): TextKeys<Key, Accepted, Columns> {
  return {
    encode: (key) => toHex(codec.encode(key)),
    decode(stored) {
      if (typeof stored !== "string" || stored.length % 2 !== 0 || /[^0-9a-f]/.test(stored)) {
        throw new KeyError(
          "malformed-key",
          `expected pairs of lower-case hex digits, got ${describe(stored)}`,
          codec.name,
        );
      }
      const byteAt = (_: number, at: number): number => Number.parseInt(stored.slice(2 * at, 2 * at + 2), 16);
      return codec.decode(new Uint8Array(stored.length / 2).map(byteAt));
    },
    prefix: (columns) => toHex(codec.prefix(columns)),
  };
}

/** The keys from `start` up to, but without, `end`, as the `list` of a Durable Object's storage takes them. */
export function textRange({ gte, lt }: { gte: Uint8Array; lt: Uint8Array }): { start: string; end: string } {
  return { start: toHex(compareBytes(gte, lt) < 0 ? gte : lt), end: toHex(lt) };
}
