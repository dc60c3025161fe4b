import { compareBytes } from "../../runtime/buffers.js";
import type { ReadSizer } from "../store/batches.js";
import { type ByteSlice, pooledCopy, sameBytes, sliceOf } from "../store/bytes.js";
import type { StoreRead, StoreReader, StoreScan, TableStore } from "../store/contract.js";
import type { ErrorContext } from "../store/errors.js";
import { type ByteRange, rangePast, rangeThrough, scanRange } from "../store/ranges.js";
import { LockedReads } from "./locked-reads.js";
import { ReadSet, type TransactionReads } from "./read-set.js";
import { WriteBuffer } from "./write-buffer.js";

/**
 * One try at a commit: a buffer of writes, laid over what has been read from the store. The store commits the
 * writes only if all that was read still holds, unless it is locked throughout. It knows nothing of rows or indexes.
 */
export class ByteTransaction implements StoreReader {
  readonly store: TableStore;
  readonly reads: TransactionReads;
  writes: WriteBuffer = new WriteBuffer();
  /** What to name in the error if the commit fails. */
  errorContext: ErrorContext = {};

  constructor(store: TableStore, sizer: ReadSizer) {
    this.store = store;
    this.reads = store.isLocked ? new LockedReads(store) : new ReadSet(store, sizer);
  }

  /** Makes keys ready for `valueAt`. Loading many at once saves round trips, and commits the transaction to nothing. */
  load(keys: readonly Uint8Array[]): Promise<void> | undefined {
    return this.reads.load(keys);
  }

  /** The value of a loaded key, with this transaction's own writes. The array must not be changed. */
  valueAt(key: Uint8Array): Uint8Array | undefined {
    const pending = this.writes.at(key);
    return pending === undefined ? this.reads.valueAt(key) : (pending ?? undefined);
  }

  /** Gives copies, since a decoded row may keep views of its bytes, and the caller may change that row. */
  async get(keys: readonly Uint8Array[]): Promise<StoreRead[]> {
    await this.load(keys);
    return keys.map((key) => copiedRead(key, this.valueAt(key)));
  }

  /** The commit depends on the part of the range that was read: no key may come into it, leave it, or change. */
  async scan({ limit, reverse, ...range }: StoreScan): Promise<StoreRead[]> {
    const found: StoreRead[] = [];
    // A pending removal hides a stored key, so the store may have to be asked again, each time for more.
    for (
      let rest: ByteRange | null = range, extra = 0;
      rest && found.length < limit;
      extra = Math.min(4 * extra + 1, 256)
    ) {
      const wanted = limit - found.length + extra;
      const stored: StoreRead[] = await scanRange(this.store, rest, wanted, reverse);
      const known = stored.length < wanted ? rest : rangeThrough(rest, stored[stored.length - 1]!.key, reverse);
      const passed: StoreRead[] = [];
      for (const [{ key, value }, read] of this.overlay(known, stored, reverse)) {
        if (read) passed.push(read);
        if (value && found.push(copiedRead(key, value)) === limit) break;
      }
      const seen = found.length < limit ? known : rangeThrough(rest, found[limit - 1]!.key, reverse);
      this.reads.dependOnGaps(seen, reverse ? passed.reverse() : passed);
      rest = stored.length < wanted ? null : rangePast(rest, stored[stored.length - 1]!.key, reverse);
    }
    return found;
  }

  /** Without a value, the key is removed. A write that leaves a key as it was read is not sent to the store. */
  set(key: Uint8Array, value: Uint8Array | undefined): void {
    const read = this.reads.peek(key);
    const isUnchanged = read !== undefined && sameBytes(read.value, value);
    if (isUnchanged) this.reads.valueAt(key);
    this.writes.set(key, isUnchanged ? undefined : (value ?? null));
  }

  /** The same, for a key that the caller has seen to have another value. */
  change(key: Uint8Array, value: Uint8Array | undefined): void {
    // Only after an earlier write can the key be back at what the store has.
    if (this.writes.set(key, value ?? null)) this.set(key, value);
  }

  /**
   * Adds a key that the caller knows to be absent, or removes one that it knows to be there, without reading it. Doing
   * the one and then the other leaves nothing to send.
   */
  toggle(key: ByteSlice, value: Uint8Array | undefined): void {
    this.writes.toggle(key, value ?? null);
  }

  /**
   * Makes another transaction part of this one, as if it ran now. It gives false, and takes no write, if something that
   * the other read has changed. With `mayTrust`, what this one has not read itself is left for the commit to check.
   */
  async absorb(other: ByteTransaction, mayTrust: boolean): Promise<boolean> {
    const trusts = mayTrust && !this.store.isLocked;
    const keyReads = other.reads.dependencies.filter(({ gapEnd }) => !gapEnd);
    if (!trusts) await this.load(keyReads.map(({ key }) => key));
    const isCurrent = (read: StoreRead): boolean => {
      const pending = this.writes.at(read.key);
      const value = pending === undefined ? (this.reads.peek(read.key) ?? read).value : (pending ?? undefined);
      return sameBytes(value, read.value);
    };
    if (!keyReads.every(isCurrent)) return false;
    const gaps = other.reads.dependencies.filter(({ gapEnd }) => gapEnd);
    for (const { key: gte, gapEnd: lt } of gaps) {
      const range = { gte, lt: lt! };
      const found = trusts
        ? [...this.writes.within(range, false)]
        : await this.scan({ ...range, limit: 1, reverse: false });
      if (found.some(({ value }) => value)) return false;
    }
    if (trusts) for (const { key, gapEnd } of gaps) this.reads.dependOnGaps({ gte: key, lt: gapEnd! }, []);
    for (const read of keyReads) if (this.writes.at(read.key) === undefined) this.reads.dependOn(read);
    for (const { key, value } of other.writes.all()) {
      if (other.reads.peek(key)) this.set(key, value);
      else this.toggle(sliceOf(key), value);
    }
    return true;
  }

  /** Merges the stored keys of a range with the writes to it. Each key comes with its read, if the store has it. */
  private *overlay(range: ByteRange, stored: StoreRead[], reverse: boolean): Generator<[StoreRead, StoreRead?], void> {
    const writes = this.writes.within(range, reverse);
    let write = writes.next().value;
    for (const read of stored) {
      for (; write && compareBytes(write.key, read.key) * (reverse ? -1 : 1) < 0; write = writes.next().value)
        yield [write];
      const value = this.reads.dependOn(read);
      if (write && sameBytes(write.key, read.key)) {
        yield [write, read];
        write = writes.next().value;
      } else yield [{ key: read.key, value }, read];
    }
    for (; write; write = writes.next().value) yield [write];
  }
}

export function copiedRead(key: Uint8Array, value: Uint8Array | undefined): StoreRead {
  return { key, value: value && pooledCopy(value) };
}
