// A codec as lmdb's `keyEncoder`.
import type {
  Database,
  Key as LmdbKey,
  DatabaseOptions as LmdbOptions,
  RootDatabase as LmdbRoot,
  RootDatabaseOptions as LmdbRootOptions,
  RangeOptions,
} from "lmdb";

/** What `lmdbKeys` needs of a generated codec. */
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

/** What `lmdbRange` gives for a forward scan. The property exists in the type alone. */
export interface LmdbForward {
  readonly "made for": "a forward scan";
}

/** In reverse, lmdb wants the ends swapped, and finds nothing if they are not. This makes that a type error. */
export type LmdbReversedTooLate = {
  [Scan in "getRange" | "getKeys" | "getCount" | "getKeysCount"]: (
    options: LmdbForward & RangeOptions & { reverse: true },
  ) => {
    error: "pass reverse to lmdbRange, not beside it";
  };
};

/** An lmdb database that was opened with `lmdbKeys`. */
export type LmdbDatabase<Key extends object, Value = unknown> = LmdbReversedTooLate & Database<Value, Admitted<Key>>;

// lmdb takes a `keyEncoder` for every database, but its types know nothing of the keys that it brings.
declare module "lmdb" {
  function open<Key extends object, Value = unknown>(
    options: LmdbRootOptions & { path?: string; keyEncoder: LmdbKeys<Key> },
  ): LmdbReversedTooLate & LmdbRoot<Value, Admitted<Key>>;
  function open<Key extends object, Value = unknown>(
    path: string,
    options: LmdbRootOptions & { keyEncoder: LmdbKeys<Key> },
  ): LmdbReversedTooLate & LmdbRoot<Value, Admitted<Key>>;
  // lmdb's own signature again, since `ReturnType<typeof open>` reads the last.
  function open<V = any, K extends LmdbKey = LmdbKey>(options: LmdbRootOptions & { path?: string }): LmdbRoot<V, K>;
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
export const BEFORE_ALL_KEYS = /* @__PURE__ */ Uint8Array.of(0, 1);

/** lmdb starts an open scan at a Buffer of `05`, which would hide tables 0 to 4. Our own bounds are no Buffers. */
function isDefaultStart(bytes: Uint8Array): boolean {
  return bytes.length === 1 && bytes[0] === 5 && "readUInt8" in bytes;
}

export function copyKey(key: Uint8Array, target: Uint8Array, start: number): number {
  const bytes = isDefaultStart(key) ? BEFORE_ALL_KEYS : key;
  if (start + bytes.length > target.length) {
    throw new RangeError(`a key or bound of ${bytes.length} bytes is too long for lmdb: lmdbOpen shortens such bounds`);
  }
  target.set(bytes, start);
  return start + bytes.length;
}

/** If other code opened a name first, without a `keyEncoder`, lmdb compares on past a key's `end` and expects zeros. */
export function padded(target: Uint8Array, end: number): number {
  for (let at = Math.min(end + 12, target.length); at > end; ) target[--at] = 0;
  return end;
}

/** The `keyEncoder` option for a codec. Bytes, such as range bounds, pass through as they are. */
export function lmdbKeys<Key>(codec: LmdbCodec<Key>): LmdbKeys<Key> {
  const { encodeInto, decodeFrom } = codec;
  return {
    writeKey(this: { cache?: unknown; cachePuts?: boolean } | undefined, key, target, start) {
      // lmdb calls this on the database. Its cache knows a key object by identity, so an equal key would leave it stale.
      if (this?.cache) this.cachePuts = false;
      return padded(
        target,
        ArrayBuffer.isView(key) ? copyKey(key as Uint8Array, target, start) : encodeInto(key, target, start),
      );
    },
    readKey: decodeFrom,
  };
}
