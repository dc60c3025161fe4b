// The calls that tables offer, as the public types have them. A generated `openTables` asks for those of each table and
// index that its schema has.
import type {
  CompiledTable,
  CompiledTransactionTable,
  IndexQueries,
  RowLookup,
  StoredTable,
  TableQueries,
  TableUpkeep,
  TransactionTable,
  UniqueQueries,
} from "./api.js";
import { checkedOptions } from "./arguments.js";
import type { OpenTable } from "./catalog/state.js";
import type { OpenSchema } from "./open.js";
import { lookupOn, queriesOn } from "./queries/calls.js";
import type { QueryTarget } from "./queries/guard.js";
import type { AnyTable } from "./rows/table.js";
import { removeReserved } from "./upkeep/clear.js";
import { eraseReserved } from "./upkeep/erase.js";
import { migrateTables } from "./upkeep/migrate.js";
import { rollBackTable } from "./upkeep/roll-back.js";
import { verifyTable } from "./upkeep/verify.js";
import { deleteRows } from "./writes/delete-many.js";
import { rowCalls, runOnStore } from "./writes/operations.js";
import { putRows } from "./writes/put-many.js";
import { lookupInTransaction, runTransaction, type TransactionScope } from "./writes/transaction.js";

/** The type that the caller names for a table's rows is taken on trust: only the declared fields are checked. */
export function openTableOf<Row>({ tables }: OpenSchema, info: AnyTable): OpenTable<Row> {
  return tables.get(info) as OpenTable<Row>;
}

export function targetOnStore<Row>(table: OpenTable<Row>, indexName?: string): QueryTarget<Row> {
  const index = table.info.indexes.find(({ name }) => name === indexName) ?? null;
  return { reader: table.connection.store, table, index };
}

export function tableQueries<Row, Key, Order, Prefixed, By>(
  table: OpenTable<Row>,
  indexesOf: (table: OpenTable<Row>) => By,
): TableQueries<Row, Key, Order, Prefixed, By> {
  return {
    ...queriesOn<Row, Key, Order, Prefixed>(targetOnStore(table)),
    deleteMany: (where) => deleteRows(table, where),
    by: indexesOf(table),
  };
}

export function storedTable<Row, Input, Key, Order, Prefixed, By>(
  schema: OpenSchema,
  info: AnyTable,
  indexesOf: (table: OpenTable<Row>) => By,
): StoredTable<Row, Input, Key, Order, Prefixed, By> {
  const table = openTableOf<Row>(schema, info);
  return {
    ...rowCalls<Row, Key, void>(table, runOnStore(table), lookupOn(targetOnStore(table)), () => {}),
    ...tableQueries<Row, Key, Order, Prefixed, By>(table, indexesOf),
    putMany: (rows) => putRows(table, rows),
  };
}

export function compiledTable<Row, Input, Key, Order, Prefixed, By>(
  schema: OpenSchema,
  info: AnyTable,
  indexesOf: (table: OpenTable<Row>) => By,
): CompiledTable<Row, Input, Key, Order, Prefixed, By> {
  const table = openTableOf<Row>(schema, info);
  return {
    ...rowCalls<Row, Key, Row>(table, runOnStore(table), lookupOn(targetOnStore(table)), (row) => row),
    ...tableQueries<Row, Key, Order, Prefixed, By>(table, indexesOf),
    putMany: (rows) => putRows(table, rows),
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
    ...rowCalls<Row, Key, void>(table, scope.run, lookupInTransaction(scope, table, null), () => {}),
    by: indexesOf((name) => lookupInTransaction(scope, table, targetOnStore(table, name).index)),
  };
}

export function compiledTransactionTable<Row, Input, Key, By>(
  schema: OpenSchema,
  scope: TransactionScope,
  info: AnyTable,
  indexesOf: (lookup: <UniqueKey>(name: string) => RowLookup<Row, UniqueKey>) => By,
): CompiledTransactionTable<Row, Input, Key, By> {
  const table = openTableOf<Row>(schema, info);
  return {
    ...rowCalls<Row, Key, Row>(table, scope.run, lookupInTransaction(scope, table, null), (row) => row),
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
      const options = checkedOptions("migrate", given, {
        onProgress: "function",
        signal: "object",
        rollBack: "boolean",
      });
      if (options.rollBack) for (const table of tables.values()) await rollBackTable(table);
      await migrateTables([...tables.values()], options);
      const numbers = Array.from(tables.keys(), ({ key }) => key.number);
      await removeReserved(connection.store, [...numbers, ...reserved], reserved, options);
      for (const table of tables.values()) await eraseReserved(table, options);
    },
    async verify(given = {}) {
      const { repair = false } = checkedOptions("verify", given, { repair: "boolean" });
      const report = { rows: 0, missing: 0, stray: 0 };
      for (const table of tables.values()) await verifyTable(table, repair, report);
      return report;
    },
  };
}
