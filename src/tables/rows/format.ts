// A row on its way into a store, and back.
import { escapeControls, KeyError } from "../../runtime/errors.js";
import { type ByteList, releaseSharedList, takeSharedList } from "../store/byte-list.js";
import { type LentBytes, whileLent } from "../store/bytes.js";
import { decodedOrNull, keyText, messageOf } from "../store/errors.js";
import type { Counter } from "./compiled/counter.js";
import type { FieldLayout } from "./compiled/layout.js";
import type { RowEntries } from "./entries.js";
import { parentInNewRow } from "./fields.js";
import { keyedRow, packKeys } from "./keys.js";
import { valueAtPath } from "./paths.js";
import type { AnyTable, FieldValues, UpdateTime } from "./table.js";

/**
 * How the rows of one table become bytes: by compiled code, or by the user's `values`. That is the same under every
 * revision of the table's record, so a row can be encoded at the call.
 */
export interface RowEncoder<Row> {
  /** The row that is to be stored for the one that the caller gave. */
  accept(given: unknown): Row;
  /** Gives an accepted row the numbers that it lacks, and tells which counters those are from. A peek uses none up. */
  guessNumbers(row: Row, onlyPeeks?: boolean): readonly Counter[];
  /** `fields` have been read from `row`, and checked. */
  encode(row: Row, fields: FieldValues): LentBytes;
  /** `layout` is null for rows that are stored with `values`. */
  formatFor(layout: FieldLayout | null): RowFormat<Row>;
}

/** How stored rows are read and replaced under one revision of the record. It never changes. */
export interface RowFormat<Row> extends RowEncoder<Row> {
  /** The fields for which the store keeps the highest number. */
  readonly counters: readonly Counter[];
  /** Gives a stored row, whether or not it still fits the schema. The row shares no memory with anything else. */
  decode(key: Uint8Array, value: LentBytes): Row;
  /** What to store for `value`, where the key now has `stored`. It throws if the table's record forbids the write. */
  replacing(key: Uint8Array, value: Uint8Array, stored: Uint8Array | undefined): Uint8Array;
}

export interface EncodingTable<Row = unknown> {
  readonly info: AnyTable;
  readonly format: RowEncoder<Row>;
}

export interface FormattedTable<Row = unknown> extends EncodingTable<Row> {
  readonly format: RowFormat<Row>;
}

/** All that a write stores. It shares nothing with the caller's row, which may change afterwards. */
export interface EncodedRow<Row = unknown> {
  readonly key: Uint8Array;
  readonly value: Uint8Array;
  readonly entries: RowEntries;
  /** The counters whose numbers in this row are only guessed. */
  readonly guessed: readonly Counter[];
  /** The fields with `on update` that the caller has left out. */
  readonly untimed: readonly UpdateTime[] | undefined;
  /** What the bytes were made from. A batch does not keep it. */
  readonly row: Row | undefined;
}

/** Checks a row, encodes it, and gives it its entries. */
export function encodeRow<Row>(table: EncodingTable<Row>, given: unknown): EncodedRow<Row> {
  const row = table.format.accept(given);
  return encodeAccepted(table, row, table.format.guessNumbers(row), timesLeftOut(table, given));
}

/** For a row that has been accepted. */
export function timesLeftOut({ info }: EncodingTable, given: unknown): readonly UpdateTime[] | undefined {
  const { updateTimes } = info.rows;
  const untimed = updateTimes?.filter(({ path }) => valueAtPath(given, path) === undefined);
  // The rows of a batch then mostly share one list.
  return untimed?.length === updateTimes?.length ? updateTimes : untimed;
}

export function encodeAccepted<Row>(
  table: EncodingTable<Row>,
  row: Row,
  guessed: readonly Counter[],
  untimed?: readonly UpdateTime[],
): EncodedRow<Row> {
  const list = takeSharedList();
  packRow(list, table, row);
  releaseSharedList(list);
  return rowInList(list, list.length - ITEMS_A_ROW, guessed, untimed, row);
}

/** Its primary key, its entries and its value. */
export const ITEMS_A_ROW = 3;

/** Adds an accepted row to the list. Every row that is written comes through here. */
export function packRow<Row>(list: ByteList, { info, format }: EncodingTable<Row>, row: Row): void {
  list.push(whileLent(format.encode(row, packKeys(list, info, row, parentInNewRow))));
}

export function rowInList<Row>(
  list: ByteList,
  first: number,
  guessed: readonly Counter[],
  untimed: readonly UpdateTime[] | undefined,
  row?: Row,
): EncodedRow<Row> {
  return { key: list.at(first), entries: list.sliceAt(first + 1), value: list.at(first + 2), guessed, untimed, row };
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
    return keyedRow(table.info, table.format.accept(row)).entries;
  } catch (error) {
    throw unfitRow(table.info, key, error);
  }
}

/** The error for a stored row that cannot be decoded, or does not fit the schema. It names the row, and has its `key`. */
export function unfitRow(table: AnyTable, key: Uint8Array, cause: unknown): KeyError {
  const error = cause instanceof KeyError ? cause : new KeyError("invalid-value", messageOf(cause), table.name);
  const message = `${error.message}, in the stored row ${escapeControls(keyText(table.key.info, key))}`;
  return Object.assign(error, { message, key: decodedOrNull(table.key.info, key) });
}
