// A row can gain entries a few at a time, until one commit could no longer remove them all.
import { compareBytes } from "../../runtime/buffers.js";
import { catalogKey } from "../catalog/record.js";
import type { TableState } from "../catalog/table.js";
import { countEntries, entriesAt, type RowEntries, sizeOfEntries } from "../rows/entries.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import { keyText, TableError } from "../store/errors.js";
import { kindOfIndex } from "./kinds.js";

/** Every store can delete a row with so many entries, so it is not asked about those. */
export const FEW_ENTRIES = 8;

/**
 * Refuses a row whose deletion would pass a limit of the store. One that is too large already has to be able to shrink,
 * so only a row that has grown since `before` is checked.
 */
export function requireDeletable(
  store: TableStore,
  { info: table, allIndexes }: TableState,
  key: Uint8Array,
  before: RowEntries,
  entries: RowEntries,
): void {
  const count = store.limitPassed ? countEntries(entries) : 0;
  if (count <= FEW_ENTRIES || (sizeOfEntries(entries) <= sizeOfEntries(before) && count <= countEntries(before)))
    return;
  const withoutValue = (bytes: Uint8Array): StoreRead => ({ key: bytes, value: undefined });
  const byIndex = allIndexes.map((_, position) => entriesAt(entries, position));
  const checked = byIndex.filter((_, position) => kindOfIndex(allIndexes[position]!).readsEntries);
  const reads = [catalogKey(table.key.number), key, ...checked.flat()].map(withoutValue);
  const limit = store.limitPassed!(reads, [key, ...byIndex.flat()].sort(compareBytes).map(withoutValue));
  if (limit === undefined) return;
  const problem = `the row ${keyText(table.key.info, key)} would have too many index entries to be deleted: ${limit}`;
  throw new TableError("too-large", problem, { table, key });
}
