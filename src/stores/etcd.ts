/** What this adapter needs of a generated codec. */
export interface EtcdCodec<Key> {
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

export interface EtcdKeys<Key> {
  encode(key: Key): Buffer;
  decode(stored: Uint8Array): Key;
}

/** Converts between a codec's keys and etcd's. Read with `exec()` or `keyBuffers()`: as strings, keys collide. */
export function etcdKeys<Key>(codec: EtcdCodec<Key>): EtcdKeys<Key> {
  return { encode: (key) => Buffer.from(codec.encode(key)), decode: codec.decode };
}

/** The argument of `inRange`. A range's `lt` is never empty nor a lone `00`, which etcd reads in ways of its own. */
export function etcdRange(range: { gte: Uint8Array; lt: Uint8Array }): { start: Buffer; end: Buffer } {
  return { start: Buffer.from(range.gte), end: Buffer.from(range.lt) };
}
