// IndexedDB as a store for tables.
import type { CommitOutcome, TableStore } from "../../tables/store/contract.js";
import { withShortcuts } from "../../tables/store/shortcuts.js";
import { readerOn, snapshotIn, transact } from "./reader.js";
import { requestCommit } from "./requests.js";
import { tabsSharing } from "./tabs.js";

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
  const { scanAndGet, ...reader } = readerOn(async (requests) => transact(open("readonly"), requests));
  const store: TableStore = {
    ...reader,
    batchSize: 4096,
    checksGaps: true,
    checksGuesses: true,
    subscribe: tabs.subscribe,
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
  return withShortcuts(store, { scanAndGet, takeSnapshot: () => snapshotIn(() => open("readonly")) });
}
