import type { OwnedEntry } from "../indexes/kinds.js";
import { entriesAt, type RowEntries } from "../rows/entries.js";
import { entriesOfStoredRow, type FormattedTable } from "../rows/format.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";

/**
 * Decodes each stored row once, and shows its entries to `check`. The function that it returns gives the entries that
 * the rows should have in an index.
 */
export function entriesOwedTo(
  table: FormattedTable,
  rows: readonly StoreRead[],
  check?: (key: Uint8Array, entries: RowEntries) => void,
): (index: AnyIndex) => OwnedEntry[] {
  const entries = rows.map(({ key, value }) => entriesOfStoredRow(table, key, value!));
  for (const [at, { key }] of rows.entries()) check?.(key, entries[at]!);
  return (index) => {
    const position = table.info.indexes.indexOf(index);
    return rows.flatMap(({ key: rowKey }, at) => entriesAt(entries[at]!, position).map((key) => ({ key, rowKey })));
  };
}
