// What tables need of a store. `TableStore` and all that it names are public.
import type { ByteSlice } from "./bytes.js";

/** A key, and what the store held under it when it was read. */
export interface StoreRead {
  readonly key: Uint8Array;
  /** Undefined if the key is absent. An empty array is a value like any other. */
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

export type WriteVisitor = (key: ByteSlice, value: ByteSlice | undefined) => void;

/** The writes of one commit, in key order. No key comes twice. They can be iterated more than once. */
export interface StoreWrites extends Iterable<StoreWrite> {
  readonly length: number;
  /** A quicker way than iterating, which makes no object for a write. The slices are only valid during the call. */
  readonly lend?: (position: number, visit: WriteVisitor) => void;
  /** Where `lend` is set: the length of the longest key, or more. */
  readonly longestKey?: number;
  /** @deprecated Has all the writes under `loose`. Iterate over them instead. */
  readonly parts?: { readonly packed: readonly PackedWrites[]; readonly loose: readonly StoreWrite[] };
}

/** Up to `limit` keys with `gte <= key < lt`, from the least or in `reverse` from the greatest. It is never empty. */
export interface StoreScan {
  readonly gte: Uint8Array;
  readonly lt: Uint8Array;
  readonly reverse: boolean;
  readonly limit: number;
}

/** Receives one key as a slice of `view`. The bytes are only valid during the call. */
export type KeyVisitor = (view: DataView, start: number, end: number) => void;

export interface StoreScanner {
  /** Gives fewer than `limit` only if the range has no more. */
  (range: StoreScan): StoreRead[] | Promise<StoreRead[]>;
  /**
   * A quicker way for keys whose values are not needed. It may give a promise of its end. It hangs on `scan`, so that a
   * wrapper of `scan` is never bypassed.
   */
  readonly eachKey?: (range: StoreScan, visit: KeyVisitor) => unknown;
}

export interface StoreGet {
  /** One result for each key, in their order. The last key is read no earlier than the others. */
  (keys: readonly Uint8Array[]): StoreRead[] | Promise<StoreRead[]>;
  /**
   * For a store that answers at once: one value, without a copy. The key and the value are only valid until the next call.
   * Calls with no `await` between them see one state. It hangs on `get`, so that a wrapper of `get` is never bypassed.
   */
  readonly borrow?: (key: Uint8Array) => Uint8Array | undefined;
  /** @deprecated Never called. */
  readonly packed?: (keys: PackedBytes) => (Uint8Array | undefined)[];
}

/** `tooLarge` says which of the store's limits was passed. `unknown` is the error that left the outcome in doubt. */
export type CommitOutcome = "committed" | "conflict" | { tooLarge: string } | { unknown: unknown };

/**
 * An ordered store of bytes, as `openTables` needs it. Neither side changes an array after handing it over, or transfers
 * its buffer, which other arrays may share.
 */
export interface TableStore {
  get: StoreGet;
  scan: StoreScanner;
  /**
   * Makes all the writes if none of the reads has changed, and otherwise none. A range that was read is among the
   * reads too, as the keys that it held and the gaps between them, so a wrapper has just these two arguments to pass on.
   */
  commit(reads: readonly StoreRead[], writes: StoreWrites): CommitOutcome | Promise<CommitOutcome>;
  /** The most rows that are worth trying in one commit: 1,000 if left out. A batch that is too large is halved. */
  readonly batchSize?: number;
  /** Set by a store whose `commit` checks a read's `gapEnd`. No other store is given such a read. */
  readonly checksGaps?: boolean;
  /**
   * Set by a store whose `commit` can check a read that it has not made, by its value alone. A write may then guess what a
   * key holds, which saves a request. No other store is given such a read.
   */
  readonly checksGuesses?: boolean;
  /** Which of the store's limits this commit would pass, if any. It is asked before each commit that writes. */
  limitPassed?(reads: readonly StoreRead[], writes: StoreWrites): string | undefined;
  /** For `watch`, on a store that can tell what others write to it. It gives the function that ends this. */
  subscribe?(onWritten: (writes: Iterable<{ readonly key: Uint8Array }>) => void): () => void;
  /** For a store that can count keys without reading them. */
  count?(range: { gte: Uint8Array; lt: Uint8Array }): number | Promise<number>;
  /**
   * For a store with a write lock: takes it, and keeps it until the next `commit` has been made, or the function that it
   * gives has been called. A write that has lost a race reads again under it, and so wins the next.
   */
  lockUntilCommit?(): Promise<() => void>;
  /** @deprecated Never called, since a wrapper would miss the commits that are made through it. Use `lockUntilCommit`. */
  exclusively?<Result>(work: (store: TableStore) => Promise<Result>): Promise<Result>;
  /** @deprecated Never called. */
  prefersLock?(): boolean;
  /** @deprecated Never read. */
  readonly isLocked?: boolean;
}

export type KeyReader = Pick<TableStore, "get">;

/** What a query reads from: a store, or a transaction on one. */
export interface StoreReader extends Pick<TableStore, "get" | "scan"> {
  readonly count?: TableStore["count"] | undefined;
  /** A scan and the read of one key, of one state and in one request. */
  readonly scanAndGet?: ((range: StoreScan, key: Uint8Array) => Promise<[StoreRead[], StoreRead]>) | undefined;
  /** Set where each read lets the event loop turn anyway, and any other pause would end the snapshot that it reads. */
  readonly mustNotPause?: boolean | undefined;
}

/** @deprecated Declared so that a store which has `get.packed` or reads `parts` still compiles. */
export interface PackedBytes {
  readonly buffer: ArrayBuffer;
  readonly view: DataView;
  readonly offsets: Uint32Array;
  readonly length: number;
}

/** @deprecated Declared so that a store which reads `parts` still compiles. */
export interface PackedWrites<List = PackedBytes> {
  readonly keys: List;
  readonly values: List | null;
  readonly order: ArrayLike<number>;
}
