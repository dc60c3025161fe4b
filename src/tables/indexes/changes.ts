// A table without a store: which entries differ between two versions of a row.
import type { Bytes } from "../../runtime/types.js";
import type { AcceptedRow } from "../api.js";
import { type EntryVisitor, forEachEntryOfBoth, NO_ENTRIES } from "../rows/entries.js";
import { parentInStoredRow } from "../rows/fields.js";
import { keyedRow } from "../rows/keys.js";
import type { TableInfo } from "../rows/table.js";
import { NO_BYTES, sameBytes, viewOf } from "../store/bytes.js";
import { kindOfIndex } from "./kinds.js";

/** What a store holds for a row in one index. `value` is empty, or in a unique index the row's primary key. */
export interface IndexEntry<Index = string> {
  index: Index;
  key: Bytes;
  value: Bytes;
}

/** Remove first and then add, since an entry whose value alone differs is in both. */
export interface EntryChanges<Index = string> {
  remove: IndexEntry<Index>[];
  add: IndexEntry<Index>[];
}

/** The keys of one kind of row. Nothing here does I/O, so it fits into any store's own transaction. */
export interface TableCodecs<Row, Key, By> {
  /** The codec of the primary key. */
  readonly key: Key;
  /** The codec of each index. */
  readonly by: By;
  /** The index entries that differ between two versions of a row. Either may be `undefined`, for no row. */
  readonly changes: (
    before: AcceptedRow<Row> | undefined,
    after: AcceptedRow<Row> | undefined,
  ) => EntryChanges<keyof By>;
}

export function rowChanges<Row, Values, Index>(
  table: TableInfo<Row, Values, Index>,
  before: Row | undefined,
  after: Row | undefined,
): EntryChanges<Index> {
  const old = before === undefined ? undefined : keyedRow(table, before, parentInStoredRow);
  const next = after === undefined ? undefined : keyedRow(table, after);
  const changes: EntryChanges<Index> = { remove: [], add: [] };
  const note: EntryVisitor = (entry, change) => {
    const { name, unique } = table.indexes[entry.position]!;
    // The caller stores the rows in a form of its own, so no entry can cover one.
    const value = kindOfIndex({ unique }).entryValue((change === "add" ? next : old)!.key, NO_BYTES);
    if (change !== "keep") changes[change].push({ index: name, key: viewOf(entry).slice(), value: value.slice() });
  };
  // Each entry holds its row's primary key, so rows with unlike keys share none.
  if (old && next && sameBytes(old.key, next.key)) forEachEntryOfBoth(old.entries, next.entries, note);
  else {
    forEachEntryOfBoth(old?.entries ?? NO_ENTRIES, NO_ENTRIES, note);
    forEachEntryOfBoth(NO_ENTRIES, next?.entries ?? NO_ENTRIES, note);
  }
  return changes;
}
