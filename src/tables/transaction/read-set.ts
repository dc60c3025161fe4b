import { compareBytes } from "../../runtime/buffers.js";
import { type ReadSizer, sizeOfRead } from "../store/batches.js";
import { bytesAsText, keyAfter } from "../store/bytes.js";
import type { StoreRead, StoreReader, TableStore } from "../store/contract.js";
import { requireGapChecks, TableError } from "../store/errors.js";
import { type ByteRange, countLeading, scanRange } from "../store/ranges.js";
import { KeySlots } from "./key-slots.js";
import { ReadAhead } from "./read-ahead.js";
import type { KnownValue } from "./write-buffer.js";

/** After this many absent keys in a row, one seek finds out how many more are absent. On LMDB the two cost the same. */
export const MISSES_BEFORE_SEEK = 32;

/** What a transaction has read from the store. It reads each key once, and keeps it for the commit to check. */
export class ReadSet {
  /** What the commit has to find unchanged: keys, and the gaps of ranges. A key that was only loaded is not among them. */
  readonly dependencies: StoreRead[] = [];
  /** Loading stops with `too-large` past this many bytes, so that the caller can try a smaller batch. */
  mostBytes: number = Infinity;
  /** Set once the store has failed to answer, whether or not the caller has caught that. */
  hasFailed = false;
  /** Whether a write may guess what a key holds, in place of reading it, and whether one has. */
  mayGuess = false;
  hasGuessed = false;
  private readonly store: TableStore;
  private readonly source: StoreReader;
  private ahead: ReadAhead | undefined = undefined;
  private readonly sizer: ReadSizer;
  private readonly slots = new KeySlots();
  /** By slot: the read of that key, or the gap that it lies in. */
  private readonly reads: (StoreRead | undefined)[] = [];
  private readonly isDependency: boolean[] = [];
  /** By slot: the number of the last call of `load` that wanted the key, so that one call asks for it only once. */
  private readonly askedFor: number[] = [];
  /** By the start of each gap of a range, so that transactions which share a commit have it checked once. */
  private gapEnds: Map<string, Uint8Array> | undefined;
  private loads = 1;
  private loadedBytes = 0;

  constructor(store: TableStore, sizer: ReadSizer, source: StoreReader) {
    this.store = store;
    this.source = source;
    this.sizer = sizer;
  }

  get isOverBudget(): boolean {
    return this.loadedBytes > this.mostBytes;
  }

  /** Reads the keys that have not been read yet, in as few calls as their size allows. */
  load(keys: readonly Uint8Array[]): Promise<void> | undefined {
    const missing: number[] = [];
    for (const key of keys) {
      const slot = this.slotOf(key);
      if (this.reads[slot] || this.askedFor[slot] === this.loads) continue;
      this.askedFor[slot] = this.loads;
      missing.push(slot);
    }
    this.loads++;
    return missing.length > 0 ? this.notingFailure(this.fetch(missing)) : undefined;
  }

  /** The commit does not come to depend on what this finds. */
  scan(range: ByteRange, limit: number, reverse: boolean): Promise<StoreRead[]> {
    return this.notingFailure((async () => scanRange(this.ahead ?? this.source, range, limit, reverse))());
  }

  /** What is read through this reader is kept for later loads and scans. The commit does not come to depend on it. */
  lookAhead(): StoreReader {
    this.ahead ??= new ReadAhead(this.source);
    return this.ahead;
  }

  /** For when what has been read ahead is likely to be out of date. */
  dropReadAhead(): void {
    this.ahead = undefined;
  }

  /** Takes this for the key's read, unless it has one. The commit checks it even if it is never looked at. */
  guess(read: StoreRead): void {
    if (this.peek(read.key)) return;
    this.hasGuessed = true;
    this.dependOn(read);
  }

  /** The read of a key, if it has been loaded. The commit does not come to depend on it. */
  peek(key: Uint8Array): StoreRead | undefined {
    const slot = this.slots.find(key);
    return slot < 0 ? undefined : this.reads[slot];
  }

  /** The value of a key that has been loaded. The commit now depends on it. */
  valueAt(key: Uint8Array): Uint8Array | undefined {
    return this.dependOnSlot(this.slots.find(key));
  }

