// The calls that tables offer, as the public types have them. A generated `openTables` asks for those of each table and
// index that its schema has: once for the store, and again for each run of a transaction.
import { invalidArgument } from "../runtime/errors.js";
import type {
  CompiledTable,
  IndexQueries,
  LiveQueries,
  ReadOnlyTables,
  RowLookup,
  StoredTable,
  TableDump,
  TableLoad,
  TableUpkeep,
  UniqueQueries,
} from "./api.js";
import { checkedOptions, skipsExisting } from "./arguments.js";
import type { OpenTable } from "./catalog/state.js";
import { LiveQuery } from "./live/query.js";
import type { OpenSchema } from "./open.js";
import { lookupOn, queriesOn } from "./queries/calls.js";
import type { QueryTarget } from "./queries/guard.js";
import type { AnyTable } from "./rows/table.js";
import { requireGapChecks } from "./store/errors.js";
import { trialStore } from "./store/trial.js";
import { dumpLines } from "./upkeep/dumps/dump.js";
import { loadLines } from "./upkeep/dumps/load.js";
import { queriesToDump } from "./upkeep/dumps/selection.js";
import { migrateSchema } from "./upkeep/schema.js";
import { verifyTables } from "./upkeep/verify.js";
import { deleteAtOnce, deleteInBatches, rangesToDelete } from "./writes/delete-many.js";
import { type AnyRowCalls, type ChangeRunner, operationOf, rowCalls } from "./writes/operations.js";
import { putManyOperation, putRows } from "./writes/put-many.js";
import { runOnStore } from "./writes/queued.js";
import { lookupInTransaction, runTransaction, type TransactionScope } from "./writes/transaction.js";

/** The transaction that calls are part of. Null stands for the store itself. */
export type CallScope = TransactionScope | null;

/** One table, and where its calls go. */
export interface TableAccess<Row> {
  readonly table: OpenTable<Row>;
  readonly scope: CallScope;
}

/** The type that the caller names for a table's rows is taken on trust: only the declared fields are checked. */
export function accessTo<Row>({ tables }: OpenSchema, scope: CallScope, info: AnyTable): TableAccess<Row> {
  return { table: tables.get(info) as OpenTable<Row>, scope };
}

export function targetOf<Row>({ table, scope }: TableAccess<Row>, indexName?: string): QueryTarget<Row> {
  const index = table.info.indexes.find(({ name }) => name === indexName) ?? null;
  return scope ? scope.targetOn(table, index) : { reader: table.connection.store, table, index };
}

export function lookupBy<Row, Key>(access: TableAccess<Row>, indexName?: string): RowLookup<Row, Key> {
  const target = targetOf(access, indexName);
  return access.scope ? lookupInTransaction(access.scope, target) : lookupOn(target);
}

export function indexQueries<Row, Key, Order, Prefixed>(
  access: TableAccess<Row>,
  name?: string,
  leavesOutUndefined = false,
): IndexQueries<Row, Key, Order, Prefixed> {
  const { table, scope } = access;
  const target = targetOf(access, name);
  const deleteMany = (where: unknown): Promise<number> =>
    scope!.runOnRange(table, true, () => {
      const ranges = rangesToDelete(target, where, false);
      return (writer) => deleteAtOnce(writer, target, ranges);
    });
  return {
    ...queriesOn<Row, Key, Order, Prefixed>(target),
    deleteMany: scope
      ? deleteMany
      : async (where) => deleteInBatches(target, rangesToDelete(target, where, leavesOutUndefined)),
  };
}

export function uniqueQueries<Row, Key, Order, Prefixed>(
  access: TableAccess<Row>,
  name: string,
): UniqueQueries<Row, Key, Order, Prefixed> {
  return { ...indexQueries<Row, Key, Order, Prefixed>(access, name), ...lookupBy<Row, Key>(access, name) };
}

