// Opens a schema's tables on a store.
import type { OpenTablesOptions } from "./api.js";
import { checkedOptions, requireMethods } from "./arguments.js";
import { claimTable, hasRows } from "./catalog/claim.js";
import { keyDefinitions, layoutOf } from "./catalog/layouts.js";
import { NumberRegister } from "./catalog/numbers.js";
import { catalogKey } from "./catalog/record.js";
import { linkTables } from "./catalog/references.js";
import { readState } from "./catalog/state.js";
import type { OpenTable } from "./catalog/table.js";
import { CompiledFormat } from "./rows/compiled/format.js";
import { forCheckedRows } from "./rows/compiled/table.js";
import type { RowFormat } from "./rows/format.js";
import type { AnyTable } from "./rows/table.js";
import { valuesFormat } from "./rows/values.js";
import { specimensOf } from "./specimens.js";
import { ReadSizer } from "./store/batches.js";
import type { TableStore } from "./store/contract.js";
import { requireGapChecks } from "./store/errors.js";
import { connectionTo, type StoreConnection } from "./transaction/connection.js";
import { isFullyBuilt } from "./upkeep/build.js";
import { startCounters } from "./upkeep/counters.js";
import { migrateTables } from "./upkeep/migrate.js";
import { uncheckedReferences } from "./upkeep/references.js";

/** A schema's tables on a store. */
export interface OpenSchema {
  readonly connection: StoreConnection;
  readonly tables: ReadonlyMap<AnyTable, OpenTable>;
  readonly reserved: readonly number[];
  /** Opens the same schema on another store. */
  openOn(store: TableStore): Promise<OpenSchema>;
}

/** Gives the format of a table whose rows are stored with `values`. */
export type ValuesFormats = (table: AnyTable) => RowFormat<unknown>;

export function valuesFormats(options: OpenTablesOptions): ValuesFormats {
  const { values } = checkedOptions("openTables", options, { values: "object" });
  requireMethods(values, ["encode", "decode"], "{ values: { encode, decode } } as the options");
  return (table) => valuesFormat(table, values);
}

/** Without `withValues`, rows are compiled. */
export async function openSchema(
  store: TableStore,
  infos: readonly AnyTable[],
  reserved: readonly number[],
  withValues?: ValuesFormats,
): Promise<OpenSchema> {
  requireMethods(store, ["get", "scan", "commit"], "a store, such as lmdbStore(root)");
  const referring = infos.find(({ key, indexes }) => [key, ...indexes].some(({ references }) => references));
  if (referring) requireGapChecks(store, "a reference", referring);
  const connection = connectionTo(store);
  const numbers = new NumberRegister(store);
  const tables = new Map<AnyTable, OpenTable>();
  for (const info of infos) {
    const { row } = await claimTable(connection, info, !withValues, numbers);
    const layout = row ? layoutOf(info, row) : null;
    const table: OpenTable = {
      info: layout ? forCheckedRows(info) : info,
      format: layout ? new CompiledFormat(info, layout) : withValues!(info),
      definitions: keyDefinitions(info, layout),
      openingLayout: layout,
      references: [],
      referrers: [],
      connection,
      reserved,
      catalogKey: catalogKey(info.key.number),
      rowSizer: new ReadSizer("rows"),
      lastRead: null,
    };
    tables.set(info, table);
  }
  linkTables([...tables.values()]);
  for (const table of tables.values()) {
    const state = await readState(store, table);
    connection.specimens ??= specimensOf(table, state);
    await startCounters(table, state);
    const isReady = isFullyBuilt(state) && uncheckedReferences(table, state).length === 0;
    if (isReady || state.fromNewerSchemas.length > 0) continue;
    if (!(await hasRows(store, table.info))) await migrateTables([table], {}, numbers);
  }
  return { connection, tables, reserved, openOn: (other) => openSchema(other, infos, reserved, withValues) };
}
