import type { Database, Key as LmdbKey, DatabaseOptions as LmdbOptions, RangeOptions } from "lmdb";

/** What this adapter needs of a generated codec. */
export interface LmdbCodec<Key> {
  encodeInto(key: Key, target: Uint8Array, offset: number): number;
  decodeFrom(source: Uint8Array, start: number, end: number): Key;
}

export interface LmdbKeys<Key> {
  writeKey(key: Key | Uint8Array, target: Uint8Array, start: number): number;
  readKey(source: Uint8Array, start: number, end: number): Key;
}

/** lmdb's types allow no object as a key. This resolves to `Key`, in a form that its constraint accepts. */
export type Admitted<Key extends object> = Key extends unknown ? (object extends Key ? LmdbKey : Key) : never;

/** An lmdb database whose keys are a codec's. */
export type LmdbDatabase<Key extends object, Value = unknown> = Database<Value, Admitted<Key>>;

// lmdb takes `keyEncoder` for every database, but types it for the root alone.
declare module "lmdb" {
  interface RootDatabase<V, K> {
    openDB<Key extends object, Value = V>(
      options: LmdbOptions & { name: string; keyEncoder: LmdbKeys<Key> },
    ): LmdbDatabase<Key, Value>;
    openDB<Key extends object, Value = V>(
      name: string,
      options: LmdbOptions & { keyEncoder: LmdbKeys<Key> },
    ): LmdbDatabase<Key, Value>;
  }
}

/** Below every key, and above a lone `00`, which stays free for lmdb's `sharedStructuresKey`. */
const BEFORE_ALL_KEYS = /* @__PURE__ */ Uint8Array.of(0, 1);

/** lmdb starts an open scan at a Buffer of `05`, which would hide tables 0 to 4. Our own bounds are no Buffers. */
function isDefaultStart(bytes: Uint8Array): boolean {
  return bytes.length === 1 && bytes[0] === 5 && "readUInt8" in bytes;
}

/** The `keyEncoder` option for a codec. Bytes, such as range bounds, pass through as they are. */
export function lmdbKeys<Key>(codec: LmdbCodec<Key>): LmdbKeys<Key> {
  const { encodeInto, decodeFrom } = codec;
  return {
    writeKey(key, target, start) {
      if (!ArrayBuffer.isView(key)) return encodeInto(key, target, start);
      const bytes = isDefaultStart(key as Uint8Array) ? BEFORE_ALL_KEYS : (key as Uint8Array);
      target.set(bytes, start);
      return start + bytes.length;
    },
    readKey: decodeFrom,
  };
}

export interface LmdbBounds {
  start: Uint8Array;
  end: Uint8Array;
  exclusiveStart: boolean;
  inclusiveEnd: boolean;
}

/** A bound that ends in `00` lies just after the bytes before it. Said that way, it fits wherever the key does. */
function shorten(bound: Uint8Array): { bytes: Uint8Array; justAfter: boolean } {
  const justAfter = bound.length > 1 && bound[bound.length - 1] === 0;
  return { bytes: new Uint8Array(justAfter ? bound.subarray(0, -1) : bound), justAfter };
}

/** Options for `getRange`, `getKeys` and `getCount`. Others, such as `limit`, are passed on. */
export function lmdbRange<Options extends Omit<RangeOptions, keyof LmdbBounds> = Record<never, never>>(
  range: { gte: Uint8Array; lt: Uint8Array },
  options?: Options,
): Options & LmdbBounds {
  const low = shorten(range.gte);
  const high = shorten(range.lt);
  const bounds: LmdbBounds = options?.reverse
    ? { start: high.bytes, exclusiveStart: !high.justAfter, end: low.bytes, inclusiveEnd: !low.justAfter }
    : { start: low.bytes, exclusiveStart: low.justAfter, end: high.bytes, inclusiveEnd: high.justAfter };
  return { ...(options as Options), ...bounds };
}
