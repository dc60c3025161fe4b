// `insert`, `put`, `update` and `delete`. Each checks its arguments at the call, and can then be run any number of times.
import { invalidArgument, KeyError } from "../../runtime/errors.js";
import type { RowLookup, RowRemoval } from "../api.js";
import { counterKey } from "../catalog/record.js";
import { type OpenTable, stateFrom } from "../catalog/state.js";
import { kindOfIndex } from "../indexes/kinds.js";
import { decodeRow, type EncodedRow, encodeRow } from "../rows/format.js";
import { keyBytes } from "../rows/keys.js";
import { pooledCopy, sameBytes } from "../store/bytes.js";
import { keyText, TableError } from "../store/errors.js";
import { patchFunction } from "./patch.js";
import { RowWriter } from "./writer.js";

/** A call that has been checked. */
export interface RowOperation<Result> {
  /** The primary keys of the rows that it is known to write. It is null for a read. */
  readonly targets: readonly Uint8Array[] | null;
  /** What has to be loaded before it runs. The first is the key that it was called with. */
  readonly keys: readonly Uint8Array[];
  run(writer: RowWriter): Promise<Result>;
}

/** Makes an operation and runs it: as a write of its own, or as part of a transaction. A bad argument is a rejection. */
export type OperationRunner = <Result>(prepare: () => RowOperation<Result>) => Promise<Result>;

/** The calls on single rows. They check what they are given, so they serve for any type of input. */
export interface AnyRowCalls<Row, Key, Result> extends RowLookup<Row, Key>, RowRemoval<Key> {
  readonly insert: (row: unknown) => Promise<Result>;
  readonly put: (row: unknown) => Promise<Result>;
  readonly update: (key: unknown, change: unknown) => Promise<Row | undefined>;
}

/** `resultOf` tells what `insert` and `put` resolve to. */
export function rowCalls<Row, Key, Result>(
  table: OpenTable<Row>,
  run: OperationRunner,
  { get }: RowLookup<Row, Key>,
  resultOf: (row: Row) => Result,
): AnyRowCalls<Row, Key, Result> {
  const primary = table.info.key;
  return {
    get,
    insert: (row) => run(() => putOperation(table, row, false, resultOf)),
    put: (row) => run(() => putOperation(table, row, true, resultOf)),
    update: (key, change) => run(() => updateOperation(table, keyBytes(primary, key), change)),
    delete: (key) => run(() => deleteOperation(table, keyBytes(primary, key))),
  };
}

/** Runs each operation as a write of its own. It may share a commit with others. */
export function runOnStore({ info, connection }: OpenTable): OperationRunner {
  return async (prepare) => {
    const { keys, run } = prepare();
    return connection.write(keys[0]!, {
      keys,
      errorContext: { table: info, key: keys[0]! },
      async run(tx) {
        const writer = new RowWriter(tx);
        const result = await run(writer);
        await writer.finish();
        return result;
      },
    });
  };
}

export function putOperation<Row, Result>(
  table: OpenTable<Row>,
  given: unknown,
  mayReplace: boolean,
  resultOf: (row: Row) => Result,
): RowOperation<Result> {
  const { info } = table;
  const encoded = encodeRow(table, given);
  const keys = [encoded.key, table.catalogKey];
  for (let position = 0; position < info.indexes.length; position++)
    if (kindOfIndex(info.indexes[position]!).readsEntries)
      for (const entry of encoded.entries[position]!) keys.push(entry);
  for (const { name } of table.format.counters) keys.push(counterKey(info.key.number, name));
  return {
    targets: [encoded.key],
    keys,
    async run(writer) {
      const rows = [await withFreeNumbers(writer, table, encoded)];
      const { key, row } = rows[0]!;
      if (!mayReplace && writer.tx.valueAt(key) !== undefined)
        throw new TableError("row-exists", `there is a row ${keyText(info.key.info, key)} already`, {
          table: info,
          key,
        });
      await writer.write(table, rows);
      return resultOf(row!);
    },
  };
}

/** Another program may have stored a row since the count was read. A number that it has in its key is passed over. */
export async function withFreeNumbers<Row>(
  writer: RowWriter,
  table: OpenTable<Row>,
  encoded: EncodedRow<Row>,
): Promise<EncodedRow<Row>> {
  for (;;) {
    const row = (await writer.numbered(table, [encoded]))[0]!;
    if (row.key !== encoded.key) await writer.tx.load([row.key]);
    if (!encoded.guessed.some(({ isInKey }) => isInKey) || writer.tx.valueAt(row.key) === undefined) return row;
  }
}

export function updateOperation<Row>(
  table: OpenTable<Row>,
  key: Uint8Array,
  given: unknown,
): RowOperation<Row | undefined> {
  const change =
    typeof given === "function" ? (given as (row: unknown) => unknown) : patchFunction(table.info.name, given);
  return {
    targets: [key],
    keys: [key, table.catalogKey],
    async run(writer) {
      const stored = writer.tx.valueAt(key);
      if (stored === undefined) return undefined;
      // The row may have been written by a later schema, whose record tells how to read it.
      stateFrom(table, writer.tx.valueAt(table.catalogKey));
      // From a copy, since a decoded row may keep views of its bytes, and `change` may write to those.
      const changed = changedRow(table, change, decodeRow(table, key, pooledCopy(stored)));
      const row = (await writer.numbered(table, [encodeRow(table, changed)]))[0]!;
      requireSameKey(table, key, row);
      await writer.write(table, [row]);
      return row.row;
    },
  };
}

export function changedRow({ info }: OpenTable, change: (row: unknown) => unknown, row: unknown): unknown {
  const changed = change(row);
  if (changed instanceof Promise)
    throw invalidArgument(info.name, "the new row at once (to await, use a transaction)", changed);
  return changed;
}

export function requireSameKey({ info }: OpenTable, key: Uint8Array, row: EncodedRow): void {
  if (sameBytes(row.key, key)) return;
  const [from, to] = [key, row.key].map((bytes) => keyText(info.key.info, bytes));
  const problem = `update cannot change the key ${from} to ${to}: delete the row and insert it`;
  throw new KeyError("invalid-value", problem, info.name);
}

export function deleteOperation(table: OpenTable, key: Uint8Array): RowOperation<boolean> {
  return {
    targets: [key],
    keys: [key, table.catalogKey],
    async run(writer) {
      const existed = writer.tx.valueAt(key) !== undefined;
      await writer.write(table, [{ key }]);
      return existed;
    },
  };
}
