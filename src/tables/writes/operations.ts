// `insert`, `put`, `update` and `delete`. Each checks its arguments at the call, and can then be run any number of times.
import { invalidArgument, KeyError } from "../../runtime/errors.js";
import type { RowCalls, RowLookup } from "../api.js";
import type { OpenTable } from "../catalog/state.js";
import { kindOfIndex } from "../indexes/kinds.js";
import { decodeRow, encodeRow } from "../rows/format.js";
import { keyBytes } from "../rows/keys.js";
import { pooledCopy, sameBytes } from "../store/bytes.js";
import { keyText, TableError } from "../store/errors.js";
import { RowWriter } from "./writer.js";

/** A call on one row. */
export interface RowOperation<Result> {
  /** The primary key of the row that it writes. A read has none. */
  readonly target: Uint8Array | null;
  /** What has to be loaded before it runs. The first is the key that it was called with. */
  readonly keys: readonly Uint8Array[];
  run(writer: RowWriter): Promise<Result>;
}

/** Makes an operation and runs it: as a write of its own, or as part of a transaction. A bad argument is a rejection. */
export type OperationRunner = <Result>(prepare: () => RowOperation<Result>) => Promise<Result>;

export function rowCalls<Row, Input, Key>(
  table: OpenTable<Row>,
  run: OperationRunner,
  { get }: RowLookup<Row, Key>,
): RowCalls<Row, Input, Key> {
  const primary = table.info.key;
  return {
    get,
    insert: (row) => run(() => putOperation(table, row, false)),
    put: (row) => run(() => putOperation(table, row, true)),
    update: (key, change) => run(() => updateOperation(table, keyBytes(primary, key), change)),
    delete: (key) => run(() => deleteOperation(table, keyBytes(primary, key))),
  };
}

/** Runs each operation as a write of its own. It may share a commit with others. */
export function runOnStore({ info, connection }: OpenTable): OperationRunner {
  return async (prepare) => {
    const { target, keys, run } = prepare();
    return connection.write(target!, {
      keys,
      errorContext: { table: info, key: target! },
      async run(tx) {
        const writer = new RowWriter(tx);
        const result = await run(writer);
        await writer.finish();
        return result;
      },
    });
  };
}

export function putOperation(table: OpenTable, given: unknown, mayReplace: boolean): RowOperation<void> {
  const { info } = table;
  const row = encodeRow(table, given);
  const { key } = row;
  const keys = [key, table.catalogKey];
  for (let position = 0; position < info.indexes.length; position++)
    if (kindOfIndex(info.indexes[position]!).readsEntries) for (const entry of row.entries[position]!) keys.push(entry);
  return {
    target: key,
    keys,
    run(writer) {
      if (mayReplace || writer.tx.valueAt(key) === undefined) return writer.write(table, [row]);
      throw new TableError("row-exists", `there is a row ${keyText(info.key.info, key)} already`, { table: info, key });
    },
  };
}

export function updateOperation<Row>(
  table: OpenTable<Row>,
  key: Uint8Array,
  change: (row: Row) => unknown,
): RowOperation<Row | undefined> {
  const { name, key: primary } = table.info;
  if (typeof change !== "function") throw invalidArgument(name, "a function that gives the new row", change);
  return {
    target: key,
    keys: [key, table.catalogKey],
    async run(writer) {
      const stored = writer.tx.valueAt(key);
      if (stored === undefined) return undefined;
      // From a copy, since a decoded row may keep views of its bytes, and `change` may write to those.
      const changed = change(decodeRow(table, key, pooledCopy(stored)));
      if (changed instanceof Promise)
        throw invalidArgument(name, "the new row at once (to await, use a transaction)", changed);
      const row = encodeRow(table, changed);
      if (!sameBytes(row.key, key)) {
        const [from, to] = [key, row.key].map((bytes) => keyText(primary.info, bytes));
        const problem = `update cannot change the key ${from} to ${to}: delete the row and insert it`;
        throw new KeyError("invalid-value", problem, name);
      }
      await writer.write(table, [row]);
      // It has passed every field's check.
      return changed as Row;
    },
  };
}

export function deleteOperation(table: OpenTable, key: Uint8Array): RowOperation<boolean> {
  return {
    target: key,
    keys: [key, table.catalogKey],
    async run(writer) {
      const existed = writer.tx.valueAt(key) !== undefined;
      await writer.write(table, [{ key }]);
      return existed;
    },
  };
}
