/** A key, and what the store held under it when it was read. */
export interface StoreRead {
  readonly key: Uint8Array;
  /** Undefined where there is nothing. An empty value is something. */
  readonly value: Uint8Array | undefined;
  /** The store's own note, such as a revision, by which `commit` can tell that the key has not changed. */
  readonly version?: unknown;
  /** Only for a store that `checksGaps`: there was no key at all from `key` up to, but without, this one. */
  readonly gapEnd?: Uint8Array;
}

/** Without a value, the key is removed. */
export interface StoreWrite {
  readonly key: Uint8Array;
  readonly value: Uint8Array | undefined;
}

/** Many short byte strings in one buffer. Item `at` lies from `offsets[at]` up to `offsets[at + 1]`. */
export interface PackedBytes {
  readonly buffer: ArrayBuffer;
  /** Of the whole buffer. */
  readonly view: DataView;
  readonly offsets: Uint32Array;
  readonly length: number;
}

/** Writes of the items at the positions in `order`. Without a list of values, each value is empty. */
export interface PackedWrites<List = PackedBytes> {
  readonly keys: List;
  readonly values: List | null;
  readonly order: ArrayLike<number>;
}

/** No key comes twice. They can be gone through more than once, and an array will do. */
export interface StoreWrites extends Iterable<StoreWrite> {
  readonly length: number;
  /** The same writes without an array for each, for a store that copies them: packed bytes change after the commit. */
  readonly parts?: { readonly packed: readonly PackedWrites[]; readonly loose: readonly StoreWrite[] };
}

/** Up to `limit` keys with `gte <= key < lt`, from the least or in `reverse` from the greatest. It is never empty. */
export interface StoreScan {
  readonly gte: Uint8Array;
  readonly lt: Uint8Array;
  readonly reverse: boolean;
  readonly limit: number;
}

/** Is lent the bytes of `view` from `start` up to `end`, until it returns. */
export type KeyVisitor = (view: DataView, start: number, end: number) => void;

export interface StoreScanner {
  /** Gives fewer than `limit` only if the range has no more. */
  (range: StoreScan): StoreRead[] | Promise<StoreRead[]>;
  /** The keys alone, without an array for each, from a store that answers at once. */
  readonly eachKey?: (range: StoreScan, visit: KeyVisitor) => void;
}

export interface StoreGet {
  /** One result for each key, in their order. The last key is read no earlier than the others. */
  (keys: readonly Uint8Array[]): StoreRead[] | Promise<StoreRead[]>;
  /** The values alone, from a store that answers at once. It lies here so that a wrapper of `get` is not bypassed. */
  readonly packed?: (keys: PackedBytes) => (Uint8Array | undefined)[];
}

/** `tooLarge` says which of the store's limits was passed. `unknown` is the error that left the outcome in doubt. */
export type CommitOutcome = "committed" | "conflict" | { tooLarge: string } | { unknown: unknown };

/** An ordered store of bytes, as `openTables` needs it. Neither side changes an array after handing it over. */
export interface TableStore {
  get: StoreGet;
  scan: StoreScanner;
  /** Makes all the writes if none of the reads has changed, and otherwise none. */
  commit(reads: readonly StoreRead[], writes: StoreWrites): CommitOutcome | Promise<CommitOutcome>;
  /** The most rows that are worth trying in one commit: 1,000 if left out. A batch that is too large is halved. */
  readonly batchSize?: number;
  /** Set by a store whose `commit` checks a read's `gapEnd`. A bulk load then reads a run of absent keys as one. */
  readonly checksGaps?: boolean;
  /** For a store that can count keys without reading them. */
  count?(range: { gte: Uint8Array; lt: Uint8Array }): number | Promise<number>;
  /** For a store with a write lock: runs `work` while holding it, so that a write which lost a race wins the next. */
  exclusively?<Result>(work: (store: TableStore) => Promise<Result>): Promise<Result>;
}
