// Puts the engine together. A generated `openTables` calls these, for each table and index that its schema has.
import type {
  IndexQueries,
  OpenTablesOptions,
  RowLookup,
  StoredTable,
  TableUpkeep,
  TransactionTable,
  UniqueQueries,
} from "./api.js";
import { checkedOptions, requireMethods } from "./arguments.js";
import { claimTable } from "./catalog/numbers.js";
import { catalogKey } from "./catalog/record.js";
import type { OpenTable } from "./catalog/state.js";
import { lookupOn, queriesOn } from "./queries/calls.js";
import type { QueryTarget } from "./queries/guard.js";
import type { AnyTable } from "./rows/table.js";
import { valuesFormat } from "./rows/values.js";
import { ReadSizer } from "./store/batches.js";
import type { TableStore } from "./store/contract.js";
import { rangeOfNumber, scanRange } from "./store/ranges.js";
import { connectionTo, type StoreConnection } from "./transaction/connection.js";
import { isFullyBuilt } from "./upkeep/build.js";
import { removeReserved } from "./upkeep/clear.js";
import { migrateTables } from "./upkeep/migrate.js";
import { verifyTable } from "./upkeep/verify.js";
import { deleteRows } from "./writes/delete-many.js";
import { rowCalls, runOnStore } from "./writes/operations.js";
import { putRows } from "./writes/put-many.js";
import { lookupInTransaction, runTransaction, type TransactionScope } from "./writes/transaction.js";

/** A schema's tables on a store. */
export interface OpenSchema {
  readonly connection: StoreConnection;
  readonly tables: ReadonlyMap<AnyTable, OpenTable>;
  readonly reserved: readonly number[];
}

export async function openSchema(
  store: TableStore,
  options: OpenTablesOptions,
  infos: readonly AnyTable[],
  reserved: readonly number[],
): Promise<OpenSchema> {
  requireMethods(store, ["get", "scan", "commit"], "a store, such as lmdbStore(root)");
  const { values } = checkedOptions("openTables", options, { values: "object" });
  requireMethods(values, ["encode", "decode"], "{ values: { encode, decode } } as the options");
  const connection = connectionTo(store);
  const tables = new Map<AnyTable, OpenTable>();
  for (const info of infos) {
    const { number } = info.key;
    const table: OpenTable = {
      info,
      format: valuesFormat(info, values),
      connection,
      reserved,
      catalogKey: catalogKey(number),
      rowSizer: new ReadSizer("rows"),
      lastState: null,
    };
    tables.set(info, table);
    const state = await claimTable(table);
    if (isFullyBuilt(state) || state.fromNewerSchema) continue;
    if ((await scanRange(store, rangeOfNumber(number), 1)).length === 0) await migrateTables([table], {});
  }
  return { connection, tables, reserved };
}

/** The type that the caller names for a table's rows is taken on trust: only the declared fields are checked. */
export function openTableOf<Row>({ tables }: OpenSchema, info: AnyTable): OpenTable<Row> {
  return tables.get(info) as OpenTable<Row>;
}

export function targetOnStore<Row>(table: OpenTable<Row>, indexName?: string): QueryTarget<Row> {
  const index = table.info.indexes.find(({ name }) => name === indexName) ?? null;
  return { reader: table.connection.store, table, index };
}

export function storedTable<Row, Input, Key, Order, Prefixed, By>(
  schema: OpenSchema,
  info: AnyTable,
  indexesOf: (table: OpenTable<Row>) => By,
): StoredTable<Row, Input, Key, Order, Prefixed, By> {
  const table = openTableOf<Row>(schema, info);
  return {
    ...rowCalls<Row, Input, Key>(table, runOnStore(table), lookupOn(targetOnStore(table))),
    ...queriesOn<Row, Key, Order, Prefixed>(targetOnStore(table)),
    putMany: (rows) => putRows(table, rows),
    deleteMany: (where) => deleteRows(table, where),
    by: indexesOf(table),
  };
}

export function indexQueries<Row, Key, Order, Prefixed>(
  table: OpenTable<Row>,
  name: string,
): IndexQueries<Row, Key, Order, Prefixed> {
  return queriesOn(targetOnStore(table, name));
}

export function uniqueQueries<Row, Key, Order, Prefixed>(
  table: OpenTable<Row>,
  name: string,
): UniqueQueries<Row, Key, Order, Prefixed> {
  const target = targetOnStore(table, name);
  return { ...queriesOn<Row, Key, Order, Prefixed>(target), ...lookupOn<Row, Key>(target) };
}

export function transactionTable<Row, Input, Key, By>(
  schema: OpenSchema,
  scope: TransactionScope,
  info: AnyTable,
  indexesOf: (lookup: <UniqueKey>(name: string) => RowLookup<Row, UniqueKey>) => By,
): TransactionTable<Row, Input, Key, By> {
  const table = openTableOf<Row>(schema, info);
  return {
    ...rowCalls<Row, Input, Key>(table, scope.run, lookupInTransaction(scope, table, null)),
    by: indexesOf((name) => lookupInTransaction(scope, table, targetOnStore(table, name).index)),
  };
}

export function tableUpkeep<Calls>(
  { connection, tables, reserved }: OpenSchema,
  transactionCalls: (scope: TransactionScope) => Calls,
): TableUpkeep<Calls> {
  return {
    transaction: (work) => runTransaction(connection, transactionCalls, work),
    async migrate(given = {}) {
      const options = checkedOptions("migrate", given, { onProgress: "function", signal: "object" });
      await migrateTables([...tables.values()], options);
      const numbers = Array.from(tables.keys(), ({ key }) => key.number);
      await removeReserved(connection.store, [...numbers, ...reserved], reserved, options);
    },
    async verify(given = {}) {
      const { repair = false } = checkedOptions("verify", given, { repair: "boolean" });
      const report = { rows: 0, missing: 0, stray: 0 };
      for (const table of tables.values()) await verifyTable(table, repair, report);
      return report;
    },
  };
}
