import { compareBytes } from "../../runtime/buffers.js";
import type { StoreRead, StoreScan, TableStore } from "./contract.js";
import { type ByteRange, rangePast, rangeThrough, scanRange } from "./ranges.js";
import { SortedPairs } from "./sorted-pairs.js";

/** A store that reads from another, and keeps what is written to it in memory. It has a single writer. */
export function trialStore(store: TableStore): TableStore {
  // A key without a value has been removed.
  const written = new SortedPairs();
  const copied = ({ key, value }: StoreRead): StoreRead => ({ key, value: value?.slice() });
  const scan = async ({ limit, reverse, ...range }: StoreScan): Promise<StoreRead[]> => {
    const found: StoreRead[] = [];
    for (let rest: ByteRange | null = range; rest && found.length < limit; ) {
      const stored: StoreRead[] = await scanRange(store, rest, limit, reverse);
      const known = stored.length < limit ? rest : rangeThrough(rest, stored[limit - 1]!.key, reverse);
      const own = written.scan({ ...known, reverse, limit });
      const both = [...own.map(copied), ...stored.filter(({ key }) => !written.find(key))];
      both.sort((a, b) => compareBytes(a.key, b.key) * (reverse ? -1 : 1));
      // Past the last key of a side that filled the limit, the other side may lack some.
      const last: Uint8Array | undefined = (own[limit - 1] ?? stored[limit - 1])?.key;
      for (const read of both) {
        if (read.value && (!last || compareBytes(read.key, last) * (reverse ? -1 : 1) <= 0)) found.push(read);
      }
      rest = last ? rangePast(rest, last, reverse) : null;
    }
    return found.slice(0, limit);
  };
  return {
    ...(store.batchSize !== undefined && { batchSize: store.batchSize }),
    checksGaps: store.checksGaps ?? false,
    limitPassed: (reads, writes) => store.limitPassed?.(reads, writes),
    get: async (keys) => (await store.get(keys)).map((read) => copied(written.find(read.key) ?? read)),
    scan,
    commit(reads, writes) {
      const tooLarge = store.limitPassed?.(reads, writes);
      if (tooLarge) return { tooLarge };
      for (const { key, value } of writes) written.set(key, value);
      return "committed";
    },
  };
}
