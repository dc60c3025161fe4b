import { compareBytes } from "../../runtime/buffers.js";
import { successor } from "../../runtime/query/draft.js";
import { columnStart } from "../indexes/columns.js";
import { joinBytes, keyAfter, sameBytes } from "../store/bytes.js";
import { type ByteRange, rangeFrom, scanRange } from "../store/ranges.js";
import { TimeSlicer } from "../store/timers.js";
import { QueryGuard, type QueryTarget } from "./guard.js";
import { MinHeap } from "./heap.js";
import type { CheckedQuery } from "./options.js";
import { PARALLEL_SCANS } from "./selection.js";

/** The next entry of a range. `value` is the column whose values are wanted. */
export interface DistinctHead {
  readonly range: ByteRange;
  readonly key: Uint8Array;
  readonly value: Uint8Array;
}

/** Reads one entry for each value in each range, and then seeks past all others that have that value. */
export async function* distinctValues<Value>(target: QueryTarget, query: CheckedQuery): AsyncGenerator<Value, void> {
  const { index, fixed, reverse, limit = Infinity } = query;
  const column = index.columns[fixed]!;
  const heads = new MinHeap<DistinctHead>((a, b) => compareBytes(a.value, b.value) * (reverse ? -1 : 1));
  const readHead = async (range: ByteRange): Promise<void> => {
    for (const { key } of await scanRange(target.reader, range, 1, reverse)) {
      heads.push({
        range,
        key,
        value: key.subarray(columnStart(index, key, fixed), columnStart(index, key, fixed + 1)),
      });
    }
  };
  const rangePastValue = (range: ByteRange, value: Uint8Array): ByteRange => {
    const first = joinBytes(range.gte.subarray(0, columnStart(index, range.gte, fixed)), value);
    const past = reverse ? first : column.openEnded ? keyAfter(first) : successor(first, first.length);
    return rangeFrom(range, past, reverse);
  };

  const guard = new QueryGuard(target);
  await guard.begin();
  const slicer = new TimeSlicer(target.reader);
  const unread = [...query.ranges];
  for (let count = 0; count < limit; count++) {
    while (unread.length > 0) {
      await slicer.yieldIfDue();
      await Promise.all(unread.splice(-PARALLEL_SCANS).map(readHead));
    }
    await guard.checkRecord();
    const least = heads.peek();
    if (least === undefined) return;
    const version = target.transaction?.version();
    yield (index.decode(least.key) as Record<string, Value>)[column.name]!;
    const hasWritten = version !== target.transaction?.version();
    const passed: ByteRange[] = [];
    while (heads.peek() && (hasWritten || sameBytes(heads.peek()!.value, least.value))) passed.push(heads.pop()!.range);
    // A write of the transaction's may have changed the next value of any range.
    for (const range of hasWritten ? query.ranges : passed) unread.push(rangePastValue(range, least.value));
  }
}
