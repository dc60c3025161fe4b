// What the engine needs of a kind of index. Each kind is one file, and nothing outside this folder names one.
import type { AnyIndex, KeyedTable } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";
import type { ByteTransaction } from "../transaction/transaction.js";

export interface IndexKind {
  /** Whether its maintainer reads each entry that it changes. Those are then loaded together beforehand. */
  readonly readsEntries: boolean;
  readonly hasEmptyValues: boolean;
  /** What is stored under an entry of the row that has this primary key. */
  entryValue(rowKey: Uint8Array): Uint8Array;
  /** The primary key that a stored entry points to. For a damaged entry, it is some key in the table's range. */
  rowKeyOf(table: KeyedTable, index: AnyIndex, entry: StoreRead): Uint8Array;
  maintainer(tx: ByteTransaction, table: KeyedTable, index: AnyIndex): IndexMaintainer;
}

/** Keeps one index in step, through a group of writes that succeed or fail together. */
export interface IndexMaintainer {
  /** Makes the writes for a row that has gained an entry, or lost it. */
  update(rowKey: Uint8Array, entry: Uint8Array, isAdded: boolean): void;
  /** Called after the last update. It throws if the writes, taken together, break the index's rule. */
  check?(): void;
  /** Until then: the rows that also have this entry, beside the one that it points to. */
  hiddenRows?(entry: Uint8Array): readonly Uint8Array[];
}
