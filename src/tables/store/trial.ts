import { compareBytes } from "../../runtime/buffers.js";
import { bytesAsText, NO_BYTES, ownCopy } from "./bytes.js";
import type { StoreRead, StoreScan, TableStore } from "./contract.js";
import { type ByteRange, rangePast, rangeThrough, scanRange } from "./ranges.js";
import { SortedPairs } from "./sorted-pairs.js";

/** The name of the global symbol under which a command that must write nothing offers a trial for each store. */
export const TRIAL_HOOK = "centimal.trialOf";

/** The user's module opens the store, so such a command has no other way to step in. */
export function trialOfCommand(store: TableStore): TableStore | undefined {
  return (Reflect.get(globalThis, Symbol.for(TRIAL_HOOK)) as ((store: TableStore) => TableStore) | undefined)?.(store);
}

/** A store that reads from another, and keeps what is written to it in memory. It has a single writer. */
export function trialStore(store: TableStore): TableStore {
  const [written, removed] = [new SortedPairs(), new SortedPairs()];
  const isAsStored = ({ key }: StoreRead): boolean => !written.find(key) && !removed.find(key);
  const isInStore = (read: StoreRead): boolean =>
    read.gapEnd
      ? removed.scan({ gte: read.key, lt: read.gapEnd, reverse: false, limit: 1 }).length === 0
      : isAsStored(read);
  // By the start of a range: the key up to which the store has nothing else to give. A job that empties a range reads it
  // from the start each time, and would pass all that it has removed.
  const overlaidUpTo = new Map<string, Uint8Array>();
  const scan = async ({ limit, reverse, ...range }: StoreScan): Promise<StoreRead[]> => {
    const found: StoreRead[] = [];
    const start = bytesAsText(range.gte);
    for (let rest: ByteRange | null = range; rest && found.length < limit; ) {
      const isLeading = !reverse && found.length === 0;
      const skipped = isLeading && overlaidUpTo.get(start);
      const stored: StoreRead[] = await scanRange(
        store,
        skipped ? rangePast(rest, skipped, false) : rest,
        limit,
        reverse,
      );
      if (isLeading && stored.length > 0 && !stored.some(isAsStored))
        overlaidUpTo.set(start, stored[stored.length - 1]!.key);
      const last: Uint8Array | undefined = stored[limit - 1]?.key;
      const own = written.scan({ ...(last ? rangeThrough(rest, last, reverse) : rest), reverse, limit });
      const both = [...own, ...stored.filter(isAsStored)];
      for (const read of both.sort((a, b) => compareBytes(a.key, b.key) * (reverse ? -1 : 1))) found.push(read);
      rest = last ? rangePast(rest, last, reverse) : null;
    }
    return found.slice(0, limit);
  };
  return {
    ...(store.batchSize !== undefined && { batchSize: store.batchSize }),
    checksGaps: store.checksGaps ?? false,
    limitPassed: (reads, writes) => store.limitPassed?.(reads, writes),
    get: async (keys) =>
      (await store.get(keys)).map((read) =>
        isAsStored(read) ? read : { key: read.key, value: written.find(read.key)?.value },
      ),
    scan,
    commit(reads, writes) {
      // What was read beside live writes only counts if the store confirms it.
      if (writes.length === 0) return store.commit(reads.filter(isInStore), writes);
      for (const { key, value } of writes) {
        written.set(ownCopy(key), value && ownCopy(value));
        removed.set(ownCopy(key), value ? undefined : NO_BYTES);
      }
      return "committed";
    },
  };
}
