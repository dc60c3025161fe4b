import { compareBytes } from "../../runtime/buffers.js";
import { NO_BYTES, ownCopy } from "./bytes.js";
import type { StoreRead, StoreScan, TableStore } from "./contract.js";
import { type ByteRange, rangePast, rangeThrough, scanRange } from "./ranges.js";
import { SortedPairs } from "./sorted-pairs.js";

/** A store that reads from another, and keeps what is written to it in memory. It has a single writer. */
export function trialStore(store: TableStore): TableStore {
  const [written, removed] = [new SortedPairs(), new SortedPairs()];
  const isAsStored = ({ key }: StoreRead): boolean => !written.find(key) && !removed.find(key);
  const scan = async ({ limit, reverse, ...range }: StoreScan): Promise<StoreRead[]> => {
    const found: StoreRead[] = [];
    for (let rest: ByteRange | null = range; rest && found.length < limit; ) {
      const stored: StoreRead[] = await scanRange(store, rest, limit, reverse);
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
    commit(_reads, writes) {
      for (const { key, value } of writes) {
        written.set(ownCopy(key), value && ownCopy(value));
        removed.set(ownCopy(key), value ? undefined : NO_BYTES);
      }
      return "committed";
    },
  };
}
