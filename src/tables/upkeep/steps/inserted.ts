// A step may add rows to its own table, as when it moves one to another key. Those that lie ahead of it are noted in the
// store, so that it passes them over. It would otherwise meet its own results, and might never end.
import { compareBytes } from "../../../runtime/buffers.js";
import { progressKey } from "../../catalog/record.js";
import type { OpenTable } from "../../catalog/table.js";
import { scanBatches } from "../../store/batches.js";
import { bytesAsText, joinBytes, NO_BYTES } from "../../store/bytes.js";
import { isInRange, rangeOfNumber, rangeOfPrefix, rangeThrough } from "../../store/ranges.js";
import type { ByteTransaction } from "../../transaction/transaction.js";

export class InsertedRows {
  private readonly tx: ByteTransaction;
  private readonly table: number;
  private readonly prefix: Uint8Array;
  /** The primary keys, by their text. */
  private readonly noted = new Map<string, Uint8Array>();

  private constructor(tx: ByteTransaction, { info }: OpenTable) {
    this.tx = tx;
    this.table = info.key.number;
    this.prefix = progressKey(this.table, "stepping");
  }

  /** Those up to the key `last`. The notes only change along with the step's progress, on which the commit depends. */
  static async read(tx: ByteTransaction, table: OpenTable, last: Uint8Array): Promise<InsertedRows> {
    const rows = new InsertedRows(tx, table);
    const { prefix, noted } = rows;
    for await (const notes of scanBatches(tx.store, [
      rangeThrough(rangeOfPrefix(prefix), joinBytes(prefix, last), false),
    ]))
      for (const { key } of notes) noted.set(bytesAsText(key.subarray(prefix.length)), key.subarray(prefix.length));
    return rows;
  }

  has(key: Uint8Array): boolean {
    return this.noted.size > 0 && this.noted.has(bytesAsText(key));
  }

  /** For a batch that has come as far as `last`, and has written the rows with these keys. */
  update(last: Uint8Array, written: readonly Uint8Array[]): void {
    const { tx, prefix } = this;
    for (const key of this.noted.values()) if (compareBytes(key, last) <= 0) tx.set(joinBytes(prefix, key), undefined);
    const own = rangeOfNumber(this.table);
    for (const key of written) {
      const isAhead = compareBytes(key, last) > 0 && isInRange(own, key);
      if (isAhead && tx.writes.at(key) && tx.reads.knownValue(key) === null) tx.set(joinBytes(prefix, key), NO_BYTES);
    }
  }
}
