// IndexedDB as a store for tables.
import type { CommitOutcome, TableStore } from "../../tables/store/contract.js";
import { withShortcuts } from "../../tables/store/shortcuts.js";
import { type Connection, givenConnection, OWN_OBJECT_STORE, ownConnection } from "./connection.js";
import { readerOn, snapshotIn, transact } from "./reader.js";
import { requestCommit } from "./requests.js";
import { tabsSharing } from "./tabs.js";

export interface IndexeddbStoreOptions {
  /** With "strict", each commit waits for the disk, so that it survives a crash of the machine. */
  durability?: "default" | "strict" | "relaxed" | undefined;
}

function checkedOptions(options: IndexeddbStoreOptions = {}): IDBTransactionOptions {
  const { durability = "default", ...others } = options;
  if (!["default", "strict", "relaxed"].includes(durability) || Object.keys(others).length > 0)
    throw new TypeError(
      'indexeddbStore: expected { durability } as the options, with "default", "strict" or "relaxed"',
    );
  return { durability };
}

/** A store for `openTables`, in the database of this name, which it opens, or makes. Tabs may share it. */
export function indexeddbStore(databaseName: string, options?: IndexeddbStoreOptions): TableStore;
/** The same in a database that you have opened, in an object store that was made with `createObjectStore(name)`. */
export function indexeddbStore(db: IDBDatabase, name: string, options?: IndexeddbStoreOptions): TableStore;
export function indexeddbStore(
  db: string | IDBDatabase,
  second?: string | IndexeddbStoreOptions,
  third?: IndexeddbStoreOptions,
): TableStore {
  if (typeof db === "string" && typeof second !== "string")
    return storeOn(ownConnection(db, checkedOptions(second)), db, OWN_OBJECT_STORE);
  if (typeof db === "object" && db?.objectStoreNames && typeof second === "string")
    return storeOn(givenConnection(db, second, checkedOptions(third)), db.name, second);
  throw new TypeError(
    "indexeddbStore: expected the name of a database, or an open one and the name of an object store",
  );
}

function storeOn(connection: Connection, databaseName: string, name: string): TableStore {
  const tabs = tabsSharing(`centimal ${JSON.stringify([databaseName, name])}`);
  const { scanAndGet, ...reader } = readerOn((requests) =>
    connection("readonly", (objects) => transact(objects, requests)),
  );
  const store: TableStore = {
    ...reader,
    batchSize: 4096,
    checksGaps: true,
    checksGuesses: true,
    subscribe: tabs.subscribe,
    async commit(reads, writes) {
      try {
        const mode = writes.length > 0 ? "readwrite" : "readonly";
        const outcome = await connection(mode, (objects) =>
          transact<CommitOutcome>(objects, (_, done) => requestCommit(objects, reads, writes, done)),
        );
        if (outcome === "committed" && writes.length > 0) tabs.announce(writes);
        return outcome;
      } catch (error) {
        if ((error as Error).name !== "QuotaExceededError") throw error;
        return { tooLarge: "the browser's storage quota is used up" };
      }
    },
  };
  return withShortcuts(store, { scanAndGet, takeSnapshot: () => snapshotIn(connection) });
}
