// IndexedDB as a store for tables.
import type { CommitOutcome, KeyVisitor, StoreRead, StoreScan, TableStore } from "../../tables/store/contract.js";
import { indexeddbRange } from "./keys.js";
import { requestCommit, requestScan, requestValues } from "./requests.js";
import { tabsSharing } from "./tabs.js";

/** Runs one transaction. A read is answered as soon as it has its result, and a write only once that is stored. */
function transact<Result>(
  objects: IDBObjectStore,
  begin: (objects: IDBObjectStore, done: (result: Result) => void) => void,
): Promise<Result> {
  const { transaction } = objects;
  return new Promise((resolve, reject) => {
    transaction.onabort = () => reject(transaction.error ?? new Error("IndexedDB aborted the transaction"));
    begin(objects, (result) => {
      if (transaction.mode === "readonly") resolve(result);
      else transaction.oncomplete = () => resolve(result);
    });
  });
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
  const scan = async (range: StoreScan, withValues: boolean): Promise<StoreRead[]> =>
    transact(open("readonly"), (objects, done) => requestScan(objects, range, withValues, done));
  const eachKey = async (range: StoreScan, visit: KeyVisitor): Promise<void> => {
    for (const { key } of await scan(range, false)) visit(new DataView(key.buffer), 0, key.length);
  };
  return {
    batchSize: 4096,
    checksGaps: true,
    subscribe: tabs.subscribe,
    get: async (keys) =>
      transact(open("readonly"), (objects, done) =>
        requestValues(objects, keys, (values) => done(keys.map((key, at) => ({ key, value: values[at] })))),
      ),
    scan: Object.assign((range: StoreScan) => scan(range, true), { eachKey }),
    count: async (range) =>
      transact(open("readonly"), (objects, done) => {
        const request = objects.count(indexeddbRange(range));
        request.onsuccess = () => done(request.result);
      }),
    async commit(reads, writes) {
      try {
        const mode = writes.length > 0 ? "readwrite" : "readonly";
        const outcome = await transact<CommitOutcome>(open(mode), (objects, done) =>
          requestCommit(objects, reads, writes, done),
        );
        if (outcome === "committed" && writes.length > 0) tabs.announce(writes);
        return outcome;
      } catch (error) {
        if ((error as Error).name !== "QuotaExceededError") throw error;
        return { tooLarge: "the browser's storage quota is used up" };
      }
    },
  };
}
