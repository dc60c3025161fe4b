/** What this adapter needs of a generated codec. */
export interface LevelCodec<Key> {
  name: string;
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

export interface LevelKeys<Key> {
  name: string;
  format: "view";
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

/** The keys of a level database. */
export type LevelKeyOf<Database> = Database extends { keyEncoding(): { decode: (data: never) => infer Key } }
  ? Key
  : never;

// An iterator may seek to a key or to bytes, such as a prefix. level's types allow only what its range was given in.
// @ts-ignore where abstract-level is not among a project's own dependencies, there is nothing to add to
declare module "abstract-level" {
  interface AbstractIterator<TDatabase, K, V> {
    seek(target: K | Uint8Array | LevelKeyOf<TDatabase>): void;
  }
  interface AbstractKeyIterator<TDatabase, K> {
    seek(target: K | Uint8Array | LevelKeyOf<TDatabase>): void;
  }
  interface AbstractValueIterator<TDatabase, K, V> {
    seek(target: K | Uint8Array | LevelKeyOf<TDatabase>): void;
  }
}

/** level keeps every encoding that it meets, so each codec gets only one. */
const encodings = /* @__PURE__ */ new WeakMap<object, unknown>();

/** level knows an encoding by its name. The count is global, since a program may hold several copies of this file. */
function uniqueName(index: string): string {
  const counts = globalThis as Record<symbol, number | undefined>;
  const made = Symbol.for("centimal.levelKeys");
  counts[made] = (counts[made] ?? 0) + 1;
  return `centimal-${index}#${counts[made]}`;
}

/** The `keyEncoding` option for a codec. Bytes, such as range bounds, pass through as they are. */
export function levelKeys<Key>(codec: LevelCodec<Key>): LevelKeys<Key> {
  if (!encodings.has(codec)) {
    const encoding: LevelKeys<Key> = {
      name: uniqueName(codec.name),
      format: "view",
      encode: (key) => (ArrayBuffer.isView(key) ? (key as unknown as Uint8Array) : codec.encode(key)),
      decode: codec.decode,
    };
    encodings.set(codec, encoding);
  }
  return encodings.get(codec) as LevelKeys<Key>;
}

/**
 * Options for `iterator`, `keys`, `values` and `clear`. A plain range works too, but level then types the keys that
 * it returns as bytes. This also picks the index, where a database holds several.
 */
export function levelRange<Key, Options extends object = Record<never, never>>(
  codec: LevelCodec<Key>,
  range: { gte: Uint8Array; lt: Uint8Array },
  options?: Options & { reverse?: boolean; limit?: number },
): Options & { gte: Key; lt: Key; keyEncoding: LevelKeys<Key> } {
  return { ...(options as Options), gte: range.gte as Key, lt: range.lt as Key, keyEncoding: levelKeys(codec) };
}
