// Puts the calls of tables on a store together. The generated `openTables` gives the result its types.
import { invalidArgument, KeyError } from "../errors.js";
import { isPlain } from "../query/leading.js";
import type { OpenTablesOptions } from "./api.js";
import { countOf, distinctOf, pageOf, scanOf } from "./read/queries.js";
import { rangeOfNumber, scanRange } from "./read/ranges.js";
import { getByKey, getByUnique } from "./read/reader.js";
import { type AnyIndex, type AnyTable, keyBytes } from "./rows.js";
import type { Connection } from "./store/attempt.js";
import type { TableStore } from "./store/contract.js";
import { recordKey } from "./store/record.js";
import type { OpenTable } from "./store/state.js";
import { prepareRow } from "./store/values.js";
import { claimTable } from "./upkeep/claim.js";
import { buildIndexes, clearReserved, isFullyBuilt, type MigrateOptions } from "./upkeep/migrate.js";
import { type VerifyReport, verifyTable } from "./upkeep/verify.js";
import { deleteRows, putRows } from "./write/bulk.js";
import { deleteRow, getHolder, getRow, putRow, type RowSet, updateRow, withRows } from "./write/transaction.js";

/** Runs a call on rows: in a transaction of its own, or in one that is under way. */
export type RowRunner = <Result>(call: (rows: RowSet) => Promise<Result>) => Promise<Result>;

export async function openOnStore(
  store: TableStore,
  options: OpenTablesOptions,
  infos: readonly AnyTable[],
  reserved: readonly number[],
): Promise<unknown> {
  requireMethods(store, ["get", "scan", "commit"], "a store, such as lmdbStore(root)");
  const { values } = checkedOptions("openTables", options, { values: "object" });
  requireMethods(values, ["encode", "decode"], "{ values: { encode, decode } } as the options");
  const connection: Connection = { store, lastInQueue: Promise.resolve(), wanted: null };
  const tables = infos.map(
    (info): OpenTable => ({
      info,
      connection,
      values,
      reserved,
      recordKey: recordKey(info.key.number),
      lastSeen: null,
    }),
  );
  for (const table of tables) {
    const state = await claimTable(table);
    if (isFullyBuilt(state) || state.unknown) continue;
    if ((await scanRange(store, rangeOfNumber(table.info.key.number), 1)).length === 0) await buildIndexes(table, {});
  }
  return {
    ...byName(tables, ({ info }) => info.name, tableCalls),
    transaction: (work: unknown) => runTransaction(connection, tables, work),
    async migrate(given: MigrateOptions = {}): Promise<void> {
      const settings = checkedOptions("migrate", given, { onProgress: "function", signal: "object" });
      for (const table of tables) await buildIndexes(table, settings);
      if (reserved.length === 0) return;
      const keys = [...infos.map(({ key }) => key.number), ...reserved].map(recordKey);
      for (const { key, value } of await store.get(keys))
        if (value) await clearReserved(connection, key, reserved, settings);
    },
    async verify(given: { repair?: boolean } = {}): Promise<VerifyReport> {
      const { repair = false } = checkedOptions("verify", given, { repair: "boolean" });
      const report = { rows: 0, missing: 0, stray: 0 };
      for (const table of tables) await verifyTable(table, repair, report);
      return report;
    },
  };
}

export function requireMethods(holder: unknown, methods: string[], expected: string): void {
  if (methods.some((name) => typeof Object(holder)[name] !== "function"))
    throw invalidArgument("openTables", expected, holder);
}

/** A misspelt option must not pass for one that was left out. */
export function checkedOptions<Options>(call: string, options: Options, types: Record<string, string>): Options {
  const expected = `{ ${Object.keys(types).join(", ")} } as the options`;
  if (!isPlain(options)) throw invalidArgument(call, expected, options);
  for (const [name, value] of Object.entries(options)) {
    if (!Object.keys(types).includes(name))
      throw new KeyError("invalid-argument", `no option ${name}: expected ${expected}`, call);
    if (value !== undefined && typeof value !== types[name])
      throw invalidArgument(call, `${name} of type ${types[name]}`, value);
  }
  return options;
}

