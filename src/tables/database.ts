// The calls that stand beside the tables: `transaction`, `migrate`, `verify`, `dump`, `load` and `watch`.
import { invalidArgument } from "../runtime/errors.js";
import type { LiveQueries, ReadOnlyTables, TableDump, TableLoad, TableUpkeep } from "./api.js";
import { checkedOptions } from "./arguments.js";
import { type TableMakers, tablesIn } from "./calls.js";
import { LiveQuery } from "./live/query.js";
import type { OpenSchema } from "./open.js";
import { requireGapChecks } from "./store/errors.js";
import { trialOfCommand, trialStore } from "./store/trial.js";
import { dumpLines } from "./upkeep/dumps/dump.js";
import { loadLines } from "./upkeep/dumps/load.js";
import { queriesToDump } from "./upkeep/dumps/selection.js";
import { migrateSchema } from "./upkeep/schema.js";
import { verifyTables } from "./upkeep/verify.js";
import { TransactionScope } from "./writes/in-transaction.js";

export function tableUpkeep<Calls>(schema: OpenSchema, makers: TableMakers<Calls>): TableUpkeep<Calls> {
  const { connection, reserved } = schema;
  return {
    async transaction(work) {
      if (typeof work !== "function") throw invalidArgument("transaction", "a function", work);
      return connection.transact((attempt) => {
        const scope = new TransactionScope(attempt);
        return scope.complete(() => work(tablesIn(scope, makers)));
      });
    },
    async migrate(given = {}) {
      const flags = { dryRun: "boolean", addOnly: "boolean", rollBack: "boolean" };
      const types = { onProgress: "function", signal: "object", steps: "object", ...flags, drop: "object" };
      const options = checkedOptions("migrate", given, types);
      const trial = options.dryRun && (trialOfCommand(connection.store) ?? trialStore(connection.store));
      const { tables, connection: used } = trial ? await schema.openOn(trial) : schema;
      await migrateSchema(used, [...tables.values()], reserved, options);
    },
    async verify(given = {}) {
      const options = checkedOptions("verify", given, { repair: "boolean", onProgress: "function", signal: "object" });
      return verifyTables(connection, [...schema.tables.values()], options);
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

export function liveQueries<Calls>({ connection }: OpenSchema, makers: TableMakers<Calls>): LiveQueries<Calls> {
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
        (scope) => read(tablesIn(scope, makers) as ReadOnlyTables<Calls>),
        onResult,
        options,
      );
      return () => query.stop();
    },
  };
}
