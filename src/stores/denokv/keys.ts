// A codec's keys and ranges as Deno KV takes them.
import { compareBytes, isBytes } from "../../runtime/buffers.js";
import { describe, KeyError } from "../../runtime/errors.js";
import { successor } from "../../runtime/query/draft.js";
import { joinBytes } from "../../tables/store/bytes.js";

/** What this adapter needs of a generated codec. */
export interface DenokvCodec<Key, Accepted> {
  readonly name: string;
  encode(key: Accepted): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

/** A key of one part. */
export type DenokvKey = [Uint8Array];

export interface DenokvKeys<Key, Accepted = Key> {
  encode(key: Accepted): DenokvKey;
  decode(stored: readonly unknown[]): Key;
}

const MAX_KEY_SIZE = 2046;

/** Deno KV escapes each `00`, so that counts twice. */
function storedSize(bytes: Uint8Array): number {
  return bytes.reduce((size, byte) => size + (byte === 0 ? 2 : 1), 0);
}

/** Converts between a codec's keys and Deno KV's. */
export function denokvKeys<Key, Accepted>(codec: DenokvCodec<Key, Accepted>): DenokvKeys<Key, Accepted> {
  return {
    encode(key) {
      const bytes = codec.encode(key);
      if (storedSize(bytes) > MAX_KEY_SIZE) throw new KeyError("key-too-long", keyTooLarge(bytes), codec.name);
      return [bytes];
    },
    decode(stored) {
      const part: unknown = Array.isArray(stored) && stored.length === 1 && stored[0];
      if (isBytes(part)) return codec.decode(part);
      throw new KeyError("malformed-key", `expected a key of one Uint8Array, got ${describe(stored)}`, codec.name);
    },
  };
}

export function keyTooLarge(key: Uint8Array): string {
  return `a key has ${storedSize(key)} bytes, each 00 counting twice, and Deno KV takes ${MAX_KEY_SIZE}`;
}

/** In place of a bound that is too long, the least key above it that fits. No stored key lies between the two. */
function fitted(bound: Uint8Array): Uint8Array {
  let size = 0;
  for (const [at, byte] of bound.entries()) {
    if (size === MAX_KEY_SIZE) return successor(bound, at);
    size += byte === 0 ? 2 : 1;
    if (size > MAX_KEY_SIZE) return joinBytes(bound.subarray(0, at), [1]);
  }
  return bound;
}

/** The selector for `list`. To scan in reverse, pass `{ reverse: true }` beside it. */
export function denokvRange({ gte, lt }: { gte: Uint8Array; lt: Uint8Array }): { start: DenokvKey; end: DenokvKey } {
  return { start: [fitted(compareBytes(gte, lt) < 0 ? gte : lt)], end: [fitted(lt)] };
}

export function fits(key: Uint8Array): boolean {
  return storedSize(key) <= MAX_KEY_SIZE;
}
