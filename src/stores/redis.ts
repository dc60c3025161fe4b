/** What this adapter needs of a generated codec. */
export interface RedisCodec<Key> {
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
}

export interface RedisKeys<Key> {
  encode(key: Key): Buffer;
  decode(member: Uint8Array): Key;
}

/** Converts between a codec's keys and the members of a sorted set. Clients garble or refuse a plain `Uint8Array`. */
export function redisKeys<Key>(codec: RedisCodec<Key>): RedisKeys<Key> {
  return { encode: (key) => Buffer.from(codec.encode(key)), decode: codec.decode };
}

/** The two bounds of `ZRANGE ... BYLEX`, in the order that it takes them. With `reverse`, pass `REV` too. */
export function redisRange(
  range: { gte: Uint8Array; lt: Uint8Array },
  options: { reverse?: boolean | undefined } = {},
): [Buffer, Buffer] {
  const low = Buffer.concat([Buffer.from("["), range.gte]);
  const high = Buffer.concat([Buffer.from("("), range.lt]);
  return options.reverse ? [high, low] : [low, high];
}
