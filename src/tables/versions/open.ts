// `openTables` for a schema with versions.

import type { OpenOptions } from "../api.js";
import type { OpenTable } from "../catalog/table.js";
import { connect, type OpenHistory, type OpenSchema } from "../open.js";
import type { AnyTable } from "../rows/table.js";
import type { TableStore } from "../store/contract.js";
import { whenNeeded } from "../store/when-needed.js";
import { connectionTo } from "../transaction/connection.js";
import { checkSteps } from "../upkeep/steps/given.js";
import { CatchUp } from "./catch-up.js";
import { ownVersion, type SchemaVersions, stepsFrom, type VersionChanges, versionsFrom } from "./history.js";
import { VersionedLoad } from "./old-dumps.js";
import { needsMigrationError } from "./owed.js";
import { WaitingTables } from "./waiting.js";

/**
 * `tablesOf` makes what `openTables` gives. It only keeps the schema for later, and calls nothing. With `split`,
 * `loadEarlier` gives the tables of earlier versions.
 */
export async function openVersions<Tables>(
  given: TableStore,
  changes: readonly VersionChanges[],
  givenOptions: OpenOptions | undefined,
  tablesOf: (schema: OpenSchema) => Tables,
  loadEarlier?: () => Promise<readonly AnyTable[]>,
): Promise<Tables> {
  const [connection, options] = connect(given, givenOptions === undefined ? {} : givenOptions);
  const versions = versionsFrom(changes);
  const inFull = async (): Promise<SchemaVersions> =>
    loadEarlier ? versionsFrom(changes, await loadEarlier()) : versions;
  const catchUp = new CatchUp(connection, versions, { ...options, inFull });
  let migrations = 0;
  const history: OpenHistory = {
    async migrate(store, migrating) {
      const steps = checkSteps("migrate", migrating.steps ?? [], stepsFrom(versions, 1), null);
      const used = store === connection.store ? catchUp : new CatchUp(connectionTo(store), versions, { inFull });
      migrations++;
      await used.migrate("migrate", steps, migrating).finally(() => migrations--);
    },
    async load(lines, loading, loadCurrent) {
      const Load = await whenNeeded("versions", VersionedLoad);
      return new Load(catchUp.opened!, await inFull(), loading).run(lines, loadCurrent);
    },
  };
  if (!(await catchUp.advance())) return tablesOf({ ...catchUp.opened!, history });

  const Waiting = await whenNeeded("versions", WaitingTables);
  const waiting = new Waiting<Tables>(async () => {
    const owed = await catchUp.advance();
    if (owed) throw needsMigrationError(owed, migrations > 0 ? "Wait for migrate, or in a step use its tx" : undefined);
  });
  catchUp.onOpened = (schema) => waiting.open(tablesOf({ ...schema, history }));
  // The store has no place for this version's fields yet, so these tables only lend their shape.
  const own = ownVersion(versions);
  const tables = new Map(own.tables.map((info) => [info, { info, connection } as OpenTable]));
  return waiting.standIn(tablesOf({ ...own, connection, tables, history } as Partial<OpenSchema> as OpenSchema));
}
