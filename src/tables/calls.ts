// The calls of each table and index, as the public types have them. A generated `openTables` says which of them its
// schema has. They are made once for the store, and for each run of a transaction as it first uses a table.
import { hasOwnName } from "../runtime/query/range.js";
import type { CompiledTable, IndexQueries, StoredTable, UniqueQueries } from "./api.js";
import type { OpenTable } from "./catalog/table.js";
import type { OpenSchema } from "./open.js";
import { queriesOn } from "./queries/calls.js";
import type { QueryTarget } from "./queries/guard.js";
import { type EncodedRow, encodeRow } from "./rows/format.js";
import { keyBytes } from "./rows/keys.js";
import type { AnyTable } from "./rows/table.js";
import { RowPut, rowDeletion, rowUpdate } from "./writes/changes.js";
import { STORE_SCOPE } from "./writes/on-store.js";
import type { CallScope } from "./writes/scope.js";
import { rowUpsert } from "./writes/upsert.js";

/** One table, and where its calls go. */
export interface TableAccess<Row> {
  readonly table: OpenTable<Row>;
  readonly scope: CallScope;
}

/** For each table, the function that makes its calls. */
export type TableMakers<Calls> = { readonly [Name in keyof Calls]: (scope: CallScope) => Calls[Name] };

export function tablesOnStore<Calls>(makers: TableMakers<Calls>): Calls {
  return { ...tablesIn(STORE_SCOPE, makers) };
}

/** It acts as a plain object with all tables. Each is made on first use, so a large schema slows no transaction down. */
export function tablesIn<Calls>(scope: CallScope, makers: TableMakers<Calls>): Calls {
  const withTable = (made: object, name: string | symbol): object => {
    if (!hasOwnName.call(makers, name as string) || hasOwnName.call(made, name as string)) return made;
    const value = makers[name as keyof Calls](scope);
    return Object.defineProperty(made, name, { value, enumerable: true, writable: true, configurable: true });
  };
  const traps: ProxyHandler<object> = {
    get: (made, name) => Reflect.get(withTable(made, name), name),
    has: (made, name) => name in withTable(made, name),
    getOwnPropertyDescriptor: (made, name) => Reflect.getOwnPropertyDescriptor(withTable(made, name), name),
    ownKeys: (made) => [...new Set([...Object.keys(makers), ...Reflect.ownKeys(made)])],
    preventExtensions: (made) => Reflect.preventExtensions(Object.keys(makers).reduce(withTable, made)),
  };
  return new Proxy({}, traps) as Calls;
}

/** For a schema without generated makers, such as an earlier version. Their types are not known here. */
export function makersOf(schema: OpenSchema): TableMakers<Record<string, unknown>> {
  const makers = Array.from(schema.tables, ([info, { openingLayout }]) => {
    const indexesOf = (access: TableAccess<unknown>): object =>
      Object.fromEntries(
        info.indexes.map(({ name, unique }) => [name, (unique ? uniqueQueries : indexQueries)(access, name)]),
      );
    return [
      info.name,
      (scope: CallScope): object =>
        openingLayout ? compiledTable(schema, scope, info, indexesOf) : storedTable(schema, scope, info, indexesOf),
    ];
  });
  return Object.fromEntries(makers);
}

export function targetOf<Row>({ table, scope }: TableAccess<Row>, indexName?: string): QueryTarget<Row> {
  return scope.targetOn(table, table.info.indexes.find(({ name }) => name === indexName) ?? null);
}

export function indexQueries<Row, Key, Order, Prefixed>(
  access: TableAccess<Row>,
  name?: string,
): IndexQueries<Row, Key, Order, Prefixed> {
  const target = targetOf(access, name);
  return {
    ...queriesOn<Row, Key, Order, Prefixed>(target),
    deleteMany: (where) => access.scope.deleteMany(target, where),
  };
}

/** Without a name, those by the primary key. */
export function uniqueQueries<Row, Key, Order, Prefixed>(
  access: TableAccess<Row>,
  name?: string,
): UniqueQueries<Row, Key, Order, Prefixed> & { readonly upsert: (row: unknown, change?: unknown) => Promise<Row> } {
  const [{ table, scope }, target] = [access, targetOf(access, name)];
  return {
    ...indexQueries<Row, Key, Order, Prefixed>(access, name),
    get: (key) => scope.get(target, key),
    getMany: (keys) => scope.getMany(target, keys),
    upsert: (row, change) => scope.change(table, () => rowUpsert(table, target.index, row, change)),
  };
}

/** They check what they are given, so they serve for any type of input. */
export interface WriteCalls<Row, Result> {
  readonly insert: (row: unknown) => Promise<Result>;
  readonly put: (row: unknown) => Promise<Result>;
  readonly update: (key: unknown, change: unknown) => Promise<Row | undefined>;
  readonly delete: (key: unknown) => Promise<boolean>;
  readonly putMany: (rows: unknown, options?: unknown) => Promise<number>;
}

/** `resultOf` tells what `insert` and `put` resolve to. */
export function writeCalls<Row, Result>(
  { table, scope }: TableAccess<Row>,
  resultOf: (stored: EncodedRow<Row>) => Result,
): WriteCalls<Row, Result> {
  const primary = table.info.key;
  return {
    insert: (row) => scope.change(table, () => new RowPut(table, encodeRow(table, row), false, resultOf)),
    put: (row) => scope.change(table, () => new RowPut(table, encodeRow(table, row), true, resultOf)),
    update: (key, change) => scope.change(table, () => rowUpdate(table, keyBytes(primary, key), change)),
    delete: (key) => scope.change(table, () => rowDeletion(table, keyBytes(primary, key))),
    putMany: (rows, options) => scope.putMany(table, rows, options),
  };
}

/** The type that the caller names for a table's rows is taken on trust: only the declared fields are checked. */
export function accessTo<Row>({ tables }: OpenSchema, scope: CallScope, info: AnyTable): TableAccess<Row> {
  return { table: tables.get(info) as OpenTable<Row>, scope };
}

export function storedTable<Row, Input, Key, Order, Prefixed, By>(
  schema: OpenSchema,
  scope: CallScope,
  info: AnyTable,
  indexesOf: (table: TableAccess<Row>) => By,
): StoredTable<Row, Input, Key, Order, Prefixed, By> {
  const access = accessTo<Row>(schema, scope, info);
  const queries = uniqueQueries<Row, Key, Order, Prefixed>(access);
  return { ...writeCalls(access, () => {}), ...queries, by: indexesOf(access) };
}

export function compiledTable<Row, Input, Key, Order, Prefixed, By>(
  schema: OpenSchema,
  scope: CallScope,
  info: AnyTable,
  indexesOf: (table: TableAccess<Row>) => By,
): CompiledTable<Row, Input, Key, Order, Prefixed, By> {
  const access = accessTo<Row>(schema, scope, info);
  const queries = uniqueQueries<Row, Key, Order, Prefixed>(access);
  return { ...writeCalls(access, ({ row }) => row!), ...queries, by: indexesOf(access) };
}