/** `resultOf` tells what `insert` and `put` resolve to. */
export function writeCalls<Row, Key, Result>(
  access: TableAccess<Row>,
  resultOf: (row: Row) => Result,
): AnyRowCalls<Row, Key, Result> & { putMany(rows: unknown, options?: unknown): Promise<number> } {
  const { table, scope } = access;
  const run: ChangeRunner = scope ? (prepare) => scope.run(() => operationOf(table, prepare())) : runOnStore(table);
  return {
    ...rowCalls<Row, Key, Result>(table, run, lookupBy(access), resultOf),
    putMany: scope
      ? (rows, options) => scope.run(() => putManyOperation(table, rows, skipsExisting(table.info, options)))
      : async (rows, options) => putRows(table, rows, skipsExisting(table.info, options)),
  };
}

export function storedTable<Row, Input, Key, Order, Prefixed, By>(
  schema: OpenSchema,
  scope: CallScope,
  info: AnyTable,
  indexesOf: (table: TableAccess<Row>) => By,
): StoredTable<Row, Input, Key, Order, Prefixed, By> {
  const access = accessTo<Row>(schema, scope, info);
  const queries = indexQueries<Row, Key, Order, Prefixed>(access, undefined, true);
  return { ...writeCalls<Row, Key, void>(access, () => {}), ...queries, by: indexesOf(access) };
}

export function compiledTable<Row, Input, Key, Order, Prefixed, By>(
  schema: OpenSchema,
  scope: CallScope,
  info: AnyTable,
  indexesOf: (table: TableAccess<Row>) => By,
): CompiledTable<Row, Input, Key, Order, Prefixed, By> {
  const access = accessTo<Row>(schema, scope, info);
  const queries = indexQueries<Row, Key, Order, Prefixed>(access);
  return { ...writeCalls<Row, Key, Row>(access, (row) => row), ...queries, by: indexesOf(access) };
}

export function tableUpkeep<Calls>(schema: OpenSchema, tablesIn: (scope: CallScope) => Calls): TableUpkeep<Calls> {
  const { connection, reserved } = schema;
  return {
    transaction: (work) => runTransaction(connection, tablesIn, work),
    async migrate(given = {}) {
      const flags = { dryRun: "boolean", rollBack: "boolean" };
      const types = { onProgress: "function", signal: "object", steps: "object", ...flags, drop: "object" };
      const options = checkedOptions("migrate", given, types);
      const { tables, connection: used } = options.dryRun ? await schema.openOn(trialStore(connection.store)) : schema;
      await migrateSchema(used.store, [...tables.values()], reserved, options);
    },
    async verify(given = {}) {
      const options = checkedOptions("verify", given, { repair: "boolean", onProgress: "function", signal: "object" });
      return verifyTables([...schema.tables.values()], options);
    },
  };
}

export function tableDump({ tables }: OpenSchema): TableDump {
  return {
    dump(given = {}) {
      const options = checkedOptions("dump", given, { from: "string", where: "object", limit: "number" });
      return dumpLines(queriesToDump([...tables.values()], options));
    },
  };
}

export function tableLoad({ connection, tables }: OpenSchema): TableLoad {
  return {
    load: async (lines, given = {}) =>
      loadLines(connection, [...tables.values()], lines, checkedOptions("load", given, { signal: "object" })),
  };
}

/** In milliseconds: the longest that a timer can wait. */
export const LONGEST_TIMER: number = 2 ** 31 - 1;

export function liveQueries<Calls>(
  { connection }: OpenSchema,
  tablesIn: (scope: CallScope) => Calls,
): LiveQueries<Calls> {
  return {
    watch(read, onResult, given = {}) {
      for (const callback of [read, onResult])
        if (typeof callback !== "function")
          throw invalidArgument("watch", "a function to read, and one for its results", callback);
      const options = { ...checkedOptions("watch", given, { onError: "function", every: "number" }) };
      if (options.every !== undefined && !(options.every > 0 && options.every <= LONGEST_TIMER))
        throw invalidArgument("watch", `every to be above 0, and at most ${LONGEST_TIMER}`, options.every);
      requireGapChecks(connection.store, "watch");
      const query = new LiveQuery(
        connection,
        (scope) => read(tablesIn(scope) as ReadOnlyTables<Calls>),
        onResult,
        options,
      );
      return () => query.stop();
    },
  };
}
