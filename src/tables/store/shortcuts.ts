// What a built-in store can do beyond its contract. These go past `get`, `scan` and `commit`, so they are only used
// while nothing has replaced one of those: a wrapper may cache values, change them, or have to see each call.
import type { StoreReader, TableStore } from "./contract.js";

/** Reads of which the store can tell whether they still hold, without looking at their keys again. */
export interface StoreSnapshot {
  readonly reader: StoreReader;
  /** Of all reads so far: that they hold now, that they held together at some time since it was taken, or nothing. */
  verdict(): "current" | "past" | "unknown";
}

export interface StoreShortcuts extends Pick<StoreReader, "scanAndGet"> {
  takeSnapshot?(): StoreSnapshot;
}

/** The name of a global symbol, since an adapter and the tables may each have their own copy of this file. */
export const SHORTCUTS_NAME = "centimal.shortcuts";

export function withShortcuts(store: TableStore, shortcuts: StoreShortcuts): TableStore {
  const { get, scan, commit } = store;
  return Object.assign(store, { [Symbol.for(SHORTCUTS_NAME)]: { ...shortcuts, get, scan, commit } });
}

export function shortcutsOf(store: TableStore): StoreShortcuts | undefined {
  const found = Reflect.get(store, Symbol.for(SHORTCUTS_NAME)) as (StoreShortcuts & TableStore) | undefined;
  return found && found.get === store.get && found.scan === store.scan && found.commit === store.commit
    ? found
    : undefined;
}

/** For a store that can tell whether anything has been written: `revision` then gives another value, or undefined. */
export function snapshotByRevision(reader: StoreReader, revision: () => unknown): StoreSnapshot {
  const taken = revision();
  return { reader, verdict: () => (taken !== undefined && revision() === taken ? "current" : "unknown") };
}
