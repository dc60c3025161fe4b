// Opens a schema's tables on a store.

import type { LoadOptions, MigrateOptions, OpenOptions, OpenTablesOptions } from "./api.js";
import { checkedOptions, requireMethods } from "./arguments.js";
import { hasRows } from "./catalog/emptiness.js";
import { keyDefinitions, layoutOf } from "./catalog/layouts.js";
import { catalogKey } from "./catalog/record.js";
import { linkTables } from "./catalog/references.js";
import { readState } from "./catalog/state.js";
import type { OpenTable, TableState } from "./catalog/table.js";
import { hasLaterVersion } from "./catalog/versions.js";
import { type CatalogView, type RecordCache, viewOfCatalog } from "./catalog/view.js";
import { type ClaimOptions, claimTables } from "./opening/claims.js";
import { NewerSchemaAlarm } from "./opening/newer.js";
import { CompiledFormat } from "./rows/compiled/format.js";
import { forCheckedRows } from "./rows/compiled/table.js";
import type { RowFormat } from "./rows/format.js";
import type { AnyTable, DeclaredStep } from "./rows/table.js";
import { valuesFormat } from "./rows/values.js";
import { specimensOf } from "./specimens.js";
import { ReadSizer } from "./store/batches.js";
import type { TableStore } from "./store/contract.js";
import { requireGapChecks } from "./store/errors.js";
import { trialOfCommand } from "./store/trial.js";
import { whenNeeded } from "./store/when-needed.js";
import { connectionTo, type StoreConnection } from "./transaction/connection.js";
import { hasIndexesToBuild } from "./upkeep/build.js";
import { startCounters } from "./upkeep/counters.js";
import type { DumpLoader } from "./upkeep/dumps/load.js";
import { migrateTables } from "./upkeep/migrate.js";
import type { JobOptions } from "./upkeep/pass.js";
import { referencesToCheck } from "./upkeep/references.js";
import { movedIndexes } from "./upkeep/reserved.js";

/** What a schema, or one version of it, declares. */
export interface SchemaInfo {
  readonly tables: readonly AnyTable[];
  readonly reserved: readonly number[];
  readonly steps: readonly DeclaredStep[];
}

/** A schema's tables on a store. */
export interface OpenSchema extends Omit<SchemaInfo, "tables"> {
  readonly connection: StoreConnection;
  readonly tables: ReadonlyMap<AnyTable, OpenTable>;
  /** Set for a schema that has versions. */
  readonly history?: OpenHistory;
  /** Opens the same schema on another store. */
  openOn(store: TableStore): Promise<OpenSchema>;
}

/** What versions add to `migrate` and `load`. Only a module with versions has the code for it. */
export interface OpenHistory {
  migrate(store: TableStore, options: MigrateOptions & { steps?: unknown }): Promise<void>;
  load(lines: unknown, options: LoadOptions & { steps?: unknown }, loadCurrent: DumpLoader): Promise<number>;
}

/** How one version of a schema is opened. */
export interface VersionOpening extends Pick<ClaimOptions, "version" | "leavesOut"> {
  /** It has the tables' records, if the caller has just read them. */
  readonly records?: RecordCache;
  /** In place of the alarm for `onNewerSchema`. */
  readonly onRecord?: OpenTable["onRecord"];
}

/** Gives the format of a table whose rows are stored with `values`. */
export type ValuesFormats = (table: AnyTable) => RowFormat<unknown>;

export function valuesFormats(options: OpenTablesOptions): ValuesFormats {
  const { values } = checkedOptions("openTables", options, { values: "object" });
  requireMethods(values, ["encode", "decode"], "{ values: { encode, decode } } as the options");
  return (table) => valuesFormat(table, values);
}

/** `rows` are the options for compiled rows, or else the formats for `values`. */
export async function openSchema(
  given: TableStore,
  tables: readonly AnyTable[],
  reserved: readonly number[],
  rows: OpenOptions | ValuesFormats = {},
  steps: readonly DeclaredStep[] = [],
): Promise<OpenSchema> {
  const withValues = typeof rows === "function" ? rows : undefined;
  const [connection, options] = connect(given, withValues ? {} : (rows as OpenOptions));
  return openOnConnection(connection, { tables, reserved, steps }, withValues ?? options);
}

