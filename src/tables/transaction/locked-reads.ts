import { pooledCopy } from "../store/bytes.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import { type TransactionReads, tooManyBytes } from "./read-set.js";

/** For a store whose write lock is held. Nothing can change, so a key is read when it is wanted, and never checked. */
export class LockedReads implements TransactionReads {
  readonly dependencies: StoreRead[] = [];
  mostBytes: number = Infinity;
  private readonly store: TableStore;
  private readBytes = 0;
  /** The last key that was read from the catalog, since each write asks for its table's record. */
  private record: StoreRead | null = null;

  constructor(store: TableStore) {
    this.store = store;
  }

  get isOverBudget(): boolean {
    return this.readBytes > this.mostBytes;
  }

  load(): undefined {
    if (this.isOverBudget) throw tooManyBytes();
    return undefined;
  }

  peek(key: Uint8Array): StoreRead {
    return { key, value: this.valueAt(key) };
  }

  valueAt(key: Uint8Array): Uint8Array | undefined {
    if (this.record?.key === key) return this.record.value;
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
