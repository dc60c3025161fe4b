// Opens a schema's tables on a store.
import type { OpenTablesOptions } from "./api.js";
import { checkedOptions, requireMethods } from "./arguments.js";
import { claimTable } from "./catalog/numbers.js";
import { catalogKey } from "./catalog/record.js";
import type { OpenTable } from "./catalog/state.js";
import type { AnyTable } from "./rows/table.js";
import { valuesFormat } from "./rows/values.js";
import { ReadSizer } from "./store/batches.js";
import type { TableStore } from "./store/contract.js";
import { rangeOfNumber, scanRange } from "./store/ranges.js";
import { connectionTo, type StoreConnection } from "./transaction/connection.js";
import { isFullyBuilt } from "./upkeep/build.js";
import { migrateTables } from "./upkeep/migrate.js";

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
