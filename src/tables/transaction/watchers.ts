// Tells the live queries on a store of the commits that concern them.
import { bytesAsText } from "../store/bytes.js";
import type { StoreWrite, TableStore } from "../store/contract.js";
import type { ByteRange } from "../store/ranges.js";
import { type Interval, IntervalTree, textRangeOf } from "./intervals.js";

export interface Watcher {
  /** `suspects` are the keys of a commit that may not have happened, or may have been seen already. Any other has none. */
  onChange(suspects?: readonly Uint8Array[]): void;
}

/** The watchers of one store, and what each has read. It subscribes to the store only while there is one. */
export class Watchers {
  private readonly store: TableStore;
  private readonly tree = new IntervalTree<Watcher>();
  private readonly intervals = new Map<Watcher, Interval<Watcher>[]>();
  private unsubscribe: (() => void) | undefined;

  constructor(store: TableStore) {
    this.store = store;
  }

  /** Replaces the ranges that the watcher follows. */
  set(watcher: Watcher, ranges: readonly ByteRange[]): void {
    if (this.intervals.size === 0) this.unsubscribe = this.store.subscribe?.((writes) => this.tell(writes, false));
    for (const interval of this.intervals.get(watcher) ?? []) this.tree.remove(interval);
    this.intervals.set(
      watcher,
      ranges.map((range) => this.tree.add(textRangeOf(range), watcher)),
    );
  }

  remove(watcher: Watcher): void {
    for (const interval of this.intervals.get(watcher) ?? []) this.tree.remove(interval);
    if (this.intervals.delete(watcher) && this.intervals.size === 0) this.unsubscribe?.();
  }

  tell(writes: Iterable<Pick<StoreWrite, "key">>, isCertain: boolean): void {
    if (this.intervals.size === 0) return;
    const concerned = new Set<Watcher>();
    const suspects: Uint8Array[] | undefined = isCertain ? undefined : [];
    for (const { key } of writes) {
      this.tree.collect(bytesAsText(key), concerned);
      suspects?.push(key);
    }
    for (const watcher of concerned) watcher.onChange(suspects);
  }
}