export function byName<Item>(
  items: readonly Item[],
  nameOf: (item: Item) => string,
  make: (item: Item) => object,
): object {
  return Object.fromEntries(items.map((item) => [nameOf(item), make(item)]));
}

/** Each checks its arguments before it reads anything, and is async so that a refusal is a rejection too. */
export function rowWrites(table: OpenTable, run: RowRunner): object {
  const store = async (row: unknown, mayReplace: boolean): Promise<void> => {
    const prepared = prepareRow(table, row);
    return run((rows) => putRow(rows, table, prepared, mayReplace));
  };
  return {
    insert: (row: unknown) => store(row, false),
    put: (row: unknown) => store(row, true),
    async update(key: unknown, change: unknown) {
      const bytes = keyBytes(table.info.key, key);
      return run((rows) => updateRow(rows, table, bytes, change));
    },
    async delete(key: unknown) {
      const bytes = keyBytes(table.info.key, key);
      return run((rows) => deleteRow(rows, table, bytes));
    },
  };
}

export function queryCalls(table: OpenTable, index: AnyIndex | null): object {
  return {
    page: (where: unknown, options: unknown) => pageOf(table, index, where, options),
    scan: (where: unknown, options: unknown) => scanOf(table, index, where, options),
    distinct: (where: unknown, options: unknown) => distinctOf(table, index, where, options),
    count: (where: unknown, options: unknown) => countOf(table, index, where, options),
  };
}

export function tableCalls(table: OpenTable): object {
  const indexCalls = (index: AnyIndex): object => ({
    ...queryCalls(table, index),
    ...(index.unique && { get: async (key: unknown) => getByUnique(table, index, keyBytes(index, key)) }),
  });
  return {
    ...rowWrites(table, (call) => withRows(table.connection, call)),
    ...queryCalls(table, null),
    get: async (key: unknown) => getByKey(table, keyBytes(table.info.key, key)),
    putMany: (rows: Iterable<unknown>) => putRows(table, rows),
    deleteMany: (where: unknown) => deleteRows(table, where),
    by: byName(table.info.indexes, ({ name }) => name, indexCalls),
  };
}

export function transactionCalls(table: OpenTable, run: RowRunner): object {
  const uniques = table.info.indexes.filter(({ unique }) => unique);
  const lookup = (index: AnyIndex): object => ({
    get: (key: unknown) => run(async (rows) => getHolder(rows, table, index, keyBytes(index, key))),
  });
  return {
    ...rowWrites(table, run),
    get: (key: unknown) => run(async (rows) => getRow(rows, table, keyBytes(table.info.key, key))),
    by: byName(uniques, ({ name }) => name, lookup),
  };
}

export async function runTransaction(connection: Connection, tables: OpenTable[], work: unknown): Promise<unknown> {
  if (typeof work !== "function") throw invalidArgument("transaction", "a function", work);
  const runWork = async (rows: RowSet): Promise<unknown> => {
    const running = new Set<Promise<unknown>>();
    let isOver = false;
    const run: RowRunner = async (call) => {
      if (isOver)
        throw new KeyError("invalid-argument", "it has ended: await each call on tx inside it", "transaction");
      const result = call(rows);
      running.add(result);
      return result.finally(() => running.delete(result));
    };
    try {
      const result: unknown = await work(
        byName(
          tables,
          ({ info }) => info.name,
          (table) => transactionCalls(table, run),
        ),
      );
      // A call that was not awaited still belongs to the transaction, and so does its failure.
      while (running.size > 0) await Promise.all(running);
      return result;
    } finally {
      isOver = true;
      await Promise.allSettled(running);
    }
  };
  return withRows(connection, runWork, true);
}
