// The calls that stand beside the tables: `transaction`, `migrate`, `verify`, `dump`, `load` and `watch`.
import { invalidArgument } from "../runtime/errors.js";
import type { LiveQueries, ReadOnlyTables, TableDump, TableLoad, TableUpkeep } from "./api.js";
import { checkedOptions } from "./arguments.js";
import { makersOf, type TableMakers, tablesIn } from "./calls.js";
import { LiveQuery } from "./live/query.js";
import type { OpenSchema } from "./open.js";
import { requireGapChecks } from "./store/errors.js";
import { trialOfCommand, trialStore } from "./store/trial.js";
import { consistentLines, dumpLines } from "./upkeep/dumps/dump.js";
import { noSuchVersion } from "./upkeep/dumps/lines.js";
import { type DumpLoader, loadLines } from "./upkeep/dumps/load.js";
import { queriesToDump } from "./upkeep/dumps/selection.js";
import { type MigratedSchema, migrateSchema } from "./upkeep/schema.js";
import { checkSteps } from "./upkeep/steps/given.js";
import { verifyTables } from "./upkeep/verify.js";
import { TransactionScope } from "./writes/in-transaction.js";

export function tableUpkeep<Calls>(schema: OpenSchema, makers: TableMakers<Calls>): TableUpkeep<Calls, unknown> {
  const { connection } = schema;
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
      if (schema.history) return schema.history.migrate(trial || connection.store, options);
      const names = Array.from(schema.tables.keys(), ({ name }) => name);
      const steps = checkSteps("migrate", options.steps ?? [], schema.steps, names);
      await migrateSchema(toMigrate(trial ? await schema.openOn(trial) : schema), steps, options);
    },
    async verify(given = {}) {
      const options = checkedOptions("verify", given, { repair: "boolean", onProgress: "function", signal: "object" });
      return verifyTables(connection, [...schema.tables.values()], options);
    },
  };
}

export function toMigrate(schema: OpenSchema): MigratedSchema {
  const { connection: target, tables, reserved, steps } = schema;
  const makers = makersOf(schema);
  return { target, tables: [...tables.values()], reserved, steps, tablesIn: (scope) => tablesIn(scope, makers) };
}

export function tableDump({ connection, tables }: OpenSchema): TableDump {
  return {
    dump(given = {}) {
      const from = Array.isArray(given?.from) ? "object" : "string";
      const options = checkedOptions("dump", given, { from, where: "object", limit: "number", consistent: "boolean" });
      const queries = queriesToDump([...tables.values()], options);
      return options.consistent ? consistentLines(connection, queries) : dumpLines(connection.store, queries);
    },
  };
}

export function tableLoad({ connection, tables, history }: OpenSchema): TableLoad<unknown> {
  return {
    async load(lines, given = {}) {
      const options = checkedOptions("load", given, {
        signal: "object",
        steps: "object",
        schema: "number",
        table: "string",
      });
      const load: DumpLoader = (source, reading) => loadLines(connection, [...tables.values()], source, reading);
      if (history) return history.load(lines, options, load);
      if (options.schema !== undefined) throw noSuchVersion(options.schema, 0);
      return load(lines, { signal: options.signal, table: options.table });
    },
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
