// Tells the live queries on a store of the commits that concern them.
import { bytesAsText } from "../store/bytes.js";
import type { StoreRead, StoreWrite, TableStore } from "../store/contract.js";
import { spansOfReads } from "../store/spans.js";
import { commitListeners } from "../transaction/commit.js";
import { type Interval, IntervalTree } from "./intervals.js";

export interface Watcher {
  /** `isCertain` is false where the commit may not have happened, or may have been seen already. */
  onChange(isCertain: boolean): void;
}

/** The watchers of one store, and what each has read. It listens only while there is one. */
export class Watchers {
  private readonly store: TableStore;
  private readonly tree = new IntervalTree<Watcher>();
  private readonly intervals = new Map<Watcher, Interval<Watcher>[]>();
  private unsubscribe: (() => void) | undefined;

  constructor(store: TableStore) {
    this.store = store;
  }

  /** Replaces what the watcher has read. */
  set(watcher: Watcher, reads: readonly StoreRead[]): void {
    if (this.intervals.size === 0) {
      commitListeners.set(this.store, (writes, isCertain) => this.tell(writes, isCertain));
      this.unsubscribe = this.store.subscribe?.((writes) => this.tell(writes, false));
    }
    for (const interval of this.intervals.get(watcher) ?? []) this.tree.remove(interval);
    // Reads that contradict each other fail their commit, and are made again.
    const spans = spansOfReads(reads) ?? [];
    this.intervals.set(
      watcher,
      spans.map(({ gte, lt }) => this.tree.add(bytesAsText(gte), bytesAsText(lt), watcher)),
    );
  }

  remove(watcher: Watcher): void {
    for (const interval of this.intervals.get(watcher) ?? []) this.tree.remove(interval);
    if (!this.intervals.delete(watcher) || this.intervals.size > 0) return;
    commitListeners.delete(this.store);
    this.unsubscribe?.();
  }

  private tell(writes: Iterable<Pick<StoreWrite, "key">>, isCertain: boolean): void {
    const concerned = new Set<Watcher>();
    for (const { key } of writes) this.tree.collect(bytesAsText(key), concerned);
    for (const watcher of concerned) watcher.onChange(isCertain);
  }
}

export const watchersByStore: WeakMap<TableStore, Watchers> = /* @__PURE__ */ new WeakMap();

export function watchersOf(store: TableStore): Watchers {
  if (!watchersByStore.has(store)) watchersByStore.set(store, new Watchers(store));
  return watchersByStore.get(store)!;
}
