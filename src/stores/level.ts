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

/** level keeps every encoding that it meets, so each codec gets only one. */
const encodings = /* @__PURE__ */ new WeakMap<object, unknown>();
let made = 0;

/** The `keyEncoding` option for a codec. Bytes, such as range bounds, pass through as they are. */
export function levelKeys<Key>(codec: LevelCodec<Key>): LevelKeys<Key> {
  if (!encodings.has(codec)) {
    const encoding: LevelKeys<Key> = {
      // Two schemas may each have an index of this name.
      name: `centimal-${codec.name}-${++made}`,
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
