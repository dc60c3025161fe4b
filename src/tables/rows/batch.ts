import { ByteList } from "../store/byte-list.js";
import type { Counter } from "./compiled/counter.js";
import type { EncodedRow } from "./format.js";

/** Encoded rows that wait for their commit. They are kept as bytes alone, and become objects again a few at a time. */
export class EncodedBatch {
  length = 0;
  /** For each row: its key, its value, and then its entries. */
  private readonly items = new ByteList();
  /** For each row: where its items start, and then how many entries it has in each index. */
  private readonly counts: number[] = [];
  private readonly guessed: (readonly Counter[])[] = [];
  private readonly indexCount: number;

  constructor(indexCount: number) {
    this.indexCount = indexCount;
  }

  get size(): number {
    return this.items.size;
  }

  push({ key, value, entries, guessed }: EncodedRow): void {
    const { items, counts } = this;
    counts.push(items.length);
    items.push(key);
    items.push(value);
    for (const keys of entries) {
      counts.push(keys.length);
      for (const entry of keys) items.push(entry);
    }
    this.guessed.push(guessed);
    this.length++;
  }

  at(row: number): EncodedRow {
    const { items, counts, indexCount } = this;
    let count = row * (indexCount + 1);
    let item = counts[count++]!;
    const key = items.at(item++);
    const value = items.at(item++);
    const entries = new Array<Uint8Array[]>(indexCount);
    for (let index = 0; index < indexCount; index++) {
      const keys = new Array<Uint8Array>(counts[count++]!);
      for (let at = 0; at < keys.length; at++) keys[at] = items.at(item++);
      entries[index] = keys;
    }
    return { key, value, entries, guessed: this.guessed[row]!, row: undefined };
  }
}
