import { ownCopy, sameBytes } from "../tables/store/bytes.js";
import type { StoreRead, TableStore } from "../tables/store/contract.js";
import { snapshotByRevision, withShortcuts } from "../tables/store/shortcuts.js";
import { SortedPairs } from "../tables/store/sorted-pairs.js";

export type {
  CommitOutcome,
  StoreRead,
  StoreScan,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../tables/store/contract.js";

/** A store for `openTables` that lasts as long as the object does. It is for tests and first steps, on any runtime. */
export function memoryStore(): TableStore {
  const pairs = new SortedPairs();
  // Whoever calls the store directly may change what it gives.
  const copied = (key: Uint8Array, value: Uint8Array | undefined): StoreRead => ({ key, value: value?.slice() });
  const borrow = (key: Uint8Array): Uint8Array | undefined => pairs.find(key)?.value;
  const holds = ({ key, value, gapEnd }: StoreRead): boolean =>
    gapEnd
      ? pairs.scan({ gte: key, lt: gapEnd, reverse: false, limit: 1 }).length === 0
      : sameBytes(pairs.find(key)?.value, value);
  let commits = 0;
  const store: TableStore = {
    checksGaps: true,
    checksGuesses: true,
    get: Object.assign((keys: readonly Uint8Array[]) => keys.map((key) => copied(key, borrow(key))), { borrow }),
    scan: (range) => pairs.scan(range).map(({ key, value }) => copied(key, value)),
    commit(reads, writes) {
      if (!reads.every(holds)) return "conflict";
      if (writes.length > 0) commits++;
      // Copies, so that it holds on to no larger buffer.
      for (const { key, value } of writes) pairs.set(ownCopy(key), value && ownCopy(value));
      return "committed";
    },
  };
  return withShortcuts(store, { takeSnapshot: () => snapshotByRevision(store, () => commits) });
}
