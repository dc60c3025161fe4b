import { ByteList } from "../store/byte-list.js";
import type { Counter } from "./compiled/counter.js";
import { type EncodedRow, type EncodingTable, ITEMS_A_ROW, packRow, rowInList, timesLeftOut } from "./format.js";

/** Encoded rows that wait for their commit. They are kept as bytes alone, and become objects a few at a time. */
export class EncodedBatch {
  length = 0;
  private readonly items = new ByteList();
  private readonly guessed: (readonly Counter[])[] = [];
  private readonly untimed: EncodedRow["untimed"][] = [];

  get size(): number {
    return this.items.size;
  }

  /** Checks a row and encodes it. If it throws, the batch keeps its rows, but can take no more. */
  add(table: EncodingTable, given: unknown): void {
    const row = table.format.accept(given);
    const guessed = table.format.guessNumbers(row);
    packRow(this.items, table, row);
    this.guessed.push(guessed);
    this.untimed.push(timesLeftOut(table, given));
    this.length++;
  }

  at(row: number): EncodedRow {
    return rowInList(this.items, ITEMS_A_ROW * row, this.guessed[row]!, this.untimed[row]);
  }
}
