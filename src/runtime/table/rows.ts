import { compareBytes } from "../buffers.js";
import { describe, invalidArgument, invalidValue } from "../errors.js";
import type { WithReadonlyLists } from "../list.js";
import { appendValue, closeDraft, openDraft } from "../query/draft.js";
import type { Bytes, ColumnInfo } from "../types.js";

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

/** A row may have readonly lists, and properties that are no fields. */
export type AcceptedRow<Row> = WithReadonlyLists<Row> | (WithReadonlyLists<Row> & Readonly<Record<string, unknown>>);

/** How one table's rows give their keys. `Values` has the value of each field, by its whole name. */
export interface TableInfo<Row, Values, Index> {
  readonly name: string;
  readonly fields: readonly ColumnInfo[];
  readonly read: (row: Row) => Values;
  readonly keyOf: (values: Values) => Bytes;
  readonly indexes: readonly { name: Index; unique: boolean; keysOf: (values: Values) => Bytes[] }[];
}

/** The object that a nested field lies in. Where there is none, the field is absent. */
export function holderOf<Holder>(holder: Holder, field: ColumnInfo): Holder {
  if (typeof holder === "object" || holder === undefined) return holder;
  throw invalidValue(field, holder, `${describe(holder)} in place of the object that holds it`);
}

/** For a field with a name such as `constructor`: what every object inherits is no value of the row's. */
export function unlessInherited<Value>(value: Value, name: string): Value | undefined {
  return value === (Object.prototype as Record<string, unknown>)[name] ? undefined : value;
}

/** One test of an index's `where`. */
export function isAmong(value: unknown, values: unknown[]): boolean {
  return values.includes(value);
}

/** Reads each field once, and checks it as a column of its type would be. */
export function checkedValues<Row, Values>(table: TableInfo<Row, Values, unknown>, row: Row): Values {
  if (typeof row !== "object" || row === null) throw invalidArgument(table.name, "a row", row);
  const values = table.read(row);
  const draft = openDraft([]);
  for (const field of table.fields) {
    draft.end = 0;
    appendValue(draft, field, (values as Record<string, unknown>)[field.name]);
  }
  closeDraft(draft);
  return values;
}

/** For each index, a row's entries in key order. Elements of a list that are stored alike give one. */
export function entriesOf<Row, Values, Index>(
  table: TableInfo<Row, Values, Index>,
  row: Row | undefined,
): IndexEntry<Index>[][] {
  if (row === undefined) return table.indexes.map(() => []);
  const values = checkedValues(table, row);
  const primaryKey = table.keyOf(values);
  return table.indexes.map(({ name, unique, keysOf }) =>
    keysOf(values)
      .sort(compareBytes)
      .filter((key, at, all) => at === 0 || compareBytes(key, all[at - 1]!) !== 0)
      .map((key) => ({ index: name, key, value: unique ? primaryKey.slice() : new Uint8Array(0) })),
  );
}

/** The entries that `others` lacks. Both lists are in key order. */
export function entriesNotIn<Index>(entries: IndexEntry<Index>[], others: IndexEntry<Index>[]): IndexEntry<Index>[] {
  let at = 0;
  return entries.filter(({ key, value }) => {
    while (at < others.length && compareBytes(others[at]!.key, key) < 0) at++;
    const other = others[at];
    return !other || compareBytes(other.key, key) !== 0 || compareBytes(other.value, value) !== 0;
  });
}

export function rowChanges<Row, Values, Index>(
  table: TableInfo<Row, Values, Index>,
  before: Row | undefined,
  after: Row | undefined,
): EntryChanges<Index> {
  const [old, next] = [entriesOf(table, before), entriesOf(table, after)];
  return {
    remove: old.flatMap((entries, index) => entriesNotIn(entries, next[index]!)),
    add: next.flatMap((entries, index) => entriesNotIn(entries, old[index]!)),
  };
}
