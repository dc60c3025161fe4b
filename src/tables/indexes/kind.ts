// What the engine needs of a kind of index. Nothing outside this folder names one.
import type { AnyIndex, KeyedTable } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";
import type { ByteTransaction } from "../transaction/transaction.js";

export interface IndexKind {
  /** Whether its maintainer reads each entry that it changes. Those are then loaded together beforehand. */
  readonly readsEntries: boolean;
  readonly hasEmptyValues: boolean;
  /** What is stored under an entry of the row that has this primary key and these bytes. */
  entryValue(rowKey: Uint8Array, row: Uint8Array): Uint8Array;
  /** The primary key that a stored entry points to. For a damaged entry, it is some key in the table's range. */
  rowKeyOf(table: KeyedTable, index: AnyIndex, entry: StoreRead): Uint8Array;
  /** Only for a covering index: the row's bytes in the value of an entry. */
  readonly rowIn: ((value: Uint8Array) => Uint8Array) | undefined;
  maintainer(tx: ByteTransaction, table: KeyedTable, index: AnyIndex): IndexMaintainer;
}

/** Keeps one index in step, through a group of writes that succeed or fail together. */
export interface IndexMaintainer {
  add(entry: Uint8Array, rowKey: Uint8Array, row: Uint8Array): void;
  remove(entry: Uint8Array, rowKey: Uint8Array): void;
  /** Only called for a covering index: the row has changed, and keeps this entry. */
  refresh(entry: Uint8Array, rowKey: Uint8Array, row: Uint8Array): void;
  /** Called after the last change. It throws if the writes, taken together, break the index's rule. */
  check?(): void;
  /** Until then: the values of the other rows that have this entry, beside the one that it points to. */
  hiddenValues?(entry: Uint8Array): readonly Uint8Array[];
}
