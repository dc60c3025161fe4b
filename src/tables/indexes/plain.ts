// An `index`. Each entry holds its row's primary key in its own key, so no two rows share one, and its value is empty.
import { NO_BYTES } from "../store/bytes.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { primaryKeyIn } from "./columns.js";
import type { IndexKind, IndexMaintainer } from "./kind.js";

export const PLAIN_INDEX: IndexKind = {
  readsEntries: false,
  hasEmptyValues: true,
  entryValue: () => NO_BYTES,
  rowKeyOf: (table, index, entry) => primaryKeyIn(table, index, entry.key),
  maintainer: (tx) => new PlainMaintainer(tx),
};

export class PlainMaintainer implements IndexMaintainer {
  private readonly tx: ByteTransaction;

  constructor(tx: ByteTransaction) {
    this.tx = tx;
  }

  update(_rowKey: Uint8Array, entry: Uint8Array, isAdded: boolean): void {
    if (isAdded) this.tx.set(entry, NO_BYTES, null);
    else this.tx.set(entry, undefined, NO_BYTES);
  }
}
