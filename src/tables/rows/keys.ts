// The keys that a row has: its primary key, and its entries in each index.
import { borrowScratch, compareBytes, scratch } from "../../runtime/buffers.js";
import { type ByteList, releaseSharedList, takeSharedList } from "../store/byte-list.js";
import { copyBytes, pooledBytes } from "../store/bytes.js";
import { packEntry, type RowEntries } from "./entries.js";
import { checkFields, parentInNewRow, readFields } from "./fields.js";
import type { ParentCheck, TableIndexInfo, TableInfo, TableKeyInfo } from "./table.js";

export interface KeyedRow {
  readonly key: Uint8Array;
  readonly entries: RowEntries;
}

export function keyBytes({ encodeInto }: TableKeyInfo, key: unknown): Uint8Array {
  const bytes = pooledBytes(encodeInto(key as never, scratch, 0));
  copyBytes(borrowScratch(), 0, bytes.length, bytes, 0);
  return bytes;
}

/** The keys of a row's entries in one index, in order. Elements of a list that are stored alike give one entry. */
export function entryKeys(index: TableKeyInfo, unencoded: readonly object[]): Uint8Array[] {
  const keys = unencoded.map((key) => keyBytes(index, key)).sort(compareBytes);
  return keys.filter((key, at) => at === 0 || compareBytes(key, keys[at - 1]!) !== 0);
}

/** Adds a row's entries in the index at `position`. If one of them does not fit the schema, it adds none. */
export function packEntries<Values>(
  list: ByteList,
  position: number,
  index: TableIndexInfo<Values, unknown>,
  fields: Values,
): void {
  const keys = index.keysOf(fields);
  if (keys.length === 1) {
    const length = index.encodeInto(keys[0] as never, scratch, 0);
    packEntry(list, position, borrowScratch(), length);
  } else for (const key of entryKeys(index, keys)) packEntry(list, position, key);
}

/** Checks every field of a row, and gives those. It adds two items to the list: the row's primary key, and its entries. */
export function packKeys<Row, Values>(
  list: ByteList,
  table: TableInfo<Row, Values, unknown>,
  row: Row,
  checkParent: ParentCheck,
): Values {
  const fields = checkFields(table.unkeyed, readFields(table, row, checkParent));
  try {
    const length = table.key.encodeInto(table.keyOf(fields) as never, scratch, 0);
    list.push(borrowScratch(), 0, length);
    const { indexes } = table;
    for (let position = 0; position < indexes.length; position++)
      packEntries(list, position, indexes[position]!, fields);
    list.endItem();
    return fields;
  } catch (error) {
    // The encoder's error names an index and its column. The field's own check names the table and the field.
    checkFields(table.fields, fields);
    throw error;
  }
}

export function keyedRow<Row>(
  table: TableInfo<Row, unknown, unknown>,
  row: Row,
  checkParent: ParentCheck = parentInNewRow,
): KeyedRow {
  const list = takeSharedList();
  packKeys(list, table, row, checkParent);
  releaseSharedList(list);
  return { key: list.at(list.length - 2), entries: list.sliceAt(list.length - 1) };
}
