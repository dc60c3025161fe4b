// `on delete set null`.
import { stateIn } from "../catalog/state.js";
import type { OpenTable, Reference } from "../catalog/table.js";
import { referredKey } from "../indexes/reference.js";
import { entriesAt } from "../rows/entries.js";
import { decodeRow, type EncodedRow, encodeRow, entriesOfStoredRow, unfitRow } from "../rows/format.js";
import { pathOfField, setAtPath } from "../rows/paths.js";
import { sameBytes } from "../store/bytes.js";
import type { ByteTransaction } from "../transaction/transaction.js";

/** A row that has been loaded, and the rows that it refers to which are being deleted. */
export interface Orphan {
  readonly child: OpenTable;
  readonly key: Uint8Array;
  readonly parents: [reference: Reference, key: Uint8Array][];
}

export function withoutParents(tx: ByteTransaction, { child, key, parents }: Orphan): EncodedRow {
  const [{ info }, state, stored] = [child, stateIn(tx, child), tx.valueAt(key)!];
  const [row, entries] = [decodeRow(state, key, stored), entriesOfStoredRow(state, key, stored)];
  for (const [reference, parentKey] of parents) {
    // The row may have been found by an earlier definition of the index, which has other columns.
    const [entry] = entriesAt(entries, info.indexes.indexOf(reference.index!));
    if (!entry || !sameBytes(referredKey(reference, entry) ?? undefined, parentKey)) continue;
    for (const name of reference.nulls!) setAtPath(row, pathOfField(info.rows.info, name)!, null);
  }
  try {
    return encodeRow(state, row);
  } catch (error) {
    throw unfitRow(info, key, error);
  }
}
