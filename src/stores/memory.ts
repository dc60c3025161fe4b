import { compareBytes } from "../runtime/buffers.js";
import { sameBytes } from "../tables/store/bytes.js";
import type { StoreRead, StoreScan, TableStore } from "../tables/store/contract.js";
import { countLeading } from "../tables/store/ranges.js";

export type {
  CommitOutcome,
  StoreRead,
  StoreScan,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../tables/store/contract.js";

interface StoredPair {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
}

/** A page is split in two when it has this many pairs, so that a write moves no more than that. */
const PAGE_SIZE = 512;

/** Pairs in the order of their keys. They lie in pages, none of which is empty. */
class SortedPairs {
  private readonly pages: StoredPair[][] = [];

  get(key: Uint8Array): Uint8Array | undefined {
    const [page, at] = this.seek(key);
    const found = this.pages[page]?.[at];
    return sameBytes(found?.key, key) ? found!.value : undefined;
  }

  set(key: Uint8Array, value: Uint8Array | undefined): void {
    const [page, at] = this.seek(key);
    const pairs = this.pages[page] ?? [];
    const taken = sameBytes(pairs[at]?.key, key) ? 1 : 0;
    if (value) pairs.splice(at, taken, { key: new Uint8Array(key), value: new Uint8Array(value) });
    else pairs.splice(at, taken);
    this.pages[page] = pairs;
    if (pairs.length === 0) this.pages.splice(page, 1);
    else if (pairs.length === PAGE_SIZE) this.pages.splice(page + 1, 0, pairs.splice(PAGE_SIZE / 2));
  }

  scan({ gte, lt, reverse, limit }: StoreScan): StoredPair[] {
    const [[first, start], [last, end]] = [this.seek(gte), this.seek(lt)];
    const found: StoredPair[] = [];
    for (let step = 0; step <= last - first && found.length < limit; step++) {
      const page = reverse ? last - step : first + step;
      const pairs = this.pages[page] ?? [];
      const [low, high] = [page === first ? start : 0, page === last ? end : pairs.length];
      for (let at = 0; at < high - low && found.length < limit; at++)
        found.push(pairs[reverse ? high - 1 - at : low + at]!);
    }
    return found;
  }

  /** The page and the place in it at which the key stands, or would. */
  private seek(key: Uint8Array): [page: number, at: number] {
    const { pages } = this;
    const page = Math.max(0, countLeading(pages.length, (at) => compareBytes(pages[at]![0]!.key, key) <= 0) - 1);
    const pairs = pages[page] ?? [];
    return [page, countLeading(pairs.length, (at) => compareBytes(pairs[at]!.key, key) < 0)];
  }
}

/** A store for `openTables` that lasts as long as the object does. It is for tests and first steps, on any runtime. */
export function memoryStore(): TableStore {
  const pairs = new SortedPairs();
  // A row that `values` decodes may keep views of its bytes, and the caller may change that row.
  const copied = (key: Uint8Array, value: Uint8Array | undefined): StoreRead => ({ key, value: value?.slice() });
  const holds = ({ key, value, gapEnd }: StoreRead): boolean =>
    gapEnd
      ? pairs.scan({ gte: key, lt: gapEnd, reverse: false, limit: 1 }).length === 0
      : sameBytes(pairs.get(key), value);
  return {
    checksGaps: true,
    get: (keys) => keys.map((key) => copied(key, pairs.get(key))),
    scan: (range) => pairs.scan(range).map(({ key, value }) => copied(key, value)),
    commit(reads, writes) {
      if (!reads.every(holds)) return "conflict";
      for (const { key, value } of writes) pairs.set(key, value);
      return "committed";
    },
  };
}
