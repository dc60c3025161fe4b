import type { StoreRead, StoreReader, StoreScan } from "../store/contract.js";
import { rangeThrough } from "../store/ranges.js";
import { KeySlots } from "./key-slots.js";
import { ScanView } from "./scan-view.js";

/**
 * Lies between a transaction and its store, and keeps what passes. A query fills it with a batch, and the transaction then
 * reads from that a row at a time. So it makes few requests, and its commit still depends only on what it has used.
 */
export class ReadAhead implements StoreReader {
  readonly mustNotPause: boolean | undefined;
  private readonly source: StoreReader;
  private readonly view = new ScanView();
  private readonly slots = new KeySlots();
  /** By slot. */
  private readonly reads: StoreRead[] = [];

  constructor(source: StoreReader) {
    this.source = source;
    this.mustNotPause = source.mustNotPause;
  }

  async get(keys: readonly Uint8Array[]): Promise<StoreRead[]> {
    const { slots, reads } = this;
    const missing = keys.filter((key) => slots.find(key) < 0);
    const found = missing.length > 0 ? await this.source.get(missing) : [];
    for (const [at, key] of missing.entries()) reads[slots.add(key)] ??= found[at]!;
    return keys.map((key) => reads[slots.find(key)]!);
  }

  scan(range: StoreScan): Promise<StoreRead[]> {
    return this.view.scan(range, async (part) => {
      const stored = await this.source.scan(part);
      for (const read of stored) this.view.pairs.setRead(read);
      const last = stored[part.limit - 1];
      this.view.ranges.add(last ? rangeThrough(part, last.key, part.reverse) : part);
    });
  }
}
