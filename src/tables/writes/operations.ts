// The calls on single rows, and how they are run: on the store, or as part of a transaction.
import type { RowLookup, RowRemoval } from "../api.js";
import type { OpenTable } from "../catalog/state.js";
import { encodeRow } from "../rows/format.js";
import { keyBytes } from "../rows/keys.js";
import { type RowChange, RowPut, rowDeletion, rowUpdate } from "./changes.js";
import type { RowWriter } from "./writer.js";

/** A call that has been checked. */
export interface RowOperation<Result> {
  /** The primary keys of the rows that it is known to write. It is null for a read. */
  readonly targets: readonly Uint8Array[] | null;
  /** What has to be loaded before it runs. The first is the key that it was called with. */
  readonly keys: readonly Uint8Array[];
  run(writer: RowWriter): Promise<Result>;
}

/** Makes a change and runs it. A bad argument is a rejection. */
export type ChangeRunner = <Result>(prepare: () => RowChange<Result>) => Promise<Result>;

/** The calls on single rows. They check what they are given, so they serve for any type of input. */
export interface AnyRowCalls<Row, Key, Result> extends RowLookup<Row, Key>, RowRemoval<Key> {
  readonly insert: (row: unknown) => Promise<Result>;
  readonly put: (row: unknown) => Promise<Result>;
  readonly update: (key: unknown, change: unknown) => Promise<Row | undefined>;
}

/** `resultOf` tells what `insert` and `put` resolve to. */
export function rowCalls<Row, Key, Result>(
  table: OpenTable<Row>,
  run: ChangeRunner,
  { get }: RowLookup<Row, Key>,
  resultOf: (row: Row) => Result,
): AnyRowCalls<Row, Key, Result> {
  const primary = table.info.key;
  return {
    get,
    insert: (row) => run(() => new RowPut(table, encodeRow(table, row), false, resultOf)),
    put: (row) => run(() => new RowPut(table, encodeRow(table, row), true, resultOf)),
    update: (key, change) => run(() => rowUpdate(table, keyBytes(primary, key), change)),
    delete: (key) => run(() => rowDeletion(table, keyBytes(primary, key))),
  };
}

export async function makeChange<Result>(
  writer: RowWriter,
  table: OpenTable,
  change: RowChange<Result>,
): Promise<Result> {
  const { write, result } = await change.plan(writer);
  if (write) await writer.write(table, [write]);
  return result;
}

/** For a transaction. */
export function operationOf<Result>(table: OpenTable, change: RowChange<Result>): RowOperation<Result> {
  return { targets: [change.keys[0]!], keys: change.keys, run: (writer) => makeChange(writer, table, change) };
}
