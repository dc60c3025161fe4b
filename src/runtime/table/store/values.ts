// Rows on their way into the store, and back.
import { isBytes } from "../../buffers.js";
import { describe, invalidArgument } from "../../errors.js";
import type { Bytes } from "../../types.js";
import { type AnyIndex, type AnyTable, checkedValues, distinctKeys, type FieldValues, keyedRow } from "../rows.js";
import { pooledCopy, sameBytes } from "./bytes.js";
import type { StoreRead } from "./contract.js";
import { messageOf, TableError, unfitRow } from "./errors.js";

/** Turns rows into bytes and back, as `pack` and `unpack` of msgpackr do. */
export interface RowValues {
  encode(row: unknown): Uint8Array;
  decode(bytes: Uint8Array): unknown;
}

/** A table, and how its rows are stored. */
export interface RowFormat {
  readonly info: AnyTable;
  readonly values: RowValues;
}

/** All that a write stores. */
export interface PreparedRow {
  readonly key: Bytes;
  readonly value: Uint8Array;
  /** For each index, the keys of the row's entries. */
  readonly entries: Bytes[][];
}

/** The result shares nothing with the caller's row, which may change afterwards. */
export function prepareRow(format: RowFormat, row: unknown): PreparedRow {
  const { key, value, entries } = checkRow(format, row);
  return { key, value: pooledCopy(value), entries };
}

/** Checks a row's fields, and that each survives the trip through `values`. The encoder may use the value's bytes again. */
export function checkRow({ info, values }: RowFormat, row: unknown): PreparedRow {
  const { fields, key, entries } = keyedRow(info, row);
  const lossy = (problem: string, cause?: unknown): TableError =>
    new TableError("lossy-values", problem, { table: info, key, cause });
  let value: Uint8Array;
  let back: FieldValues;
  try {
    value = values.encode(row);
    if (!isBytes(value)) throw invalidArgument(info.name, "a Uint8Array from values.encode", value);
    back = info.read(values.decode(value));
  } catch (error) {
    throw lossy(`values could not encode the row and decode it again: ${messageOf(error)}`, error);
  }
  for (const { name } of info.fields) {
    if (sameValue(fields[name], back[name])) continue;
    throw lossy(
      `values gives back ${name} as ${describe(back[name])}, and not as the ${describe(fields[name])} that it was given`,
    );
  }
  return { key, value, entries };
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

/** A stored row, whether or not it fits the schema. */
export function decodeRow({ info, values }: RowFormat, { key, value }: StoreRead): unknown {
  try {
    return values.decode(value!);
  } catch (error) {
    throw unfitRow(info, key, error);
  }
}

/** The keys of the entries that a stored row should have in each of these indexes. It throws if any field is unfit. */
export function storedEntries(table: RowFormat, read: StoreRead, indexes: readonly AnyIndex[]): Bytes[][] {
  const row = decodeRow(table, read);
  try {
    const fields = checkedValues(table.info, row);
    return indexes.map((index) => distinctKeys(index, fields));
  } catch (error) {
    throw unfitRow(table.info, read.key, error);
  }
}

/** Whether a stored row gives this entry. It throws if a field that the index holds is unfit. */
export function givesEntry(
  { info }: RowFormat,
  index: AnyIndex,
  key: Uint8Array,
  row: unknown,
  entry: Uint8Array,
): boolean {
  try {
    for (const given of index.keysOf(info.read(row))) if (sameBytes(given, entry)) return true;
    return false;
  } catch (error) {
    // Only a field's own check says what is wrong with it in the schema's terms.
    try {
      checkedValues(info, row);
    } catch (fault) {
      throw unfitRow(info, key, fault);
    }
    throw unfitRow(info, key, error);
  }
}
