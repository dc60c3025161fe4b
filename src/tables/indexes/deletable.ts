// A row can gain entries a few at a time, until one commit could no longer remove them all.
import { compareBytes } from "../../runtime/buffers.js";
import type { OpenTable } from "../catalog/state.js";
import type { RowEntries } from "../rows/keys.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreRead } from "../store/contract.js";
import { keyText, TableError } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { kindOfIndex } from "./kinds.js";

/** Every store can delete a row with so many entries, so it is not asked about those. */
export const FEW_ENTRIES = 8;

export function countEntries(entries: RowEntries): number {
  let count = 0;
  for (const keys of entries) count += keys.length;
  return count;
}

/** A row that is too large already has to be able to shrink, so only one that grows is checked. */
export function hasGrown(before: RowEntries, after: RowEntries): boolean {
  const sizeOf = (entries: RowEntries): number => entries.flat().reduce((size, { length }) => size + length, 0);
  return countEntries(after) > countEntries(before) || sizeOf(after) > sizeOf(before);
}

/** Refuses a row whose deletion would pass a limit of the store. `entries` has its keys in each of `indexes`. */
export function requireDeletable(
  tx: ByteTransaction,
  { info: table, catalogKey }: OpenTable,
  key: Uint8Array,
  indexes: readonly AnyIndex[],
  entries: RowEntries,
): void {
  const { store } = tx;
  if (!store.limitPassed || countEntries(entries) <= FEW_ENTRIES) return;
  const withoutValue = (bytes: Uint8Array): StoreRead => ({ key: bytes, value: undefined });
  const checked = entries.filter((_, position) => kindOfIndex(indexes[position]!).readsEntries);
  const reads = [tx.reads.peek(catalogKey)!, ...[key, ...checked.flat()].map(withoutValue)];
  const limit = store.limitPassed(reads, [key, ...entries.flat()].sort(compareBytes).map(withoutValue));
  if (limit === undefined) return;
  const problem = `the row ${keyText(table.key.info, key)} would have too many index entries to be deleted: ${limit}`;
  throw new TableError("too-large", problem, { table, key });
}
