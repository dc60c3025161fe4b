// Reads ranges of a store in batches. Nothing stays open between two of them, so a scan may be left at any time.
import { compareBytes } from "../../buffers.js";
import { successor } from "../../query/draft.js";
import { SCAN_BATCH } from "../store/batches.js";
import { keyAfter } from "../store/bytes.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import { numberPrefix } from "../store/record.js";

export interface ByteRange {
  gte: Uint8Array;
  lt: Uint8Array;
}

/** All keys of a table or an index, whether or not they fit the schema. */
export function rangeOfNumber(number: number): ByteRange {
  const gte = new Uint8Array(numberPrefix(number));
  return { gte, lt: successor(gte, gte.length) };
}

/** Spares the store an empty range, which some refuse. */
export function scanRange(
  store: TableStore,
  { gte, lt }: ByteRange,
  limit: number,
  reverse = false,
): StoreRead[] | Promise<StoreRead[]> {
  return compareBytes(gte, lt) < 0 ? store.scan({ gte, lt, limit, reverse }) : [];
}

/** What is left of a range after a scan that ended at `key`. */
export function rangePast({ gte, lt }: ByteRange, key: Uint8Array, reverse: boolean): ByteRange {
  return reverse ? { gte, lt: key } : { gte: keyAfter(key), lt };
}

/** The part of a range on one side of `cut`: from it on, or in reverse before it. */
export function rangeFrom({ gte, lt }: ByteRange, cut: Uint8Array, reverse: boolean): ByteRange {
  if (reverse) return { gte, lt: compareBytes(cut, lt) < 0 ? cut : lt };
  return { gte: compareBytes(cut, gte) > 0 ? cut : gte, lt };
}

export async function* scanBatches(store: TableStore, range: ByteRange): AsyncGenerator<StoreRead[], void> {
  for (;;) {
    const batch = await scanRange(store, range, SCAN_BATCH);
    if (batch.length > 0) yield batch;
    if (batch.length < SCAN_BATCH) return;
    range = rangePast(range, batch[batch.length - 1]!.key, false);
  }
}
