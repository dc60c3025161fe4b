import { scanBatches } from "../store/batches.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import type { ByteRange } from "../store/ranges.js";
import type { ReadSet } from "./read-set.js";

/**
 * A range whose keys a transaction has counted in a snapshot, and has not read. A commit can only check keys and gaps,
 * so they are read after all if the snapshot cannot vouch for the count.
 */
export interface CountedRange extends ByteRange {
  readonly count: number;
}

/** Makes the commit depend on the keys of these ranges, as the store has them. It tells whether the counts still hold. */
export async function dependOnCounted(
  reads: ReadSet,
  store: TableStore,
  counted: readonly CountedRange[],
): Promise<boolean> {
  for (const range of counted) {
    const found: StoreRead[] = [];
    for await (const batch of scanBatches(store, [range])) for (const read of batch) found.push(read);
    if (found.length !== range.count) return false;
    reads.dependOnGaps(range, found);
    // The transaction may have read a key before, when it was absent.
    if (found.some((read) => reads.dependOn(read) === undefined)) return false;
  }
  return true;
}
