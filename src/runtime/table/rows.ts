import { compareBytes, isBytes, scratch, takeScratch } from "../buffers.js";
import { describe, invalidArgument, invalidValue } from "../errors.js";
import type { WithReadonlyLists } from "../list.js";
import { appendValue, closeDraft, openDraft } from "../query/draft.js";
import type { Bytes, ColumnInfo, IndexInfo, Target } from "../types.js";
import { sameBytes } from "./store/bytes.js";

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

/** All that decides which keys a row has. A store remembers it, and a safe edit adds codes at most. */
export interface KeyDefinition {
  readonly layout: string;
  /** The numbers that stand for enum members and for null, by column. */
  readonly codes: Readonly<Record<string, number>>;
}

/** What the primary key and the indexes of a table have in common. */
export interface TableKeyInfo {
  readonly number: number;
  readonly info: IndexInfo;
  readonly encodeInto: (key: never, target: Target, offset: number) => number;
  readonly definition: KeyDefinition;
}

export interface TableIndexInfo<Values, Index> extends TableKeyInfo {
  readonly name: Index;
  readonly unique: boolean;
  /** For each column, the name of its field. Null stands for an element of a list. */
  readonly sources: readonly (string | null)[];
  /** Where the columns of the primary key are. In a unique index, the entry's value has them instead. */
  readonly keyColumns: readonly number[];
  /** Whether those are its last columns, with the bytes that they have in the primary key. */
  readonly endsWithKey: boolean;
  keysOf(values: Values): object[];
}

/** How one table's rows give their keys. `Values` has the value of each field, by its whole name. */
export interface TableInfo<Row, Values, Index> {
  readonly name: string;
  readonly fields: readonly ColumnInfo[];
  /** The fields that making all of a row's keys does not check. */
  readonly unkeyed: readonly ColumnInfo[];
  readonly key: TableKeyInfo & { readonly endsRaw: boolean };
  readonly indexes: readonly TableIndexInfo<Values, Index>[];
  read(row: Row): Values;
  /** Whether `b` has each value that `a` has. */
  same(a: Values, b: Values): boolean;
  keyOf(values: Values): object;
}

export type FieldValues = Readonly<Record<string, unknown>>;

export type AnyTable = TableInfo<unknown, FieldValues, string>;

export type AnyIndex = TableIndexInfo<FieldValues, string>;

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

/** `given` has passed its field's check. Both zeros are one value, as they are in a key. */
export function sameValue(given: unknown, back: unknown): boolean {
  if (typeof given !== "object" || given === null) return given === back || Object.is(given, back);
  if (isBytes(given)) return isBytes(back) && sameBytes(given, back);
  if (Array.isArray(given)) {
    return (
      Array.isArray(back) && given.length === back.length && given.every((element, at) => sameValue(element, back[at]))
    );
  }
  const isDate = back instanceof Date || Object.prototype.toString.call(back) === "[object Date]";
  return isDate && Date.prototype.getTime.call(given) === (back as Date).getTime();
}

export function keyBytes({ encodeInto }: TableKeyInfo, key: unknown): Bytes {
  return takeScratch(encodeInto(key as never, scratch, 0));
}

/** Checks each of these fields as a column of its type would be. */
export function checkFields<Values>(fields: readonly ColumnInfo[], values: Values): Values {
  if (fields.length === 0) return values;
  const draft = openDraft([]);
  for (const field of fields) {
    draft.end = 0;
    appendValue(draft, field, (values as FieldValues)[field.name]);
  }
  closeDraft(draft);
  return values;
}

/** Reads each field once, and checks those that are asked for. */
export function checkedValues<Row, Values>(
  table: TableInfo<Row, Values, unknown>,
  row: Row,
  fields: readonly ColumnInfo[] = table.fields,
): Values {
  if (typeof row !== "object" || row === null) throw invalidArgument(table.name, "a row", row);
  return checkFields(fields, table.read(row));
}

/** A row's fields, its primary key, and for each index the keys of its entries. */
export interface KeyedRow<Values> {
  fields: Values;
  key: Bytes;
  entries: Bytes[][];
}

/** It throws if any field is unfit. */
export function keyedRow<Row, Values>(table: TableInfo<Row, Values, unknown>, row: Row): KeyedRow<Values> {
  const fields = checkedValues(table, row, table.unkeyed);
  try {
    return {
      fields,
      key: keyBytes(table.key, table.keyOf(fields)),
      entries: table.indexes.map((index) => distinctKeys(index, fields)),
    };
  } catch (error) {
    // The error names an index and its column, where the caller knows the table and its field.
    checkFields(table.fields, fields);
    throw error;
  }
}

/** The keys of a row's entries in one index, in order. Elements of a list that are stored alike give one. */
export function distinctKeys<Values>(index: TableIndexInfo<Values, unknown>, values: Values): Bytes[] {
  const keys = index.keysOf(values).map((key) => keyBytes(index, key));
  if (keys.length < 2) return keys;
  return keys.sort(compareBytes).filter((key, at) => at === 0 || compareBytes(key, keys[at - 1]!) !== 0);
}

/** The keys that `others` lacks. Both lists are in order. */
export function keysNotIn<Key extends Uint8Array>(keys: Key[], others: Uint8Array[] | undefined): Key[] {
  if (others === undefined) return keys;
  let at = 0;
  return keys.filter((key) => {
    while (at < others.length && compareBytes(others[at]!, key) < 0) at++;
    return at === others.length || compareBytes(others[at]!, key) !== 0;
  });
}

export function rowChanges<Row, Values, Index>(
  table: TableInfo<Row, Values, Index>,
  before: Row | undefined,
  after: Row | undefined,
): EntryChanges<Index> {
  const [old, next] = [before, after].map((row) => (row === undefined ? undefined : keyedRow(table, row)));
  const isSameRow = old && next && compareBytes(old.key, next.key) === 0;
  const onlyIn = (row: typeof old, other: typeof old): IndexEntry<Index>[] =>
    table.indexes.flatMap(({ name, unique }, position) => {
      // Under another primary key, a unique entry differs by its value even where its key is the same.
      const shared = isSameRow || !unique ? other?.entries[position] : undefined;
      const keys = keysNotIn(row?.entries[position] ?? [], shared);
      return keys.map((key) => ({ index: name, key, value: unique ? row!.key.slice() : new Uint8Array(0) }));
    });
  return { remove: onlyIn(old, next), add: onlyIn(next, old) };
}
