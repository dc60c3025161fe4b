import { compareBytes } from "../../runtime/buffers.js";
import type { ReadSizer } from "../store/batches.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead, StoreReader, StoreScan, TableStore } from "../store/contract.js";
import type { ErrorContext } from "../store/errors.js";
import { isInRange, rangeThrough } from "../store/ranges.js";
import { ReadSet } from "./read-set.js";
import { ScanView } from "./scan-view.js";
import { type KnownValue, WriteBuffer } from "./write-buffer.js";

/** The most keys that a scan asks for beyond its need, to get past those that the transaction has removed. */
export const MOST_SPARE_KEYS = 256;

/**
 * One try at a commit: a buffer of writes, laid over what has been read from the store. The store commits the
 * writes only if all that was read still holds. It knows nothing of rows or indexes.
 */
export class ByteTransaction implements StoreReader {
  readonly store: TableStore;
  readonly reads: ReadSet;
  writes: WriteBuffer = new WriteBuffer();
  /** What to name in the error if the commit fails. */
  errorContext: ErrorContext = {};
  /** Called once the store has committed the writes. */
  afterCommit: (() => void) | undefined = undefined;
  /** What scans see: also the keys that it has stored. It is made for the first, since most transactions have none. */
  private view: ScanView | undefined = undefined;

  /** `source` is what it reads from: the store, or a snapshot of it. */
  constructor(store: TableStore, sizer: ReadSizer, source: StoreReader = store) {
    this.store = store;
    this.reads = new ReadSet(store, sizer, source);
  }

  /** Makes keys ready for `valueAt`. Loading many at once saves round trips, and commits the transaction to nothing. */
  load(keys: readonly Uint8Array[]): Promise<void> | undefined {
    return this.reads.load(keys);
  }

  /** The value of a loaded key, with this transaction's own writes. */
  valueAt(key: Uint8Array): Uint8Array | undefined {
    const pending = this.writes.at(key);
    return pending === undefined ? this.reads.valueAt(key) : (pending ?? undefined);
  }

  async get(keys: readonly Uint8Array[]): Promise<StoreRead[]> {
    await this.load(keys);
    return keys.map((key) => ({ key, value: this.valueAt(key) }));
  }

  /** The commit depends on the part of the range that was read: no key may come into it, leave it, or change. */
  scan(range: StoreScan): Promise<StoreRead[]> {
    let spare = 0;
    return this.scanView().scan(range, async (part) => {
      await this.readIntoView(part, spare);
      spare = Math.min(4 * spare + 1, MOST_SPARE_KEYS);
    });
  }

  /**
   * Without a value, the key is removed. A key that ends up as it was is not sent to the store. What it was is taken
   * from its read, or from `before` where the caller knows it without one.
   */
  set(key: Uint8Array, value: Uint8Array | undefined, before: KnownValue = this.reads.knownValue(key)): void {
    this.writes.set(key, value ?? null, before);
    this.view?.pairs.set(key, value);
  }

  /** Takes back the writes since `writes.setSavepoint`. The reads stay, since they may be why the writes failed. */
  rollBack(): void {
    for (const key of this.writes.rollBack()) {
      const pending = this.writes.at(key);
      this.view?.pairs.set(key, (pending === undefined ? this.reads.knownValue(key) : pending) ?? undefined);
    }
  }

  discardWrites(): void {
    this.writes = new WriteBuffer();
    this.view = undefined;
    this.afterCommit = undefined;
  }

  /**
   * Makes another transaction part of this one, as if it ran now. It gives false, and takes no write, if something that
   * the other read has changed. With `trusts`, what this one has not read itself is left for the commit to check.
   */
  async absorb(other: ByteTransaction, trusts: boolean): Promise<boolean> {
    const keyReads = other.reads.dependencies.filter(({ gapEnd }) => !gapEnd);
    const gaps = other.reads.dependencies.flatMap(({ key, gapEnd }) => (gapEnd ? { gte: key, lt: gapEnd } : []));
    if (!trusts) await this.load(keyReads.map(({ key }) => key));
    const isCurrent = (read: StoreRead): boolean => {
      const pending = this.writes.at(read.key);
      const value = pending === undefined ? (this.reads.peek(read.key) ?? read).value : (pending ?? undefined);
      return sameBytes(value, read.value);
    };
    if (!keyReads.every(isCurrent)) return false;
    for (const gap of gaps) {
      const first = { ...gap, limit: 1, reverse: false };
      if ((trusts ? this.scanView().pairs.scan(first) : await this.scan(first)).length > 0) return false;
    }
    if (trusts) for (const gap of gaps) this.reads.dependOnGaps(gap, []);
    for (const read of keyReads) if (this.writes.at(read.key) === undefined) this.reads.dependOn(read);
    other.writes.forEach((key, value, before) => void this.set(key, value ?? undefined, before));
    return true;
  }

  private scanView(): ScanView {
    if (this.view) return this.view;
    const view = new ScanView();
    this.writes.forEach((key, value) => void view.pairs.set(key, value ?? undefined));
    this.view = view;
    return view;
  }

  /** Reads the start of a range that has not been read: no more of it than gives `limit` keys, own writes included. */
  private async readIntoView({ limit, reverse, ...range }: StoreScan, spare: number): Promise<void> {
    const { ranges, pairs } = this.scanView();
    const stored = await this.reads.scan(range, limit + spare, reverse);
    const covered =
      stored.length < limit + spare ? range : rangeThrough(range, stored[stored.length - 1]!.key, reverse);
    const isUnwritten = ({ key }: StoreRead): boolean => this.writes.at(key) === undefined;
    const last = [...pairs.scan({ ...covered, limit, reverse }), ...stored.filter(isUnwritten)].sort(
      (a, b) => compareBytes(a.key, b.key) * (reverse ? -1 : 1),
    )[limit - 1];
    const used = last ? rangeThrough(range, last.key, reverse) : covered;
    const found = stored.filter(({ key }) => isInRange(used, key));
    if (reverse) found.reverse();
    this.reads.dependOnGaps(used, found);
    for (const read of found) {
      const value = this.reads.dependOn(read);
      if (isUnwritten(read)) pairs.set(read.key, value);
    }
    ranges.add(used);
  }
}
