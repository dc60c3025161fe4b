import { compareBytes } from "../../runtime/buffers.js";
import { keyAfter } from "../store/bytes.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import { type ByteRange, countLeading } from "../store/ranges.js";
import type { StoreSnapshot } from "../store/shortcuts.js";
import type { CountedRange } from "../transaction/counts.js";
import { WriteBuffer } from "../transaction/write-buffer.js";

/** What the result of a live query rests on. */
export interface ResultBasis {
  readonly reads: readonly StoreRead[];
  readonly counted: readonly CountedRange[];
  readonly snapshot: StoreSnapshot | undefined;
}

/** With `suspects`, no other key has been written since it last held, so only the reads that have one are checked. */
export async function basisHolds(
  store: TableStore,
  basis: ResultBasis,
  suspects: Uint8Array[] | null,
): Promise<boolean> {
  if (basis.snapshot?.verdict() === "current") return true;
  suspects?.sort(compareBytes);
  const isSuspect = ({ gte, lt }: ByteRange): boolean => {
    const first = suspects?.[countLeading(suspects.length, (at) => compareBytes(suspects[at]!, gte) < 0)];
    return suspects === null || (first !== undefined && compareBytes(first, lt) < 0);
  };
  for (const range of basis.counted.filter(isSuspect)) if ((await store.count!(range)) !== range.count) return false;
  const reads = suspects
    ? basis.reads.filter(({ key, gapEnd }) => isSuspect({ gte: key, lt: gapEnd ?? keyAfter(key) }))
    : basis.reads;
  return reads.length === 0 || (await store.commit(reads, new WriteBuffer().changes())) === "committed";
}
