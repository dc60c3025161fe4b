// Reads a store in batches that are bounded in rows and in bytes. Nothing stays open between two of them, so a scan
// may be left at any time.

import { NO_BYTES, pooledCopy } from "./bytes.js";
import type { StoreRead, StoreReader, StoreScanner } from "./contract.js";
import { type ByteRange, rangePast, scanRange } from "./ranges.js";
import { TimeSlicer } from "./timers.js";

export const BATCH_ROWS = 1000;

/** A batch ends once it has this many bytes. */
export const BATCH_BYTES: number = 8 * 2 ** 20;

export function sizeOfRead(read: StoreRead): number {
  return read.key.length + (read.value?.length ?? 0);
}

/**
 * Chooses how many keys to ask the store for in one call. A store takes a count and no size, so the count follows the
 * sizes seen so far. It is capped too, in case large rows follow small ones.
 */
export class ReadSizer {
  count = 32;
  private readonly readsRows: boolean;

  constructor(what: "rows" | "entries") {
    this.readsRows = what === "rows";
  }

  /** Learns from a store's answer, and passes it on. */
  measure(answer: StoreRead[] | Promise<StoreRead[]>): StoreRead[] | Promise<StoreRead[]> {
    return Array.isArray(answer) ? this.learn(answer, true) : answer.then((reads) => this.learn(reads, false));
  }

  private learn(reads: StoreRead[], cameAtOnce: boolean): StoreRead[] {
    let largest = 1;
    for (let at = 0; at < reads.length; at++) largest = Math.max(largest, sizeOfRead(reads[at]!));
    // Another call costs little where the store answers at once, and a round trip where it does not.
    const cap = !this.readsRows ? BATCH_ROWS : cameAtOnce ? 128 : 256;
    this.count = Math.max(1, Math.min(Math.floor(BATCH_BYTES / largest), 4 * this.count, cap));
    return reads;
  }
}

/** Keys with their values, a batch at a time. */
export interface BatchSource {
  readonly isDone: boolean;
  /** Gives fewer than `count` at the end, and where more would make the batch too large. */
  next(count: number): Promise<StoreRead[]>;
}

/** Reads ranges one after the other. They are given in ascending order, also for a reverse scan. */
export class RangeReader implements BatchSource {
  private readonly reader: StoreReader;
  private readonly sizer: ReadSizer;
  private readonly reverse: boolean;
  /** A stack, with the next range on top. */
  private readonly unread: ByteRange[];
  private readonly slicer: TimeSlicer;

  constructor(reader: StoreReader, ranges: readonly ByteRange[], sizer: ReadSizer, reverse = false) {
    this.reader = reader;
    this.slicer = new TimeSlicer(reader);
    this.sizer = sizer;
    this.reverse = reverse;
    this.unread = reverse ? [...ranges] : [...ranges].reverse();
  }

  get isDone(): boolean {
    return this.unread.length === 0;
  }

  async next(count: number): Promise<StoreRead[]> {
    await this.slicer.yieldIfDue();
    const batch: StoreRead[] = [];
    for (let size = 0; batch.length < count && size < BATCH_BYTES && !this.isDone; ) {
      const range = this.unread.pop()!;
      const limit = Math.min(count - batch.length, this.sizer.count);
      const reads = await this.sizer.measure(scanRange(this.reader, range, limit, this.reverse));
      if (reads.length >= limit) this.unread.push(rangePast(range, reads[reads.length - 1]!.key, this.reverse));
      if (batch.length === 0 && (reads.length === count || this.isDone)) return reads;
      for (const read of reads) {
        batch.push(read);
        size += sizeOfRead(read);
      }
    }
    return batch;
  }
}

export async function* scanBatches(
  reader: StoreReader,
  ranges: readonly ByteRange[],
  sizer: ReadSizer = new ReadSizer("entries"),
): AsyncGenerator<StoreRead[], void> {
  for (const source = new RangeReader(reader, ranges, sizer); !source.isDone; ) yield await source.next(BATCH_ROWS);
}

/** The scan for a range whose values are known to be empty, if the store has one. On IndexedDB it saves a request. */
export function withoutValues(scan: StoreScanner): StoreScanner | undefined {
  return (
    scan.eachKey &&
    (async (range) => {
      const found: StoreRead[] = [];
      await scan.eachKey!(range, ({ buffer, byteOffset }, start, end) => {
        found.push({ key: pooledCopy(new Uint8Array(buffer, byteOffset + start, end - start)), value: NO_BYTES });
      });
      return found;
    })
  );
}
