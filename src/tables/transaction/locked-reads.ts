import { compareBytes } from "../../runtime/buffers.js";
import { pooledCopy } from "../store/bytes.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import { type ByteRange, isInRange, scanRange } from "../store/ranges.js";
import { MISSES_BEFORE_SEEK, type TransactionReads, tooManyBytes } from "./read-set.js";

/** For a store whose write lock is held. Nothing can change, so a key is read when it is wanted, and never checked. */
export class LockedReads implements TransactionReads {
  readonly dependencies: StoreRead[] = [];
  mostBytes: number = Infinity;
  private readonly store: TableStore;
  private readBytes = 0;
  /** The last key that was read from the catalog, since each write asks for its table's record. */
  private record: StoreRead | null = null;
  /** A range that is known to hold no key. */
  private gap: ByteRange | null = null;

  constructor(store: TableStore) {
    this.store = store;
  }

  get isOverBudget(): boolean {
    return this.readBytes > this.mostBytes;
  }

  /** Rows that are loaded in bulk are often all new. One seek then finds out that none of them is there. */
  load(keys: readonly Uint8Array[]): undefined {
    if (this.isOverBudget) throw tooManyBytes();
    if (keys.length <= MISSES_BEFORE_SEEK) return undefined;
    let least = keys[0]!;
    for (let at = 1; at < keys.length; at++) if (compareBytes(keys[at]!, least) < 0) least = keys[at]!;
    const rest = { gte: least, lt: Uint8Array.of(0xff) };
    if (this.gap && isInRange(this.gap, least)) return undefined;
    const [stored] = scanRange(this.store, rest, 1) as StoreRead[];
    this.gap = { gte: least, lt: stored?.key ?? rest.lt };
    return undefined;
  }

  peek(key: Uint8Array): StoreRead {
    return { key, value: this.valueAt(key) };
  }

  valueAt(key: Uint8Array): Uint8Array | undefined {
    if (this.record?.key === key) return this.record.value;
    if (this.gap && isInRange(this.gap, key)) return undefined;
    const borrowed = this.store.get.borrow!(key);
    if (borrowed === undefined) return undefined;
    const value = pooledCopy(borrowed);
    if (key[0] === 0xff) this.record = { key, value };
    else this.readBytes += value.length;
    return value;
  }

  dependOn({ value }: StoreRead): Uint8Array | undefined {
    return value;
  }

  dependOnGaps(): void {}
}
