// A row on its way into a store, and back.
import { escapeControls, KeyError } from "../../runtime/errors.js";
import { pooledCopy } from "../store/bytes.js";
import { decodedOrNull, keyText, messageOf } from "../store/errors.js";
import { keyedRow, type RowEntries } from "./keys.js";
import type { AnyTable, FieldValues } from "./table.js";

/** How the rows of one table become bytes. */
export interface RowFormat<Row> {
  /** `fields` have been read from `row`, and checked. The bytes are only valid until the next call. */
  encode(row: unknown, fields: FieldValues): Uint8Array;
  /** Gives a stored row, whether or not it still fits the schema. */
  decode(key: Uint8Array, value: Uint8Array): Row;
}

export interface FormattedTable<Row = unknown> {
  readonly info: AnyTable;
  readonly format: RowFormat<Row>;
}

/** All that a write stores. It shares nothing with the caller's row, which may change afterwards. */
export interface EncodedRow {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly entries: RowEntries;
}

/** Checks a row, encodes it, and gives it its entries. Every row that is written comes through here. */
export function encodeRow({ info, format }: FormattedTable, row: unknown): EncodedRow {
  const { fields, key, entries } = keyedRow(info, row);
  return { key, value: pooledCopy(format.encode(row, fields)), entries };
}

export function decodeRow<Row>({ info, format }: FormattedTable<Row>, key: Uint8Array, value: Uint8Array): Row {
  try {
    return format.decode(key, value);
  } catch (error) {
    throw unfitRow(info, key, error);
  }
}

/** The entries that a stored row should have. It throws if any field does not fit the schema. */
export function entriesOfStoredRow(table: FormattedTable, key: Uint8Array, value: Uint8Array): RowEntries {
  const row = decodeRow(table, key, value);
  try {
    return keyedRow(table.info, row).entries;
  } catch (error) {
    throw unfitRow(table.info, key, error);
  }
}

/** The error for a stored row that cannot be decoded, or does not fit the schema. It names the row, and has its `key`. */
export function unfitRow(table: AnyTable, key: Uint8Array, cause: unknown): KeyError {
  const error =
    cause instanceof KeyError
      ? cause
      : new KeyError("invalid-value", `values.decode threw: ${messageOf(cause)}`, table.name);
  const message = `${error.message}, in the stored row ${escapeControls(keyText(table.key.info, key))}`;
  return Object.assign(error, { message, key: decodedOrNull(table.key.info, key) });
}
