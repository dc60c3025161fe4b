// `get` and `getMany`, by the primary key or by a unique index.

import { invalidArgument } from "../../runtime/errors.js";
import { stateFrom } from "../catalog/state.js";
import type { TableState } from "../catalog/table.js";
import { decodeRow } from "../rows/format.js";
import { keyBytes } from "../rows/keys.js";
import { type LentBytes, ownCopy, sameBytes } from "../store/bytes.js";
import { isOwnError } from "../store/errors.js";
import { rowFinder } from "./finder.js";
import type { QueryTarget } from "./guard.js";

/** Checks the argument of `getMany`. */
export function keysToGet({ table, index }: QueryTarget, given: unknown): Uint8Array[] {
  const by = index ?? table.info.key;
  if (!Array.isArray(given)) throw invalidArgument(by.info.name, "an array of keys", given);
  // Unlike `map`, this does not pass over a hole.
  return Array.from(given, (key, position) => {
    try {
      return keyBytes(by, key);
    } catch (error) {
      throw isOwnError(error) ? Object.assign(error, { message: `keys[${position}]: ${error.message}` }) : error;
    }
  });
}

export function rowByKey<Row>(target: QueryTarget<Row>, key: Uint8Array): Row | undefined | Promise<Row | undefined> {
  return target.index ? rowByUniqueKey(target, key) : rowByPrimaryKey(target, key);
}

/** A store that answers at once is not awaited, and the table's record is not read. Each would cost as much as the row. */
export function rowByPrimaryKey<Row>(
  target: QueryTarget<Row>,
  key: Uint8Array,
): Row | undefined | Promise<Row | undefined> {
  const { reader, table } = target;
  // Only a table that had been dropped when it was opened has no record yet.
  if (!table.lastRead) return stateToQuery(target).then(() => rowByPrimaryKey(target, key));
  if (reader.get.borrow) return rowIn(target, key, reader.get.borrow(key));
  const found = reader.get([key]);
  if (Array.isArray(found)) return rowIn(target, key, found[0]!.value);
  return found.then((reads) => rowIn(target, key, reads[0]!.value));
}

/** A row that can be decoded at all is the same under every revision of the record, so the cached one will do. */
export function rowIn<Row>(
  target: QueryTarget<Row>,
  key: Uint8Array,
  value: LentBytes | undefined,
): Row | undefined | Promise<Row> {
  try {
    return value && target.table.lastRead!.state.format.decode(key, value);
  } catch {
    return decodeWithRecord(target, key, ownCopy(value!));
  }
}

/** A later schema may have written the row. Only with the record as it is now does a failure mean damage. */
export async function decodeWithRecord<Row>(
  target: QueryTarget<Row>,
  key: Uint8Array,
  value: Uint8Array,
): Promise<Row> {
  return decodeRow(await stateToQuery(target), key, value);
}

export async function stateToQuery<Row>({ reader, table }: QueryTarget<Row>): Promise<TableState<Row>> {
  return stateFrom(table, (await reader.get([table.catalogKey]))[0]!.value);
}

export async function rowByUniqueKey<Row>(target: QueryTarget<Row>, key: Uint8Array): Promise<Row | undefined> {
  const finder = rowFinder(target);
  await finder.guard.beginFromCachedRecord();
  // The value may pass to another row between the two reads. An entry that stays, and has no row, is a stray.
  for (let owningRow: Uint8Array | undefined; ; ) {
    const entry = await finder.guard.readEntry(key);
    if (entry.value === undefined || sameBytes(entry.value, owningRow)) return undefined;
    const [row] = await finder.itemsFrom([entry], 0);
    if (row !== undefined) return row;
    owningRow = entry.value;
  }
}
