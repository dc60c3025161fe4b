// The keys that a row has: its primary key, and its entries in each index.
import { borrowScratch, compareBytes, scratch } from "../../runtime/buffers.js";
import { copyBytes, pooledBytes } from "../store/bytes.js";
import { checkFields, parentInNewRow, readFields } from "./fields.js";
import type { ParentCheck, TableIndexInfo, TableInfo, TableKeyInfo } from "./table.js";

/** For each index of a table, the keys of a row's entries in ascending order. */
export type RowEntries = readonly (readonly Uint8Array[])[];

export interface KeyedRow<Values> {
  readonly fields: Values;
  readonly key: Uint8Array;
  readonly entries: RowEntries;
}

export const NO_KEYS: readonly Uint8Array[] = [];

export function keyBytes({ encodeInto }: TableKeyInfo, key: unknown): Uint8Array {
  const bytes = pooledBytes(encodeInto(key as never, scratch, 0));
  copyBytes(borrowScratch(), 0, bytes.length, bytes, 0);
  return bytes;
}

/** The keys of a row's entries in one index, in order. Elements of a list that are stored alike give one entry. */
export function entryKeys<Values>(index: TableIndexInfo<Values, unknown>, fields: Values): Uint8Array[] {
  const keys = index.keysOf(fields).map((key) => keyBytes(index, key));
  if (keys.length < 2) return keys;
  return keys.sort(compareBytes).filter((key, at) => at === 0 || compareBytes(key, keys[at - 1]!) !== 0);
}

/** Checks every field of a row, and encodes its keys. */
export function keyedRow<Row, Values>(
  table: TableInfo<Row, Values, unknown>,
  row: Row,
  checkParent: ParentCheck = parentInNewRow,
): KeyedRow<Values> {
  const fields = checkFields(table.unkeyed, readFields(table, row, checkParent));
  try {
    const key = keyBytes(table.key, table.keyOf(fields));
    return { fields, key, entries: table.indexes.map((index) => entryKeys(index, fields)) };
  } catch (error) {
    // The encoder's error names an index and its column. The field's own check names the table and the field.
    checkFields(table.fields, fields);
    throw error;
  }
}

/** The keys that `others` lacks. Both lists are in order. */
export function keysNotIn(
  keys: readonly Uint8Array[] = NO_KEYS,
  others: readonly Uint8Array[] = NO_KEYS,
): readonly Uint8Array[] {
  if (keys.length === 0 || others.length === 0) return keys;
  let at = 0;
  return keys.filter((key) => {
    while (at < others.length && compareBytes(others[at]!, key) < 0) at++;
    return at === others.length || compareBytes(others[at]!, key) !== 0;
  });
}
