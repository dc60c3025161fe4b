// The entries that a query selects, in the order that it asks for.
import { compareBytes } from "../../runtime/buffers.js";
import type { IndexInfo } from "../../runtime/types.js";
import { columnStart } from "../indexes/columns.js";
import {
  BATCH_BYTES,
  BATCH_ROWS,
  type BatchSource,
  RangeReader,
  type ReadSizer,
  sizeOfRead,
} from "../store/batches.js";
import { joinBytes, keyAfter } from "../store/bytes.js";
import type { StoreRead, StoreReader } from "../store/contract.js";
import { type ByteRange, rangeFrom, rangePast, scanRange } from "../store/ranges.js";
import { TimeSlicer } from "../store/timers.js";
import { MinHeap } from "./heap.js";

/** Ranges in index order, and how to go through them. */
export interface EntrySelection {
  readonly index: IndexInfo;
  readonly ranges: readonly ByteRange[];
  readonly reverse: boolean;
  /** The position of the column from which the ranges are merged. With 0, they simply follow each other. */
  readonly mergeFrom: number;
  /** The entry after which the query goes on. It need not lie in any of the ranges. */
  readonly after: Uint8Array | null;
}

/** How many ranges are asked for at the same time. */
export const PARALLEL_SCANS = 16;

/** `holdsRows` is set where entries do. A merge may then leave out a large value, which the caller reads again. */
export function entrySource(
  reader: StoreReader,
  selection: EntrySelection,
  sizer: ReadSizer,
  holdsRows: boolean,
): BatchSource {
  const { ranges, reverse, mergeFrom, after } = selection;
  if (mergeFrom > 0 && ranges.length > 1) return new RangeMerger(reader, selection, sizer, holdsRows);
  const cut = after && ranges[0] && cutAfterCursor(selection, after, ranges[0]);
  return new RangeReader(reader, cut ? ranges.map((range) => rangeFrom(range, cut, reverse)) : ranges, sizer, reverse);
}

/** Where a range goes on after the cursor. Unless the ranges are merged, that is the same for all of them. */
export function cutAfterCursor(
  { index, reverse, mergeFrom }: EntrySelection,
  after: Uint8Array,
  range: ByteRange,
): Uint8Array {
  const split = columnStart(index, after, mergeFrom);
  const prefix = range.gte.subarray(0, columnStart(index, range.gte, mergeFrom));
  // This key has the cursor's merged columns. It ties with the cursor, so the columns before those decide their order.
  const tie = joinBytes(prefix, after.subarray(split));
  const order = compareBytes(prefix, after.subarray(0, split));
  return (reverse ? order < 0 : order <= 0) ? keyAfter(tie) : tie;
}

/** One of the ranges being merged. */
export interface MergeLane {
  /** The length of the columns that come before the merged ones. */
  readonly prefixLength: number;
  /** A stack of the entries that have been read from it, with the next one on top. */
  fetched: StoreRead[];
  unread: ByteRange | null;
  /** How many entries were last asked for, or 0. It doubles, since a range that has run dry is likely to do so again. */
  fetchCount: number;
}

/** The order of two lanes' next entries: by the merged columns, and then by those before them. */
export function compareLanes(a: MergeLane, b: MergeLane): number {
  const [left, right] = [a.fetched[a.fetched.length - 1]!.key, b.fetched[b.fetched.length - 1]!.key];
  let [at, other] = [a.prefixLength, b.prefixLength];
  for (; at < left.length && other < right.length; at++, other++)
    if (left[at] !== right[other]) return left[at]! - right[other]!;
  return left.length - at - (right.length - other) || compareBytes(left, right);
}

/** Merges the ranges of an `in` by the columns from `mergeFrom` on. */
export class RangeMerger implements BatchSource {
  private readonly reader: StoreReader;
  private readonly selection: EntrySelection;
  private readonly sizer: ReadSizer;
  private readonly holdsRows: boolean;
  private readonly slicer: TimeSlicer;
  /** The lanes that have an entry at hand. */
  private readonly ready: MinHeap<MergeLane>;
  /** The lanes that have to fetch before the next entry can be chosen. */
  private readonly dry: MergeLane[];

  constructor(reader: StoreReader, selection: EntrySelection, sizer: ReadSizer, holdsRows: boolean) {
    const { index, ranges, reverse, mergeFrom } = selection;
    this.reader = reader;
    this.slicer = new TimeSlicer(reader);
    this.selection = selection;
    this.sizer = sizer;
    this.holdsRows = holdsRows;
    this.ready = new MinHeap(reverse ? (a, b) => compareLanes(b, a) : compareLanes);
    this.dry = ranges.map((unread) => {
      return { prefixLength: columnStart(index, unread.gte, mergeFrom), fetched: [], unread, fetchCount: 0 };
    });
  }

  get isDone(): boolean {
    return this.dry.length === 0 && this.ready.peek() === undefined;
  }

  async next(count: number): Promise<StoreRead[]> {
    const batch: StoreRead[] = [];
    for (let size = 0; batch.length < count && size < BATCH_BYTES; ) {
      while (this.dry.length > 0) {
        await this.slicer.yieldIfDue();
        await Promise.all(this.dry.splice(-PARALLEL_SCANS).map((lane) => this.fetch(lane, count - batch.length)));
      }
      const lane = this.ready.pop();
      if (lane === undefined) break;
      const entry = lane.fetched.pop()!;
      batch.push(entry);
      size += sizeOfRead(entry);
      if (lane.fetched.length > 0) this.ready.push(lane);
      else if (lane.unread) this.dry.push(lane);
    }
    return batch;
  }

  private async fetch(lane: MergeLane, wanted: number): Promise<void> {
    const { ranges, reverse, after } = this.selection;
    let range = lane.unread!;
    // The cursor is applied only now, since a copy of a long one for each of many ranges would fill the memory.
    if (after && lane.fetchCount === 0) range = rangeFrom(range, cutAfterCursor(this.selection, after, range), reverse);
    const share = (total: number): number => Math.ceil((2 * total) / ranges.length);
    lane.fetchCount = Math.min(2 * lane.fetchCount || share(wanted), Math.max(16, share(BATCH_ROWS)));
    const limit = Math.min(lane.fetchCount, wanted, this.sizer.count);
    const reads = await this.sizer.measure(scanRange(this.reader, range, limit, reverse));
    lane.unread = reads.length < limit ? null : rangePast(range, reads[reads.length - 1]!.key, reverse);
    const isTooLarge = this.holdsRows && reads.reduce((size, read) => size + sizeOfRead(read), 0) > share(BATCH_BYTES);
    lane.fetched = reads.map((read) => (isTooLarge ? { key: read.key, value: undefined } : read)).reverse();
    if (reads.length > 0) this.ready.push(lane);
  }
}