/** Checks the arguments of `openTables`, and gives what counts of them. */
export function connect(given: TableStore, options: OpenOptions): [StoreConnection, OpenOptions] {
  requireMethods(given, ["get", "scan", "commit"], "a store, such as lmdbStore(root)");
  checkedOptions("openTables", options, { onNewerSchema: "function", resetIfIncompatible: "boolean" });
  const trial = trialOfCommand(given);
  // A dump must not pass off a table as empty that has only been reset on trial.
  const resetIfIncompatible = options.resetIfIncompatible && !trial;
  return [connectionTo(trial ?? given), { onNewerSchema: options.onNewerSchema, resetIfIncompatible }];
}

export async function openOnConnection(
  connection: StoreConnection,
  schema: SchemaInfo,
  rows: OpenOptions | ValuesFormats,
  opening: VersionOpening = {},
): Promise<OpenSchema> {
  const { store } = connection;
  const { tables: infos, reserved, steps } = schema;
  const [withValues, options] = typeof rows === "function" ? [rows, {}] : [undefined, rows];
  const referring = infos.find(({ key, indexes }) => [key, ...indexes].some(({ references }) => references));
  if (referring) requireGapChecks(store, "a reference", referring);
  const catalog = viewOfCatalog(connection, opening.records);
  const resets = options.resetIfIncompatible === true;
  const claimant = { ...opening, isCompiled: !withValues, reserved, resets, completes: true };
  const records = await claimTables(connection, infos, claimant, catalog);

  const version = opening.version?.stamp;
  const alarm = options.onNewerSchema && new NewerSchemaAlarm(connection, options.onNewerSchema);
  const declared = new Set(infos.flatMap(({ key, indexes }) => [key, ...indexes].map(({ number }) => number)));
  const tables = infos.map((info, at): OpenTable => {
    const { row } = records[at]!;
    const layout = row ? layoutOf(info, row) : null;
    return {
      info: layout ? forCheckedRows(info) : info,
      format: layout ? new CompiledFormat(info, layout) : withValues!(info),
      definitions: keyDefinitions(info, layout),
      openingLayout: layout,
      references: [],
      referrers: [],
      connection,
      declared,
      reserved,
      version,
      catalogKey: catalogKey(info.key.number),
      rowSizer: new ReadSizer("rows"),
      onRecord: opening.onRecord ?? (alarm && ((table, record) => alarm.see(table, record))),
      lastRead: null,
    };
  });
  linkTables(tables);
  const moved = tables.flatMap((table, at) => movedIndexes(table, records[at]!).map(({ number }) => number));
  const isEarlierVersion = records.some((record) => hasLaterVersion(record, version));
  for (const table of tables.filter((_, at) => !records[at]!.dropping)) {
    const state = await readState(catalog.records, table);
    connection.specimens ??= specimensOf(table, state);
    await startCounters(table, state);
    if (!isEarlierVersion && !moved.some((number) => table.definitions.has(number)))
      await completeIfEmpty(table, state, catalog, opening.leavesOut);
  }
  await alarm?.arm(tables);
  return {
    connection,
    tables: new Map(infos.map((info, at) => [info, tables[at]!])),
    reserved,
    steps,
    openOn: (other) => openOnConnection(connectionTo(other), schema, withValues ?? {}),
  };
}

/** A table without rows gets its new indexes and references at once. */
export async function completeIfEmpty(
  table: OpenTable,
  state: TableState,
  catalog: CatalogView,
  leavesOut: JobOptions["leavesOut"],
): Promise<void> {
  // With `values`, no program can keep up an index that it has dropped, so that is retired too.
  const options = { addOnly: state.layout !== null, redefines: true, leavesOut };
  if (state.unwritable) return;
  if (!hasIndexesToBuild(state, options) && referencesToCheck(table, state, options).length === 0) return;
  if (await hasRows(table.connection.store, table.info)) return;
  await (await whenNeeded("migrate", migrateTables))([table], options, catalog);
}
