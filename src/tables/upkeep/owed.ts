import type { OpenTable } from "../catalog/state.js";
import type { OwnedEntry } from "../indexes/kinds.js";
import { entriesOfStoredRow } from "../rows/format.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";

/** Decodes each stored row once. The function that it returns gives the entries that they should have in an index. */
export function entriesOwedTo(table: OpenTable, rows: readonly StoreRead[]): (index: AnyIndex) => OwnedEntry[] {
  const entries = rows.map(({ key, value }) => entriesOfStoredRow(table, key, value!));
  return (index) => {
    const position = table.info.indexes.indexOf(index);
    return rows.flatMap(({ key: rowKey }, at) => entries[at]![position]!.map((key) => ({ key, rowKey })));
  };
}
