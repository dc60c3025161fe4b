// LMDB as a store for tables.
import type { Database, Key as LmdbKey, RootDatabase as LmdbRoot } from "lmdb";
import { withView } from "../../runtime/buffers.js";
import { type Target, VIEW } from "../../runtime/types.js";
import {
  copyBytes,
  LONGEST_POOLED,
  NO_BYTES,
  pooledBytes,
  pooledCopy,
  type StartViews,
  sameBytes,
  startOf,
} from "../../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreScan, StoreWrites, TableStore } from "../../tables/store/contract.js";
import { copyKey, type LmdbKeys, padded } from "./keys.js";
import { FailedCommit, refuseReadOnly, WriteLock } from "./lock.js";
import { boundsOf } from "./ranges.js";
import { type LmdbInternals, staleStateCheck } from "./stale.js";

/** Keys as plain bytes. */
const BYTE_KEYS: LmdbKeys<Uint8Array> = {
  writeKey(key, target: Target, start) {
    const end = start + key.length;
    const view = target[VIEW] ?? withView(target, false)[VIEW]!;
    if (key.length > 64 || end + 12 > view.size) return padded(target, copyKey(key, target, start));
    for (let at = 0; at < key.length; at++) view.setUint8(start + at, key[at]!);
    // The twelve zeros of `padded`, in two stores.
    view.setInt32(end, 0);
    view.setFloat64(end + 4, 0);
    return end;
  },
  readKey(source, start, end) {
    const key = pooledBytes(end - start);
    copyBytes(source, start, end, key, 0);
    return key;
  },
};

/** lmdb stores the part of an array from `start` up to `end`, and is quicker with that than with an empty array. */
const EMPTY_VALUE = /* @__PURE__ */ Object.assign(/* @__PURE__ */ new Uint8Array(/* @__PURE__ */ new ArrayBuffer(8)), {
  start: 0,
  end: 0,
});

/** Values as plain bytes. lmdb lends a decoder one large array with `length` overridden, so this one copies. */
function byteValues(): { encode(value: Uint8Array): Uint8Array; decode(lent: Uint8Array): Uint8Array } {
  let views: StartViews | undefined;
  return {
    encode: (value) => value,
    decode(lent) {
      const { length } = lent;
      if (length === 0) return NO_BYTES;
      if (length > LONGEST_POOLED) return pooledCopy(lent.subarray(0, length));
      if (views?.bytes !== lent) views = { bytes: lent, byLength: [] };
      return pooledCopy(startOf(views, length));
    },
  };
}

/**
 * A class and not an object literal. A bulk load keeps its reads for long, so V8 would go on to allocate all that come
 * from one literal as long-lived, which makes every later scan a quarter slower.
 */
class LmdbRead implements StoreRead {
  declare readonly key: Uint8Array;
  declare readonly value: Uint8Array | undefined;

  constructor(key: Uint8Array, value: Uint8Array | undefined) {
    this.key = key;
    this.value = value;
  }
}

function outcomeOfFailure(error: unknown): CommitOutcome {
  if (error instanceof FailedCommit) return error.outcome;
  throw error;
}

/** A store for `openTables`, in the sub-database `tables` unless another is named. Several processes may share it. */
export function lmdbStore<RootValue, RootKey extends LmdbKey>(
  root: LmdbRoot<RootValue, RootKey>,
  options: { name?: string | undefined } = {},
): TableStore {
  const { name = "tables", ...others } = options;
  if (typeof options !== "object" || typeof name !== "string" || Object.keys(others).length > 0) {
    throw new TypeError("lmdbStore: expected { name } as the options");
  }
  // The encoding is named, or the root's would be inherited.
  const settings = { name, keyEncoder: BYTE_KEYS, encoder: byteValues(), encoding: "binary" } as const;
  const opened: unknown = root.openDB(settings);
  if (opened === undefined) throw new TypeError(`lmdbStore: there is no database ${JSON.stringify(name)}`);
  const db = opened as Database<Uint8Array, Uint8Array> & LmdbInternals & { maxKeySize: number };
  const { maxKeySize } = db;
  const startsFromLatest = staleStateCheck(db);
  const { eventTurnBatching } = root as { eventTurnBatching?: boolean };
  const lock = "transaction" in db ? new WriteLock(db, eventTurnBatching !== false) : null;

  const storedAt = (key: Uint8Array): Uint8Array | undefined => (key.length > maxKeySize ? undefined : db.get(key));
  const get = (keys: readonly Uint8Array[]): StoreRead[] => keys.map((key) => new LmdbRead(key, storedAt(key)));
  const scan = (range: StoreScan): StoreRead[] => {
    const { reverse, limit } = range;
    const found: StoreRead[] = [];
    for (const read of db.getRange(Object.assign(boundsOf(range, reverse, maxKeySize), { reverse, limit })))
      found.push(read);
    return found;
  };
  const allHold = (reads: readonly StoreRead[]): boolean =>
    reads.every(({ key, value, gapEnd }) =>
      gapEnd ? scan({ gte: key, lt: gapEnd, reverse: false, limit: 1 }).length === 0 : sameBytes(storedAt(key), value),
    );
  const limitPassed = (_reads: readonly StoreRead[], writes: StoreWrites): string | undefined => {
    for (const { key } of writes)
      if (key.length > maxKeySize) return `a key has ${key.length} bytes, and lmdb takes ${maxKeySize}`;
    return undefined;
  };
  const commitUnderLock = (reads: readonly StoreRead[], writes: StoreWrites): CommitOutcome => {
    if (!startsFromLatest() || !allHold(reads)) return "conflict";
    if (writes.length === 0) return "committed";
    // Before any write, since lmdb cannot take one back under `useWritemap`.
    const tooLarge = limitPassed(reads, writes);
    if (tooLarge) return { tooLarge };
    // lmdb's outer transaction keeps the writes that came before a throw. This inner one rolls them back.
    db.transactionSync(() => {
      for (const { key, value } of writes) {
        if (value) db.putSync(key, value.length === 0 ? EMPTY_VALUE : value);
        else db.removeSync(key);
      }
    });
    return "committed";
  };
  const commit = (reads: readonly StoreRead[], writes: StoreWrites): CommitOutcome | Promise<CommitOutcome> => {
    if (writes.length === 0 && db.env.writeTxn) return commitUnderLock(reads, writes);
    // Without writes too, since only a write transaction can tell that the state is stale. A read-only root has none.
    if (lock) return lock.run(() => commitUnderLock(reads, writes)).catch(outcomeOfFailure);
    if (writes.length > 0) refuseReadOnly("lmdbStore");
    // Reads keep one snapshot for a turn of the event loop, and another process may have written since.
    root.resetReadTxn();
    return allHold(reads) ? "committed" : "conflict";
  };
  const store: TableStore = {
    batchSize: 32768,
    checksGaps: true,
    get,
    scan,
    commit,
    limitPassed,
    count: (range) => db.getKeysCount(boundsOf(range, false, maxKeySize)),
    async exclusively(this: TableStore | undefined, work) {
      // A wrapper such as `{ ...store, commit }` has to see every call, and its own code must not run under the lock.
      const isWrapped = this && (this.get !== get || this.scan !== scan || this.commit !== commit);
      if (isWrapped || !lock) return work(this ?? store);
      return lock
        .run(() => work({ ...store, commit: commitUnderLock }))
        .catch((error) => {
          // A commit that fails has to be answered as one, so the work is done again with a commit that says so.
          if (error instanceof FailedCommit) return work({ ...store, commit: () => error.outcome });
          throw error;
        });
    },
  };
  return store;
}
