// The keys that a row has: its primary key, and its entries in each index.
import { borrowScratch, compareBytes, scratch } from "../../runtime/buffers.js";
import { type Allocator, copyBytes, pooledBytes } from "../store/bytes.js";
import { type EntryPacker, type RowEntries, takePacker } from "./entries.js";
import { checkFields, parentInNewRow, readFields } from "./fields.js";
import type { ParentCheck, TableIndexInfo, TableInfo, TableKeyInfo } from "./table.js";

export interface KeyedRow<Values> {
  readonly fields: Values;
  readonly key: Uint8Array;
  readonly entries: RowEntries;
}

export function keyBytes({ encodeInto }: TableKeyInfo, key: unknown, allocate: Allocator = pooledBytes): Uint8Array {
  const bytes = allocate(encodeInto(key as never, scratch, 0));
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
  packer: EntryPacker,
  position: number,
  index: TableIndexInfo<Values, unknown>,
  fields: Values,
): void {
  const keys = index.keysOf(fields);
  if (keys.length === 1) packer.encode(position, index, keys[0]);
  else for (const key of entryKeys(index, keys)) packer.add(position, key);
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
    const { indexes } = table;
    const packer = takePacker();
    for (let position = 0; position < indexes.length; position++)
      packEntries(packer, position, indexes[position]!, fields);
    return { fields, key, entries: packer.finish() };
  } catch (error) {
    // The encoder's error names an index and its column. The field's own check names the table and the field.
    checkFields(table.fields, fields);
    throw error;
  }
}
