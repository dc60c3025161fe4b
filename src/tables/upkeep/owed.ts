// The entries that stored rows should have.
import { withDescribedEntries } from "../catalog/described.js";
import { positionOfIndex } from "../catalog/state.js";
import type { TableState } from "../catalog/table.js";
import type { EntryOfRow } from "../indexes/kinds.js";
import { entriesAt, finishEntries, type RowEntries } from "../rows/entries.js";
import { parentInStoredRow } from "../rows/fields.js";
import { decodeRow, entriesOfStoredRow, unfitRow } from "../rows/format.js";
import { packEntries } from "../rows/keys.js";
import type { AnyIndex } from "../rows/table.js";
import { releaseSharedList, takeSharedList } from "../store/byte-list.js";
import type { StoreRead } from "../store/contract.js";

/** In all indexes. It throws if any field of the row does not fit the schema. */
export function allEntriesOf(state: TableState, { key, value }: StoreRead): RowEntries {
  return withDescribedEntries(state, key, value!, entriesOfStoredRow(state, key, value!));
}

/** In some of this program's indexes. A field that none of them holds may still be waiting for a step to mend it. */
export function entriesOnlyIn(state: TableState, indexes: readonly AnyIndex[], { key, value }: StoreRead): RowEntries {
  const { info } = state;
  const row = decodeRow(state, key, value!);
  try {
    const fields = info.read(row, parentInStoredRow);
    const list = takeSharedList();
    for (const index of indexes) packEntries(list, info.indexes.indexOf(index), index, fields);
    const entries = finishEntries(list);
    releaseSharedList(list);
    return entries;
  } catch (error) {
    throw unfitRow(info, key, error);
  }
}

/** `entries` has those of each row. This picks the ones in an index. */
export function ownedEntries(
  state: TableState,
  index: AnyIndex,
  rows: readonly StoreRead[],
  entries: readonly RowEntries[],
): EntryOfRow[] {
  const position = positionOfIndex(state, index);
  return rows.flatMap(({ key: rowKey, value }, at) =>
    entriesAt(entries[at]!, position).map((key) => ({ key, rowKey, row: value! })),
  );
}
