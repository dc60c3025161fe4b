import { builtSince, type OpenTable, stateFrom } from "../catalog/state.js";
import type { AnyIndex } from "../rows/table.js";
import type { StoreRead, StoreReader } from "../store/contract.js";
import { TableError } from "../store/errors.js";

/** The key that a query goes by, and where it reads: from the store, or from a transaction. */
export interface QueryTarget<Row = unknown> {
  readonly reader: StoreReader;
  readonly table: OpenTable<Row>;
  /** Null stands for the primary key. */
  readonly index: AnyIndex | null;
  /** Only in a transaction: checks a call's arguments now, and does its work after the calls that came before it. */
  readonly inTurn?: <Result>(prepare: () => () => Promise<Result>) => Promise<Result>;
}

/** Reads keys, and then the table's record. It throws unless the index has been complete since the query began. */
export type GuardedGet = (keys: readonly Uint8Array[]) => Promise<StoreRead[]>;

/** Another program may retire an index at any time. So a query calls the guard after it has read entries, before it answers. */
export async function beginQuery({ reader, table, index }: QueryTarget): Promise<GuardedGet> {
  let began: number | undefined;
  const get: GuardedGet = async (keys) => {
    const answer = reader.get([...keys, table.catalogKey]);
    const found = await (keys.length > 0 ? table.rowSizer.measure(answer) : answer);
    const state = stateFrom(table, found.pop()!.value);
    if (!index) return found;
    const since = builtSince(table, state, index);
    began ??= since;
    if (since === began) return found;
    throw new TableError("index-not-built", "this index was built anew during the query", { table: table.info, index });
  };
  // The primary key is always complete, so it needs no look at the record beforehand.
  if (index) await get([]);
  return get;
}
