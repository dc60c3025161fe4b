import type { AnyIndex, KeyedTable } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import type { IndexKind } from "./kind.js";
import { COVERING_INDEX, PLAIN_INDEX } from "./plain.js";
import { COVERING_UNIQUE, UNIQUE_INDEX } from "./unique.js";

export function kindOfIndex({ unique, covering }: Pick<AnyIndex, "unique" | "covering">): IndexKind {
  if (covering) return unique ? COVERING_UNIQUE : COVERING_INDEX;
  return unique ? UNIQUE_INDEX : PLAIN_INDEX;
}

export function rowKeyOfEntry(table: KeyedTable, index: AnyIndex, entry: StoreRead): Uint8Array {
  return kindOfIndex(index).rowKeyOf(table, index, entry);
}

/** The key of an entry, and the primary key of the row that it belongs to. */
export interface OwnedEntry {
  readonly key: Uint8Array;
  readonly rowKey: Uint8Array;
}

/** The same, with the bytes of that row. */
export interface EntryOfRow extends OwnedEntry {
  readonly row: Uint8Array;
}

/** Gives stored rows entries that they lack, as `migrate` and a repair do. */
export async function addEntries(
  tx: ByteTransaction,
  table: KeyedTable,
  index: AnyIndex,
  entries: readonly EntryOfRow[],
): Promise<void> {
  const kind = kindOfIndex(index);
  if (kind.readsEntries) await tx.load(entries.map(({ key }) => key));
  const maintainer = kind.maintainer(tx, table, index);
  for (const { key, rowKey, row } of entries) maintainer.add(key, rowKey, row);
  maintainer.check?.();
}
