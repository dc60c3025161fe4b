import { compareBytes } from "../../runtime/buffers.js";
import { sameBytes } from "./bytes.js";
import type { StoreRead, StoreScan } from "./contract.js";
import { countLeading } from "./ranges.js";

/** A page is split in two when it has this many pairs, so that a write moves no more than that. */
export const PAIRS_A_PAGE = 512;

/** Keys with their values, in memory and in order. They lie in pages, none of which is empty. */
export class SortedPairs {
  private readonly pages: StoreRead[][] = [];

  find(key: Uint8Array): StoreRead | undefined {
    const [page, at] = this.seek(key);
    const found = this.pages[page]?.[at];
    return sameBytes(found?.key, key) ? found : undefined;
  }

  /** Without a value, the key is removed. */
  set(key: Uint8Array, value: Uint8Array | undefined): void {
    this.setRead({ key, value });
  }

  /** The same, and a scan then gives this very object. */
  setRead(read: StoreRead): void {
    const { key, value } = read;
    const [page, at] = this.seek(key);
    const pairs = this.pages[page] ?? [];
    pairs.splice(at, sameBytes(pairs[at]?.key, key) ? 1 : 0, ...(value ? [read] : []));
    this.pages[page] = pairs;
    if (pairs.length === 0) this.pages.splice(page, 1);
    else if (pairs.length === PAIRS_A_PAGE) this.pages.splice(page + 1, 0, pairs.splice(PAIRS_A_PAGE / 2));
  }

  scan({ gte, lt, reverse, limit }: StoreScan): StoreRead[] {
    const [[first, start], [last, end]] = [this.seek(gte), this.seek(lt)];
    const found: StoreRead[] = [];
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
