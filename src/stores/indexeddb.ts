import { sameBytes } from "../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreScan, StoreWrites, TableStore } from "../tables/store/contract.js";
import { spansToCount } from "../tables/store/spans.js";

export type {
  CommitOutcome,
  KeyVisitor,
  PackedBytes,
  PackedWrites,
  StoreGet,
  StoreRead,
  StoreScan,
  StoreScanner,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../tables/store/contract.js";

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

/** IndexedDB stores the whole buffer behind a view, and takes none that is shared. */
function ownCopy(bytes: Uint8Array): Uint8Array & IDBValidKey {
  return new Uint8Array(bytes);
}

/**
 * Runs one transaction. `begin` makes the requests, and gives what reads their results after the commit. Nothing is
 * awaited in between, since that would end the transaction.
 */
function transact<Result>(objects: IDBObjectStore, begin: (objects: IDBObjectStore) => () => Result): Promise<Result> {
  const { transaction } = objects;
  return new Promise((resolve, reject) => {
    transaction.onabort = () => reject(transaction.error ?? new Error("IndexedDB aborted the transaction"));
    const result = begin(objects);
    transaction.oncomplete = () => resolve(result());
  });
}

function requestEach(objects: IDBObjectStore, keys: readonly Uint8Array[]): IDBRequest<Uint8Array | undefined>[] {
  return keys.map((key) => objects.get(ownCopy(key)));
}

function requestScan(objects: IDBObjectStore, range: StoreScan): () => StoreRead[] {
  const readOf = (key: IDBValidKey, value: Uint8Array): StoreRead => ({
    key: new Uint8Array(key as ArrayBuffer),
    value,
  });
  if (!range.reverse) {
    const keys = objects.getAllKeys(indexeddbRange(range), range.limit);
    const values = objects.getAll(indexeddbRange(range), range.limit);
    return () => keys.result.map((key, at) => readOf(key, values.result[at]));
  }
  const found: StoreRead[] = [];
  const request = objects.openCursor(indexeddbRange(range), "prev");
  request.onsuccess = () => {
    const cursor = request.result;
    if (cursor && found.push(readOf(cursor.key, cursor.value)) < range.limit) cursor.continue();
  };
  return () => found;
}

function requestCommit(objects: IDBObjectStore, reads: readonly StoreRead[], writes: StoreWrites): () => CommitOutcome {
  let outcome: CommitOutcome = "conflict";
  const spans = spansToCount(reads);
  if (spans === null) return () => outcome;
  const keyReads = reads.filter(({ gapEnd }) => !gapEnd);
  const present = requestEach(
    objects,
    keyReads.map(({ key }) => key),
  );
  const counts = spans.map((span) => objects.count(indexeddbRange(span)));
  const write = (): void => {
    if (keyReads.some(({ value }, at) => !sameBytes(value, present[at]!.result))) return;
    if (spans.some(({ count }, at) => counts[at]!.result !== count)) return;
    for (const { key, value } of writes) {
      if (value) objects.put(ownCopy(value), ownCopy(key));
      else objects.delete(ownCopy(key));
    }
    outcome = "committed";
  };
  // Requests succeed in their order.
  const last = counts[counts.length - 1] ?? present[present.length - 1];
  if (last) last.onsuccess = write;
  else write();
  return () => outcome;
}

/** What a store tells the others on its object store. All keys are in one array, which is quicker to send. */
interface Announcement {
  sender: number;
  bytes: Uint8Array;
  ends: number[];
}

/** Passes the keys of each commit to the other tabs and workers, for their live queries. */
function tabsSharing(
  channelName: string,
): Required<Pick<TableStore, "subscribe">> & { announce(writes: StoreWrites): void } {
  const sender = Math.random();
  const openChannel = (): BroadcastChannel | null =>
    typeof BroadcastChannel === "function" ? new BroadcastChannel(channelName) : null;
  return {
    announce(writes) {
      const keys = Array.from(writes, ({ key }) => key);
      const bytes = new Uint8Array(keys.reduce((size, { length }) => size + length, 0));
      let end = 0;
      const ends = keys.map((key) => {
        bytes.set(key, end);
        end += key.length;
        return end;
      });
      // It is closed at once, since an open one keeps a page out of the browser's back-and-forward cache.
      const channel = openChannel();
      channel?.postMessage({ sender, bytes, ends } satisfies Announcement);
      channel?.close();
    },
    subscribe(onWritten) {
      const channel = openChannel();
      channel?.addEventListener("message", ({ data }) => {
        const { sender: from, bytes, ends } = data as Announcement;
        if (from !== sender) onWritten(ends.map((end, at) => ({ key: bytes.subarray(ends[at - 1] ?? 0, end) })));
      });
      return () => channel?.close();
    },
  };
}

export interface IndexeddbStoreOptions {
  /** With "strict", each commit waits for the disk, so that it survives a crash of the machine. */
  durability?: "default" | "strict" | "relaxed" | undefined;
}

/** A store for `openTables`, in an object store that was made with `createObjectStore(name)`. Tabs may share it. */
export function indexeddbStore(db: IDBDatabase, name: string, options: IndexeddbStoreOptions = {}): TableStore {
  const { durability = "default", ...others } = options;
  if (!["default", "strict", "relaxed"].includes(durability) || Object.keys(others).length > 0)
    throw new TypeError(
      'indexeddbStore: expected { durability } as the options, with "default", "strict" or "relaxed"',
    );
  const refuse = (problem: string): TypeError =>
    new TypeError(`indexeddbStore: ${problem}: call createObjectStore(${JSON.stringify(name)}) in onupgradeneeded`);
  const open = (mode: IDBTransactionMode): IDBObjectStore =>
    db.transaction(name, mode, { durability }).objectStore(name);
  if (!db.objectStoreNames.contains(name)) throw refuse("there is no such object store");
  if (open("readonly").keyPath !== null) throw refuse("the object store has a keyPath");
  const tabs = tabsSharing(`centimal ${JSON.stringify([db.name, name])}`);
  return {
    checksGaps: true,
    subscribe: tabs.subscribe,
    get: async (keys) =>
      transact(open("readonly"), (objects) => {
        const requests = requestEach(objects, keys);
        return () => keys.map((key, at) => ({ key, value: requests[at]!.result }));
      }),
    scan: async (range) => transact(open("readonly"), (objects) => requestScan(objects, range)),
    count: async (range) =>
      transact(open("readonly"), (objects) => {
        const request = objects.count(indexeddbRange(range));
        return () => request.result;
      }),
    async commit(reads, writes) {
      try {
        const mode = writes.length > 0 ? "readwrite" : "readonly";
        const outcome = await transact(open(mode), (objects) => requestCommit(objects, reads, writes));
        if (outcome === "committed" && writes.length > 0) tabs.announce(writes);
        return outcome;
      } catch (error) {
        if ((error as Error).name !== "QuotaExceededError") throw error;
        return { tooLarge: "the browser's storage quota is used up" };
      }
    },
  };
}
