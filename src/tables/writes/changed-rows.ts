// What a batch of changed rows means for their entries.
import { positionOfIndex } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { requireDeletable } from "../indexes/deletable.js";
import { kindOfIndex } from "../indexes/kinds.js";
import {
  type EntryVisitor,
  forEachDifference,
  NO_ENTRIES,
  type PackedEntry,
  type RowEntries,
  sizeOfEntries,
} from "../rows/entries.js";
import type { EncodedRow } from "../rows/format.js";
import type { AnyIndex } from "../rows/table.js";
import { viewOf } from "../store/bytes.js";
import type { ByteTransaction } from "../transaction/transaction.js";

/** A row to store, or a primary key alone, whose row is to be deleted. */
export type RowWrite =
  EncodedRow | { readonly key: Uint8Array; readonly value?: undefined; readonly entries?: undefined };

export interface ChangedRows {
  readonly table: OpenTable;
  readonly state: TableState;
  readonly writes: readonly RowWrite[];
  /** For each write, the value and the entries that its row has until then. */
  readonly stored: readonly (Uint8Array | undefined)[];
  readonly before: readonly RowEntries[];
}

export function forEachChangedEntry(
  { writes, before }: ChangedRows,
  visit: (rowKey: Uint8Array, entry: PackedEntry, isAdded: boolean) => void,
): void {
  let row = 0;
  const visitInRow: EntryVisitor = (entry, isAdded) => visit(writes[row]!.key, entry, isAdded);
  for (; row < writes.length; row++) forEachDifference(before[row]!, writes[row]!.entries ?? NO_ENTRIES, visitInRow);
}

/** The changed entries of the indexes whose maintainers read them. */
export function entriesToRead(rows: ChangedRows): Uint8Array[] {
  const { allIndexes, maintained } = rows.state;
  const isRead = allIndexes.map((index, position) => kindOfIndex(index).readsEntries && maintained.includes(position));
  const keys: Uint8Array[] = [];
  if (isRead.includes(true))
    forEachChangedEntry(rows, (_, entry) => isRead[entry.position] && keys.push(viewOf(entry)));
  return keys;
}

/** The keys that an index gains. Null stands for the primary key. */
export function addedKeys(rows: ChangedRows, index: AnyIndex | null): Uint8Array[] {
  if (index === null) return rows.writes.filter((_, row) => !rows.stored[row]).map(({ key }) => key);
  const position = positionOfIndex(rows.state, index);
  const keys: Uint8Array[] = [];
  forEachChangedEntry(rows, (_, entry, isAdded) => isAdded && entry.position === position && keys.push(viewOf(entry)));
  return keys;
}

/** A row that had no entries needs no check: the commit that adds them is as large as the one that would delete them. */
export function requireAllDeletable({ store }: ByteTransaction, { state, writes, before }: ChangedRows): void {
  for (let row = 0; row < writes.length; row++) {
    const { key, entries } = writes[row]!;
    if (entries && sizeOfEntries(before[row]!) > 0) requireDeletable(store, state, key, before[row]!, entries);
  }
}
