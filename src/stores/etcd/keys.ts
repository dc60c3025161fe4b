// A codec's keys and ranges as etcd's client takes them.

/** What this adapter needs of a generated codec. */
export interface EtcdCodec<Key, Columns> {
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
  prefix?: (columns: Columns) => Uint8Array;
}

export interface EtcdKeys<Key, Columns = never> {
  encode(key: Key): Buffer;
  decode(stored: Uint8Array): Key;
  /** The bytes of the leading columns, for `watch().prefix(...)`. */
  prefix(columns: Columns): Buffer;
}

/** `stm()` tells keys apart by `toString()`. As UTF-8, unlike binary keys read alike, so a key gives its hex instead. */
function asEtcdKey(bytes: Uint8Array): Buffer {
  const key = Buffer.from(bytes);
  const asText = (encoding: BufferEncoding = "hex", start?: number, end?: number): string =>
    Buffer.prototype.toString.call(key, encoding, start, end);
  return Object.defineProperty(key, "toString", { value: asText });
}

/** Converts between a codec's keys and etcd's. Read with `exec()` or `keyBuffers()`: as strings, keys collide. */
export function etcdKeys<Key, Columns = never>(codec: EtcdCodec<Key, Columns>): EtcdKeys<Key, Columns> {
  return {
    encode: (key) => asEtcdKey(codec.encode(key)),
    decode: codec.decode,
    prefix: (columns) => Buffer.from(codec.prefix!(columns)),
  };
}

/** The argument of `inRange`. A range's `lt` is never empty nor a lone `00`, which etcd reads in ways of its own. */
export function etcdRange(range: { gte: Uint8Array; lt: Uint8Array }): { start: Buffer; end: Buffer } {
  return { start: Buffer.from(range.gte), end: Buffer.from(range.lt) };
}