  /** The same, for a key that may not have been loaded. */
  knownValue(key: Uint8Array): KnownValue {
    const slot = this.slots.find(key);
    return slot < 0 || !this.reads[slot] ? undefined : (this.dependOnSlot(slot) ?? null);
  }

  /** Takes in a read that was made elsewhere, unless the key has been read already, and gives the key's value. */
  dependOn(read: StoreRead): Uint8Array | undefined {
    const slot = this.slotOf(read.key);
    this.reads[slot] ??= read;
    return this.dependOnSlot(slot);
  }

  /** Makes the commit depend on a range holding no keys but those that were `found`, which are in ascending order. */
  dependOnGaps({ gte, lt }: ByteRange, found: readonly StoreRead[]): void {
    requireGapChecks(this.store, "a range that is read in a transaction");
    for (let at = 0; at <= found.length; at++) {
      const [key, gapEnd] = [at === 0 ? gte : keyAfter(found[at - 1]!.key), found[at]?.key ?? lt];
      if (compareBytes(key, gapEnd) >= 0) continue;
      this.gapEnds ??= new Map();
      const known = this.gapEnds.get(bytesAsText(key));
      if (known && compareBytes(known, gapEnd) >= 0) continue;
      this.gapEnds.set(bytesAsText(key), gapEnd);
      this.dependencies.push({ key, value: undefined, gapEnd });
    }
  }

  private slotOf(key: Uint8Array): number {
    const slot = this.slots.add(key);
    if (slot === this.reads.length) {
      this.reads.push(undefined);
      this.isDependency.push(false);
      this.askedFor.push(0);
    }
    return slot;
  }

  private dependOnSlot(slot: number): Uint8Array | undefined {
    const read = this.reads[slot]!;
    if (!this.isDependency[slot]) this.dependencies.push(read);
    this.isDependency[slot] = true;
    return read.value;
  }

  notingFailure<Result>(request: Promise<Result>): Promise<Result> {
    return request.catch((error: unknown) => {
      this.hasFailed = true;
      throw error;
    });
  }

  private async fetch(missing: number[]): Promise<void> {
    // Only a batch has a budget. The caller's own transaction, or a watch, must not depend on keys that it has not read.
    let seeks = this.store.checksGaps && this.mostBytes < Infinity && missing.length > MISSES_BEFORE_SEEK;
    const slots = seeks ? Array.from(this.slots.keys.sort(new Uint32Array(missing))) : missing;
    for (let next = 0; next < slots.length; ) {
      if (this.isOverBudget) throw new TableError("too-large", "the batch reads too many bytes", {});
      const piece = slots.slice(next, next + Math.min(this.sizer.count, seeks ? MISSES_BEFORE_SEEK : Infinity));
      const answer = (this.ahead ?? this.source).get(piece.map((slot) => this.slots.keys.at(slot)));
      // Where each call is a round trip, one large call beats many small ones, and a gap invites conflicts.
      seeks &&= Array.isArray(answer);
      const reads = await this.sizer.measure(answer);
      for (const read of reads) {
        this.reads[slots[next++]!] ??= read;
        this.loadedBytes += sizeOfRead(read);
      }
      const wereAbsent = reads.every(({ value }) => value === undefined);
      if (seeks && wereAbsent && next < slots.length) next = await this.skipAbsent(slots, next);
    }
  }

  /** Reads the run of absent keys that starts at `from` as one gap, and gives the position after it. */
  private async skipAbsent(sorted: number[], from: number): Promise<number> {
    const keyAt = (position: number): Uint8Array => this.slots.keys.at(sorted[position]!);
    const [stored] = await scanRange(this.store, { gte: keyAt(from), lt: keyAfter(keyAt(sorted.length - 1)) }, 1);
    const end = countLeading(sorted.length, (at) => !stored || compareBytes(keyAt(at), stored.key) < 0);
    if (end === from) return from;
    const gap = { key: keyAt(from), value: undefined, gapEnd: keyAfter(keyAt(end - 1)) };
    this.dependencies.push(gap);
    for (let at = from; at < end; at++) {
      this.reads[sorted[at]!] = gap;
      this.isDependency[sorted[at]!] = true;
    }
    return end;
  }
}
