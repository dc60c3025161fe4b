// An `index`. Each entry holds its row's primary key in its own key, so no two rows share one. Its value is empty, or in a
// covering index the row.
import { NO_BYTES } from "../store/bytes.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { primaryKeyIn } from "./columns.js";
import type { IndexKind, IndexMaintainer } from "./kind.js";

export const PLAIN_INDEX: IndexKind = /* @__PURE__ */ plainKind(false);

export const COVERING_INDEX: IndexKind = /* @__PURE__ */ plainKind(true);

export function plainKind(isCovering: boolean): IndexKind {
  return {
    readsEntries: false,
    hasEmptyValues: !isCovering,
    entryValue: (_rowKey, row) => (isCovering ? row : NO_BYTES),
    rowKeyOf: (table, index, entry) => primaryKeyIn(table, index, entry.key),
    rowIn: isCovering ? (value) => value : undefined,
    maintainer: (tx) => new PlainMaintainer(tx, isCovering),
  };
}

export class PlainMaintainer implements IndexMaintainer {
  private readonly tx: ByteTransaction;
  private readonly isCovering: boolean;

  constructor(tx: ByteTransaction, isCovering: boolean) {
    this.tx = tx;
    this.isCovering = isCovering;
  }

  add(entry: Uint8Array, _rowKey: Uint8Array, row: Uint8Array): void {
    this.tx.set(entry, this.isCovering ? row : NO_BYTES, null);
  }

  remove(entry: Uint8Array): void {
    this.tx.set(entry, undefined, this.isCovering ? undefined : NO_BYTES);
  }

  refresh(entry: Uint8Array, _rowKey: Uint8Array, row: Uint8Array): void {
    this.tx.set(entry, row);
  }
}
