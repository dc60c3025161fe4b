import type { StoreRead, StoreScan } from "../store/contract.js";
import { type ByteRange, isEmptyRange, rangeFrom } from "../store/ranges.js";
import { SortedPairs } from "../store/sorted-pairs.js";
import { RangeSet } from "./range-set.js";

/** Ranges that have been read, with the keys in them, so that none is read twice. */
export class ScanView {
  readonly ranges: RangeSet = new RangeSet();
  readonly pairs: SortedPairs = new SortedPairs();

  /** `readStart` is given a part that is not among the ranges yet, and has to add at least the start of that. */
  async scan(
    { limit, reverse, ...range }: StoreScan,
    readStart: (part: StoreScan) => Promise<void>,
  ): Promise<StoreRead[]> {
    const found: StoreRead[] = [];
    for (let rest: ByteRange = range; found.length < limit && !isEmptyRange(rest); ) {
      const { part, isInSet } = this.ranges.leadingPart(rest, reverse);
      const wanted = { ...part, reverse, limit: limit - found.length };
      if (isInSet) {
        for (const pair of this.pairs.scan(wanted)) found.push(pair);
        rest = rangeFrom(rest, reverse ? part.gte : part.lt, reverse);
      } else await readStart(wanted);
    }
    return found;
  }
}
