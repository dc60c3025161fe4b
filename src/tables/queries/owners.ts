import { stateIn } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { type OwnedEntry, rowKeyOfEntry } from "../indexes/kinds.js";
import type { AnyIndex } from "../rows/table.js";
import { bytesAsText } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { EntryMatcher } from "./matcher.js";

/** Of these entries, those that their rows have, as the transaction sees them. */
export async function entriesOfRows<Entry extends OwnedEntry>(
  tx: ByteTransaction,
  table: OpenTable,
  index: AnyIndex,
  entries: readonly Entry[],
): Promise<Entry[]> {
  await tx.load([...entries.map(({ rowKey }) => rowKey), table.catalogKey]);
  const [state, matcher] = [stateIn(tx, table), new EntryMatcher(index)];
  return entries.filter(({ key, rowKey }) => matcher.match(state, rowKey, tx.valueAt(rowKey), key) !== undefined);
}

/** The primary keys of the rows that have these entries, each once. An entry that is a stray leads to none. */
export async function rowKeysOfEntries(
  tx: ByteTransaction,
  table: OpenTable,
  index: AnyIndex | null,
  entries: readonly StoreRead[],
): Promise<Uint8Array[]> {
  if (index === null) return entries.map(({ key }) => key);
  const owned = entries.map((entry) => ({ key: entry.key, rowKey: rowKeyOfEntry(table.info, index, entry) }));
  const sound = await entriesOfRows(tx, table, index, owned);
  return [...new Map(sound.map(({ rowKey }) => [bytesAsText(rowKey), rowKey])).values()];
}
