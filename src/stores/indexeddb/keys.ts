// A codec's keys and ranges as IndexedDB takes them.

/** What this adapter needs of a generated codec. */
export interface IndexeddbCodec<Key, Bytes> {
  encode(key: Key): Bytes;
  decode(bytes: Uint8Array): Key;
}

export interface IndexeddbKeys<Key, Bytes = IDBValidKey> {
  encode(key: Key): Bytes;
  /** Takes a key as IndexedDB or a wrapper such as Dexie gives it. */
  decode(stored: unknown): Key;
}

/** Converts between a codec's keys and IndexedDB's, which come back as an `ArrayBuffer`. */
export function indexeddbKeys<Key, Bytes extends IDBValidKey = IDBValidKey>(
  codec: IndexeddbCodec<Key, Bytes>,
): IndexeddbKeys<Key, Bytes> {
  return {
    encode: codec.encode,
    decode(stored) {
      const isBuffer = Object.prototype.toString.call(stored) === "[object ArrayBuffer]";
      // Anything else goes to the codec as it is, for the error that says what was found.
      return codec.decode(isBuffer ? new Uint8Array(stored as ArrayBuffer) : (stored as Uint8Array));
    },
  };
}

/** The query for `openCursor`, `getAll`, `count` and `delete`. To scan in reverse, pass the direction "prev" beside it. */
export function indexeddbRange(range: { gte: Uint8Array; lt: Uint8Array }): IDBKeyRange {
  const gte = new Uint8Array(range.gte);
  const lt = new Uint8Array(range.lt);
  if (indexedDB.cmp(gte, lt) < 0) return IDBKeyRange.bound(gte, lt, false, true);
  // Equal bounds would throw. Nothing lies between a string and itself followed by 00.
  const next = new Uint8Array(gte.length + 1);
  next.set(gte);
  return IDBKeyRange.bound(gte, next, true, true);
}
