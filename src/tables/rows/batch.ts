import { ByteList } from "../store/byte-list.js";
import type { Counter } from "./compiled/counter.js";
import type { EncodedRow } from "./format.js";

/** Encoded rows that wait for their commit. They are kept as bytes alone, and become objects again a few at a time. */
export class EncodedBatch {
  length = 0;
  /** Three for each row: its key, its value and its entries. */
  private readonly items = new ByteList();
  private readonly guessed: (readonly Counter[])[] = [];

  get size(): number {
    return this.items.size;
  }

  push({ key, value, entries, guessed }: EncodedRow): void {
    this.items.push(key);
    this.items.push(value);
    this.items.push(entries);
    this.guessed.push(guessed);
    this.length++;
  }

  at(row: number): EncodedRow {
    const { items } = this;
    const key = items.at(3 * row);
    return {
      key,
      value: items.at(3 * row + 1),
      entries: items.at(3 * row + 2),
      guessed: this.guessed[row]!,
      row: undefined,
    };
  }
}
