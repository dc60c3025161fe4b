// The calls on single rows. Each is part of a transaction, if only of its own.
import { invalidArgument, KeyError } from "../../errors.js";
import { rowKeyOf } from "../columns.js";
import type { AnyIndex } from "../rows.js";
import { type Attempt, atomically, type Connection, readInto } from "../store/attempt.js";
import { bytesAsText, sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { keyText, TableError } from "../store/errors.js";
import { builtSince, type OpenTable, readState } from "../store/state.js";
import { decodeRow, givesEntry, type PreparedRow, prepareRow } from "../store/values.js";
import { emptyRowPack, packRow } from "./pack.js";
import { planWrites } from "./plan.js";

/** A row as it was read and, once it is written, what is to be stored in its place: nothing, to delete it. */
export interface LoadedRow {
  readonly before: StoreRead;
  after: PreparedRow | undefined;
}

/** The rows that a transaction has read, and those of them that it has written. */
export interface RowSet {
  readonly attempt: Attempt;
  readonly loaded: Map<string, Promise<LoadedRow>>;
  readonly written: Map<OpenTable, Set<LoadedRow>>;
}

/** Runs `work` on rows, and commits what it wrote with the entries that follow from it. */
export function withRows<Result>(
  connection: Connection,
  work: (rows: RowSet) => Promise<Result>,
  awaitsUser = false,
): Promise<Result> {
  const commit = async (attempt: Attempt): Promise<Result> => {
    const rows: RowSet = { attempt, loaded: new Map(), written: new Map() };
    const result = await work(rows);
    for (const [table, written] of rows.written) {
      const pack = emptyRowPack(table.info);
      const changes = Array.from(written, ({ before, after }) => ({ before, after: after && packRow(pack, after) }));
      await planWrites(attempt, table, pack, changes);
    }
    return result;
  };
  return atomically(connection, commit, awaitsUser);
}

export function loadRow({ attempt, loaded }: RowSet, key: Uint8Array): Promise<LoadedRow> {
  const name = bytesAsText(key);
  if (!loaded.has(name))
    loaded.set(
      name,
      readInto(attempt, [key]).then(([before]) => ({ before: before!, after: undefined })),
    );
  return loaded.get(name)!;
}

/** The row's bytes as the transaction sees them. */
export function presentValue({ written }: RowSet, table: OpenTable, row: LoadedRow): Uint8Array | undefined {
  return written.get(table)?.has(row) ? row.after?.value : row.before.value;
}

export function presentRow(rows: RowSet, table: OpenTable, row: LoadedRow): unknown {
  const value = presentValue(rows, table, row);
  // From a copy: a decoder may give views of its input, and the caller may change them.
  return value && decodeRow(table, { key: row.before.key, value: new Uint8Array(value) });
}

export function setRow({ written }: RowSet, table: OpenTable, row: LoadedRow, after: PreparedRow | undefined): void {
  row.after = after;
  written.set(table, (written.get(table) ?? new Set<LoadedRow>()).add(row));
}

export async function getRow(rows: RowSet, table: OpenTable, key: Uint8Array): Promise<unknown> {
  return presentRow(rows, table, await loadRow(rows, key));
}

export async function putRow(rows: RowSet, table: OpenTable, next: PreparedRow, mayReplace: boolean): Promise<void> {
  const { key } = next;
  const row = await loadRow(rows, key);
  if (!mayReplace && presentValue(rows, table, row)) {
    throw new TableError("row-exists", `there is a row ${keyText(table.info.key.info, key)} already`, {
      table: table.info,
      key,
    });
  }
  setRow(rows, table, row, next);
}

export async function updateRow(rows: RowSet, table: OpenTable, key: Uint8Array, change: unknown): Promise<unknown> {
  const { name, key: primary } = table.info;
  if (typeof change !== "function") throw invalidArgument(name, "a function that gives the new row", change);
  const row = await loadRow(rows, key);
  const present = presentRow(rows, table, row);
  if (present === undefined) return undefined;
  const changed: unknown = change(present);
  if (changed instanceof Promise)
    throw invalidArgument(name, "the new row at once (to await, use a transaction)", changed);
  const next = prepareRow(table, changed);
  if (!sameBytes(next.key, key)) {
    const [from, to] = [key, next.key].map((bytes) => keyText(primary.info, bytes));
    throw new KeyError(
      "invalid-value",
      `update cannot change the key ${from} to ${to}: delete the row and insert it`,
      name,
    );
  }
  setRow(rows, table, row, next);
  return changed;
}

export async function deleteRow(rows: RowSet, table: OpenTable, key: Uint8Array): Promise<boolean> {
  const row = await loadRow(rows, key);
  const existed = presentValue(rows, table, row) !== undefined;
  setRow(rows, table, row, undefined);
  return existed;
}

/** The row that has a value of a unique index, as the transaction sees it. */
export async function getHolder(rows: RowSet, table: OpenTable, index: AnyIndex, entry: Uint8Array): Promise<unknown> {
  builtSince(table, await readState(rows.attempt, table, true), index);
  const { value } = (await loadRow(rows, entry)).before;
  const stored = value && (await loadRow(rows, rowKeyOf(table.info, index, entry, value)));
  const position = table.info.indexes.indexOf(index);
  for (const row of rows.written.get(table) ?? []) {
    if (row.after?.entries[position]?.some((key) => sameBytes(key, entry))) return presentRow(rows, table, row);
  }
  const row = stored && presentRow(rows, table, stored);
  return row !== undefined && givesEntry(table, index, stored!.before.key, row, entry) ? row : undefined;
}
