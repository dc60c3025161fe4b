// LMDB as a store for tables.
import type { Database, Key as LmdbKey, RootDatabase as LmdbRoot, RangeOptions } from "lmdb";
import { isBytes } from "../../runtime/buffers.js";
import { type ByteSlice, NO_BYTES, pooledCopy, sameBytes, sliceOf } from "../../tables/store/bytes.js";
import type {
  CommitOutcome,
  StoreRead,
  StoreScan,
  StoreWrites,
  TableStore,
  WriteVisitor,
} from "../../tables/store/contract.js";
import type { ByteRange } from "../../tables/store/ranges.js";
import { spansToCount } from "../../tables/store/spans.js";
import { BYTE_KEYS, BYTE_VALUES, borrowedValue, valueToPut } from "./bytes.js";
import { FailedCommit, refuseReadOnly, WriteLock } from "./lock.js";
import { boundsOf } from "./ranges.js";
import { type LmdbInternals, staleStateCheck } from "./stale.js";

/**
 * A class and not an object literal. A bulk load keeps its reads for long, so V8 would go on to allocate all that come
 * from one literal as long-lived, which makes every later scan a quarter slower.
 */
class LmdbRead implements StoreRead {
  /** Without any instance, V8 would throw away the code that it has optimised for the class. */
  static specimen: LmdbRead | undefined;
  declare readonly key: Uint8Array;
  declare readonly value: Uint8Array | undefined;

  constructor(key: Uint8Array, value: Uint8Array | undefined) {
    this.key = key;
    this.value = value;
  }
}

/** So many writes take both passes at a time. The pages of the first are then still in the cache for the second. */
const STRETCH = 9 * 512;

/**
 * LMDB splits a full page in the middle, so new keys that come in order leave every page half empty. So they are written
 * in two passes: five keys of every nine, and then the four between them, which fill those pages to nine tenths.
 */
function writeStretch(writes: StoreWrites, start: number, write: WriteVisitor): void {
  const end = Math.min(start + STRETCH, writes.length);
  for (let pass = 0; pass < 2; pass++)
    for (let at = start; at < end; at++) if ((at % 9) % 2 === pass) writes.lend!(at, write);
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
  const settings = { name, keyEncoder: BYTE_KEYS, encoder: BYTE_VALUES, encoding: "binary" } as const;
  const opened: unknown = root.openDB(settings);
  if (opened === undefined) throw new TypeError(`lmdbStore: there is no database ${JSON.stringify(name)}`);
  const db = opened as Database<Uint8Array, Uint8Array> & LmdbInternals & { maxKeySize: number; lastSize: number };
  const { maxKeySize } = db;
  LmdbRead.specimen = new LmdbRead(NO_BYTES, NO_BYTES);
  const startsFromLatest = staleStateCheck(db);
  const { eventTurnBatching } = root as { eventTurnBatching?: boolean };
  const lock = "transaction" in db ? new WriteLock(db, eventTurnBatching !== false) : null;

  const borrow = (key: Uint8Array): Uint8Array | undefined => {
    const lent = key.length > maxKeySize ? undefined : db.getBinaryFast(key);
    return lent && borrowedValue(lent, db.lastSize);
  };
  const readOf = (key: Uint8Array): StoreRead => {
    const value = borrow(key);
    return new LmdbRead(key, value && pooledCopy(value));
  };
  const get = Object.assign((keys: readonly Uint8Array[]) => keys.map(readOf), { borrow });
  const optionsFor = (range: StoreScan): RangeOptions => {
    const { start, end, exclusiveStart, inclusiveEnd } = boundsOf(range, range.reverse, maxKeySize);
    return { start, end, exclusiveStart, inclusiveEnd, reverse: range.reverse, limit: range.limit };
  };
  const scan = (range: StoreScan): StoreRead[] => {
    const found: StoreRead[] = [];
    for (const read of db.getRange(optionsFor(range))) found.push(read);
    return found;
  };
  const count = (range: ByteRange): number => db.getKeysCount(boundsOf(range, false, maxKeySize));
  const allHold = (reads: readonly StoreRead[]): boolean =>
    reads.every(({ key, value, gapEnd }) => gapEnd || sameBytes(borrow(key), value)) &&
    (spansToCount(reads)?.every((span) => count(span) === span.found.length) ?? false);
  const limitPassed = (_reads: readonly StoreRead[], writes: StoreWrites): string | undefined => {
    if (writes.longestKey !== undefined && writes.longestKey <= maxKeySize) return undefined;
    for (const { key, value } of writes) {
      if (!isBytes(key) || key.length === 0 || !(value === undefined || isBytes(value)))
        throw new TypeError(
          "lmdbStore: a write needs a key that is not empty, and a Uint8Array or undefined as its value",
        );
      if (key.length > maxKeySize) return `a key has ${key.length} bytes, and lmdb takes ${maxKeySize}`;
    }
    return undefined;
  };
  const write = (key: ByteSlice, value: ByteSlice | undefined): unknown =>
    value ? db.put(key as never, valueToPut(value)) : db.remove(key as never);
  const writeAll = (writes: StoreWrites): void => {
    if (writes.lend) for (let start = 0; start < writes.length; start += STRETCH) writeStretch(writes, start, write);
    else for (const { key, value } of writes) write(sliceOf(key), value && sliceOf(value));
  };
  const commitUnderLock = (reads: readonly StoreRead[], writes: StoreWrites): CommitOutcome => {
    if (!startsFromLatest() || !allHold(reads)) return "conflict";
    if (writes.length === 0) return "committed";
    // All that lmdb could refuse is refused before the first write. Any other failure makes it drop its whole transaction.
    const tooLarge = limitPassed(reads, writes);
    if (tooLarge) return { tooLarge };
    writeAll(writes);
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
    batchSize: 16384,
    checksGaps: true,
    checksGuesses: true,
    get,
    scan,
    commit,
    limitPassed,
    count,
    lockUntilCommit: async () => lock?.hold() ?? (() => {}),
    async exclusively(work) {
      const unlock = await store.lockUntilCommit!();
      try {
        return await work(store);
      } finally {
        unlock();
      }
    },
  };
  return store;
}
