// What a batch of changed rows means for their entries.
import { positionOfIndex } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { requireDeletable } from "../indexes/deletable.js";
import type { IndexMaintainer } from "../indexes/kind.js";
import { kindOfIndex } from "../indexes/kinds.js";
import {
  type EntryChange,
  type EntryVisitor,
  forEachEntryOfBoth,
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
  | Pick<EncodedRow, "key" | "value" | "entries">
  | { readonly key: Uint8Array; readonly value?: undefined; readonly entries?: undefined };

export interface ChangedRows {
  readonly table: OpenTable;
  readonly state: TableState;
  readonly writes: readonly RowWrite[];
  /** For each write, the value and the entries that its row has until then. */
  readonly stored: readonly (Uint8Array | undefined)[];
  readonly before: readonly RowEntries[];
}

/** Visits the entries that rows gain and lose, and those of covering indexes that they keep. `row` is a position. */
export function forEachChangedEntry(
  { state, writes, before }: ChangedRows,
  visit: (row: number, entry: PackedEntry, change: EntryChange) => void,
): void {
  let row = 0;
  const visitInRow: EntryVisitor = (entry, change) => {
    if (change !== "keep" || state.allIndexes[entry.position]!.covering) visit(row, entry, change);
  };
  for (; row < writes.length; row++) forEachEntryOfBoth(before[row]!, writes[row]!.entries ?? NO_ENTRIES, visitInRow);
}

/** Makes the changed entries ready for the maintainers that read them. */
export function loadChangedEntries(tx: ByteTransaction, rows: ChangedRows): Promise<void> | undefined {
  const { state, writes, stored } = rows;
  const kinds = state.allIndexes.map(kindOfIndex);
  const isRead = kinds.map(({ readsEntries }, position) => readsEntries && state.maintained.includes(position));
  if (!isRead.includes(true)) return undefined;
  const keys: Uint8Array[] = [];
  forEachChangedEntry(rows, (row, entry, change) => {
    if (!isRead[entry.position]) return;
    if (!tx.reads.mayGuess) return void keys.push(viewOf(entry));
    // A new entry is most likely free, and one that the row has had points to it.
    const value = change === "add" ? undefined : kinds[entry.position]!.entryValue(writes[row]!.key, stored[row]!);
    tx.reads.guess({ key: viewOf(entry), value });
  });
  return tx.load(keys);
}

/** Makes the writes of the entries. `maintainers` are by the position of their index. */
export function changeEntries(rows: ChangedRows, maintainers: readonly (IndexMaintainer | undefined)[]): void {
  forEachChangedEntry(rows, (row, entry, change) => {
    const { key, value } = rows.writes[row]!;
    const maintainer = maintainers[entry.position];
    if (change === "add") maintainer?.add(viewOf(entry), key, value!);
    else if (change === "remove") maintainer?.remove(viewOf(entry), key);
    else maintainer?.refresh(viewOf(entry), key, value!);
  });
}

/** The keys that an index gains. Null stands for the primary key. */
export function addedKeys(rows: ChangedRows, index: AnyIndex | null): Uint8Array[] {
  if (index === null) return rows.writes.filter((_, row) => !rows.stored[row]).map(({ key }) => key);
  const position = positionOfIndex(rows.state, index);
  const keys: Uint8Array[] = [];
  forEachChangedEntry(rows, (_, entry, change) => {
    if (change === "add" && entry.position === position) keys.push(viewOf(entry));
  });
  return keys;
}

/** A row that had no entries needs no check: the commit that adds them is as large as the one that would delete them. */
export function requireAllDeletable({ store }: ByteTransaction, { state, writes, before }: ChangedRows): void {
  for (let row = 0; row < writes.length; row++) {
    const { key, entries } = writes[row]!;
    if (entries && sizeOfEntries(before[row]!) > 0) requireDeletable(store, state, key, before[row]!, entries);
  }
}
