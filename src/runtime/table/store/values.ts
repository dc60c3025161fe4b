// Rows on their way into the store, and back.
import { borrowScratch, isBytes, scratch } from "../../buffers.js";
import { describe, invalidArgument } from "../../errors.js";
import type { Bytes } from "../../types.js";
import {
  type AnyIndex,
  type AnyTable,
  checkedValues,
  distinctKeys,
  type FieldValues,
  keyBytes,
  keyedRow,
  sameValue,
} from "../rows.js";
import { plainBytes, pooledCopy, type StartViews, startOf } from "./bytes.js";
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
  const { fields, key, entries } = keyedRow(format.info, row);
  return { key, value: pooledCopy(checkedBytes(format, row, fields)), entries };
}

/** A row's bytes, once each field has survived the trip through `values`. The encoder may use them again. */
export function checkedBytes({ info, values }: RowFormat, row: unknown, fields: FieldValues): Uint8Array {
  let value: Uint8Array;
  let back: FieldValues;
  try {
    value = values.encode(row);
    if (!isBytes(value)) throw invalidArgument(info.name, "a Uint8Array from values.encode", value);
    back = info.read(values.decode(forTrial(value)));
  } catch (error) {
    throw lossyValues(info, fields, `could not encode the row and decode it again: ${messageOf(error)}`, error);
  }
  if (info.same(fields, back)) return value;
  const { name } = info.fields.find((field) => !sameValue(fields[field.name], back[field.name]))!;
  const [given, found] = [fields[name], back[name]].map((field) => describe(field));
  throw lossyValues(info, fields, `gives back ${name} as ${found}, and not as the ${given} that it was given`);
}

export const trialViews: StartViews = { bytes: /* @__PURE__ */ new Uint8Array(1024), byLength: [] };

/** A plain array, as a store would give. The row decoded from it is dropped at once, so one array serves many. */
export function forTrial(value: Uint8Array): Uint8Array {
  if (value.length > trialViews.bytes.length) return plainBytes(value);
  trialViews.bytes.set(value);
  return startOf(trialViews, value.length);
}

export function lossyValues(table: AnyTable, fields: FieldValues, problem: string, cause?: unknown): TableError {
  const key = keyBytes(table.key, table.keyOf(fields));
  return new TableError("lossy-values", `values ${problem}`, { table, key, cause });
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
    return isEntryOf(info, index, row, entry, 0, entry.length);
  } catch (error) {
    throw unfitRow(info, key, error);
  }
}

/** `givesEntry` for the entry that lies in `entries` from `start` up to `end`. The caller names the row in an error. */
export function isEntryOf(
  table: AnyTable,
  index: AnyIndex,
  row: unknown,
  entries: Uint8Array,
  start: number,
  end: number,
): boolean {
  try {
    const keys = index.keysOf(table.read(row));
    let isGiven = false;
    for (let place = 0; place < keys.length; place++) {
      const length = index.encodeInto(keys[place] as never, scratch, 0);
      const bytes = borrowScratch();
      if (length !== end - start) continue;
      let same = 0;
      while (same < length && bytes[same] === entries[start + same]) same++;
      isGiven ||= same === length;
    }
    return isGiven;
  } catch (error) {
    // Only a field's own check says what is wrong with it in the schema's terms.
    checkedValues(table, row);
    throw error;
  }
}
