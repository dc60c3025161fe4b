// Gives rows their numbers under `int = auto`. The store keeps the highest of each field, and a commit that stores a
// higher one raises that too. So a number is never given twice, although its row may be deleted.
import { counterKey } from "../catalog/record.js";
import { type Counter, NO_COUNTERS } from "../rows/compiled/counter.js";
import { decodeRow, type EncodedRow, type EncodingTable, encodeAccepted, type FormattedTable } from "../rows/format.js";
import { bytesAsText, textAsBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { RESTORE_BACKUP, schemaOutdated } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";

/** What the store has for a counter. Of the numbers above `since`, none was given by any counter but `owner`. */
export interface StoredCount {
  readonly highest: number;
  readonly since: number;
  readonly owner: string;
}

export function parseCount(bytes: Uint8Array | undefined, { info }: EncodingTable): StoredCount {
  const parts = /^(\d+) (\d+) (\w*)$/.exec(bytes ? bytesAsText(bytes) : "0 0 ");
  if (parts) return { highest: Number(parts[1]), since: Number(parts[2]), owner: parts[3]! };
  throw schemaOutdated("the store's count for auto is damaged", RESTORE_BACKUP, { table: info });
}

/** What the store most likely has as the count, unless that has passed the row's guess, whose key would then change. */
export function likelyCount(table: EncodingTable, counter: Counter, encoded: EncodedRow): StoreRead | undefined {
  const count = counter.likelyCount;
  if (!count) return undefined;
  const isPassed =
    encoded.guessed.includes(counter) && counter.numberIn(encoded.row)! <= parseCount(count.value, table).highest;
  return isPassed ? undefined : { key: counterKey(table.info.key.number, counter.name), value: count.value };
}

/** The numbers that one writer has for one field. */
export interface NumbersInUse {
  readonly table: EncodingTable;
  readonly key: Uint8Array;
  /** The highest in the store when the first was needed. It only ever rises, so the commit need not depend on it. */
  readonly stored: number;
  highest: number;
  /** The first that it gave, if it gave any. */
  first: number | null;
}

/**
 * Numbers the rows of one writer. The store's count is read for certain only at the end, in the commit itself.
 * So transactions of one program that each insert a row do not make each other run again.
 */
export class RowNumbers {
  private readonly tx: ByteTransaction;
  private readonly inUse = new Map<Counter, NumbersInUse>();

  constructor(tx: ByteTransaction) {
    this.tx = tx;
  }

  /** Replaces each guess that was wrong, and takes note of the numbers that rows bring along. */
  async settle<Row>(table: FormattedTable<Row>, rows: readonly EncodedRow<Row>[]): Promise<EncodedRow<Row>[]> {
    const { counters } = table.format;
    for (const counter of counters) {
      if (this.inUse.has(counter)) continue;
      const key = counterKey(table.info.key.number, counter.name);
      await this.tx.load([key]);
      const [pending, { value }] = [this.tx.writes.at(key), this.tx.reads.peek(key)!];
      const { highest } = parseCount(pending ?? value, table);
      if (!pending) counter.noteCountRead(value);
      this.inUse.set(counter, { table, key, stored: highest, highest, first: null });
    }
    return rows.map((encoded) => {
      const row = encoded.row ?? decodeRow(table, encoded.key, encoded.value);
      let renumbered: Row | undefined;
      for (const counter of counters) {
        const numbers = this.inUse.get(counter)!;
        const found = counter.numberIn(row) ?? 0;
        const isGuessed = encoded.guessed.includes(counter);
        const number = isGuessed ? counter.take(found, numbers.highest) : found;
        if (isGuessed) numbers.first ??= number;
        if (Number.isSafeInteger(number)) numbers.highest = Math.max(numbers.highest, number);
        if (number === found) continue;
        // A copy, since the write may run again.
        renumbered ??= decodeRow(table, encoded.key, encoded.value);
        counter.setNumberIn(renumbered, number);
      }
      return renumbered === undefined ? encoded : encodeAccepted(table, renumbered, NO_COUNTERS);
    });
  }

  /** Makes the transaction run again if a count has changed since it was read. */
  dependOnCounts(): void {
    for (const { key, first } of this.inUse.values()) if (first !== null) this.tx.valueAt(key);
  }

  /** Raises the store's counts. It gives false if another program has meanwhile given one of these numbers. */
  async claim(tx: ByteTransaction): Promise<boolean> {
    for (const [counter, { table, key, stored, highest, first }] of this.inUse) {
      if (highest === stored) continue;
      await tx.load([key]);
      const count = parseCount(tx.valueAt(key), table);
      const since = count.owner === counter.owner ? count.since : count.highest;
      if (first !== null && first <= since) return false;
      const ownership = first === null ? count : { since, owner: counter.owner };
      counter.noteCountWritten(storeCount(tx, key, { ...ownership, highest: Math.max(highest, count.highest) }));
    }
    return true;
  }
}

export function storeCount(tx: ByteTransaction, key: Uint8Array, { highest, since, owner }: StoredCount): Uint8Array {
  const bytes = textAsBytes(`${highest} ${since} ${owner}`);
  tx.set(key, bytes);
  return bytes;
}

/** Makes sure that `auto` gives no number up to `highest`. */
export async function raiseCount(
  tx: ByteTransaction,
  table: EncodingTable,
  counter: Counter,
  highest: number,
): Promise<void> {
  const key = counterKey(table.info.key.number, counter.name);
  const count = parseCount((await tx.get([key]))[0]!.value, table);
  storeCount(tx, key, { ...count, highest: Math.max(highest, count.highest) });
}
