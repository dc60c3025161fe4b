// A range that a transaction read is among its reads as keys and the gaps between them. This joins those again.
import { compareBytes } from "../../runtime/buffers.js";
import { keyAfter } from "./bytes.js";
import type { StoreRead } from "./contract.js";
import type { ByteRange } from "./ranges.js";

/** A stretch of keys that reads cover without a break. */
export interface ReadSpan extends ByteRange {
  /** The keys that were found in it, in order. */
  readonly found: StoreRead[];
  hasGaps: boolean;
}

/** In ascending order. It gives null for reads that contradict each other, since a key came into a gap between them. */
export function spansOfReads(reads: readonly StoreRead[]): ReadSpan[] | null {
  const spans: ReadSpan[] = [];
  const isGap = ({ gapEnd }: StoreRead): number => (gapEnd ? 1 : 0);
  for (const read of [...reads].sort((a, b) => compareBytes(a.key, b.key) || isGap(b) - isGap(a))) {
    const { key, value, gapEnd } = read;
    const lt = gapEnd ?? keyAfter(key);
    const last = spans[spans.length - 1];
    const place = last ? compareBytes(key, last.lt) : 1;
    if (value && place < 0) return null;
    if (place > 0) spans.push({ gte: key, lt, found: [], hasGaps: false });
    else if (compareBytes(lt, last!.lt) > 0) last!.lt = lt;
    const span = spans[spans.length - 1]!;
    if (value) span.found.push(read);
    if (gapEnd) span.hasGaps = true;
  }
  return spans;
}

/**
 * So that a range needs no call for each gap. If the keys that were read are unchanged, and each of these spans has just
 * as many keys as were found, then all gaps are still empty.
 */
export function spansToCount(reads: readonly StoreRead[]): ReadSpan[] | null {
  return reads.some(({ gapEnd }) => gapEnd) ? (spansOfReads(reads)?.filter(({ hasGaps }) => hasGaps) ?? null) : [];
}
