import { RangeReader, type ReadSizer } from "../store/batches.js";
import type { StoreRead } from "../store/contract.js";
import { type ByteRange, rangePast } from "../store/ranges.js";
import type { ByteTransaction } from "./transaction.js";

/**
 * Reads the next batch of a job that works through a range, and gives what is left of the range. The commit depends on
 * these rows, but not on the gaps between them, so this works on every store. It has to come before the first write.
 */
export async function readLeading(
  tx: ByteTransaction,
  range: ByteRange,
  count: number,
  sizer: ReadSizer,
): Promise<{ rows: StoreRead[]; rest: ByteRange | null }> {
  const source = new RangeReader(tx.store, [range], sizer);
  const rows = await source.next(count);
  for (const row of rows) tx.reads.dependOn(row);
  return { rows, rest: source.isDone ? null : rangePast(range, rows[rows.length - 1]!.key, false) };
}
