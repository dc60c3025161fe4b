// From entries to their rows, with the check that the index was complete all the while.
import { rowKeyOf, rowKeysOf } from "../columns.js";
import type { AnyIndex } from "../rows.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { TableError, unfitRow } from "../store/errors.js";
import { itemOf, itemsOf, type PackedList } from "../store/packed.js";
import { builtSince, type OpenTable, stateFrom } from "../store/state.js";
import { decodeRow, givesEntry, isEntryOf } from "../store/values.js";
import type { EntryBatch } from "./entries.js";

/** Reads keys together with the table's record, and throws unless the index has been built since the query began. */
export type GuardedGet = (keys: Uint8Array[]) => Promise<StoreRead[]>;

/** Begins a query on an index, or with null on the primary key. */
export async function beginQuery(table: OpenTable, index: AnyIndex | null): Promise<GuardedGet> {
  let began: number | undefined;
  const get: GuardedGet = async (keys) => {
    const found = await table.connection.store.get(keys.concat([table.recordKey]));
    const state = stateFrom(table, found.pop()!);
    const since = index ? builtSince(table, state, index) : 0;
    began ??= since;
    if (since === began) return found;
    throw new TableError("index-not-built", "this index was built anew during the query", {
      table: table.info,
      index: index!,
    });
  };
  // The primary key is always complete, so one look at the record after each read is enough.
  if (index) await get([]);
  return get;
}

/** For each entry its row, or undefined where the row has gone or moved since the entry was read. */
export async function rowsOf(
  table: OpenTable,
  index: AnyIndex | null,
  get: GuardedGet,
  entries: EntryBatch,
): Promise<unknown[]> {
  if (!index) {
    await get([]);
    return decodedRows(table, entries.keys, entries.values);
  }
  const keys = rowKeysOf(table.info, index, entries.keys, entries.values);
  const atOnce = table.connection.store.get.packed?.(keys);
  // Either way, the record is read after the rows.
  const reads = await get(atOnce ? [] : itemsOf(keys));
  const rows = decodedRows(table, keys, atOnce ?? reads.map(({ value }) => value));
  dropMovedRows(table, index, keys, rows, entries.keys);
  return rows;
}

/** Decodes the values that were found under these row keys. */
export function decodedRows(
  { info, values }: OpenTable,
  keys: PackedList,
  found: (Uint8Array | undefined)[],
): unknown[] {
  const rows = new Array<unknown>(found.length);
  let at = 0;
  try {
    for (; at < rows.length; at++) rows[at] = found[at] && values.decode(found[at]!);
  } catch (error) {
    throw unfitRow(info, itemOf(keys, at), error);
  }
  return rows;
}

/** Keeps the rows that still give their entry. As a pass of its own, this is faster than while decoding. */
export function dropMovedRows(
  { info }: OpenTable,
  index: AnyIndex,
  keys: PackedList,
  rows: unknown[],
  { bytes, offsets }: PackedList,
): void {
  let at = 0;
  try {
    for (; at < rows.length; at++)
      if (rows[at] !== undefined && !isEntryOf(info, index, rows[at], bytes, offsets[at]!, offsets[at + 1]!))
        rows[at] = undefined;
  } catch (error) {
    throw unfitRow(info, itemOf(keys, at), error);
  }
}

/** A store that answers at once is not awaited, which would cost as much as the read. */
export function getByKey(table: OpenTable, key: Uint8Array): unknown {
  const rowIn = ([read]: StoreRead[]): unknown => read!.value && decodeRow(table, read!);
  const found = table.connection.store.get([key]);
  return Array.isArray(found) ? rowIn(found) : found.then(rowIn);
}

export async function getByUnique(table: OpenTable, index: AnyIndex, key: Uint8Array): Promise<unknown> {
  const get = await beginQuery(table, index);
  // The value may pass to another row between the two reads. An entry that stays and has no row is a stray.
  for (let holder: Uint8Array | undefined; ; ) {
    const entry = (await get([key]))[0]!;
    if (entry.value === undefined || sameBytes(entry.value, holder)) return undefined;
    const read = (await get([rowKeyOf(table.info, index, key, entry.value)]))[0]!;
    const row = read.value && decodeRow(table, read);
    if (row !== undefined && givesEntry(table, index, read.key, row, key)) return row;
    holder = entry.value;
  }
}
