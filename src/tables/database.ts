// The calls that stand beside the tables: `transaction`, `migrate`, `verify`, `dump`, `load` and `watch`.

import { invalidArgument } from "../runtime/errors.js";
import type { LiveQueries, ReadOnlyTables, TableDump, TableLoad, TableUpkeep } from "./api.js";
import { checkedOptions } from "./arguments.js";
import { makersOf, type TableMakers, tablesIn } from "./calls.js";
import { LiveQuery } from "./live/query.js";
import type { OpenSchema } from "./open.js";
import { requireGapChecks } from "./store/errors.js";
import { trialOfCommand, trialStore } from "./store/trial.js";
import { whenNeeded } from "./store/when-needed.js";
import type { StoreConnection } from "./transaction/connection.js";
import { migrateIfDue } from "./upkeep/due.js";
import { consistentLines, dumpLines } from "./upkeep/dumps/dump.js";
import { loaderFor } from "./upkeep/dumps/load.js";
import { type DumpedQuery, queriesToDump } from "./upkeep/dumps/selection.js";
import type { MigratedSchema } from "./upkeep/schema.js";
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
      const options = { ...checkedOptions("migrate", given, types) };
      const trial =
        options.dryRun &&
        (trialOfCommand(connection.store) ?? (await whenNeeded("migrate", trialStore))(connection.store));
      if (schema.history) return schema.history.migrate(trial || connection.store, options);
      const names = Array.from(schema.tables.keys(), ({ name }) => name);
      const steps = checkSteps("migrate", options.steps ?? [], schema.steps, names);
      await migrateIfDue(toMigrate(trial ? await schema.openOn(trial) : schema), steps, options);
    },
    async verify(given = {}) {
      const options = {
        ...checkedOptions("verify", given, { repair: "boolean", onProgress: "function", signal: "object" }),
      };
      return (await whenNeeded("migrate", verifyTables))(connection, [...schema.tables.values()], options);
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
      return linesOfDump(connection, queries, options.consistent);
    },
  };
}

export async function* linesOfDump(
  connection: StoreConnection,
  queries: readonly DumpedQuery[],
  isConsistent: boolean | undefined,
): AsyncGenerator<string, void> {
  if (isConsistent) yield* (await whenNeeded("dumps", consistentLines))(connection, queries);
  else yield* (await whenNeeded("dumps", dumpLines))(connection.store, queries);
}

export function tableLoad({ connection, tables, history }: OpenSchema): TableLoad<unknown> {
  return {
    async load(lines, given = {}) {
      const types = { signal: "object", steps: "object", schema: "number", table: "string" };
      const options = { ...checkedOptions("load", given, types) };
      // The hold comes first, so that later writes wait while the code is loaded too.
      return connection.writeRanges([{ gte: Uint8Array.of(0), lt: Uint8Array.of(0xff) }], async (turn, hold) => {
        const load = (await whenNeeded("dumps", loaderFor))(connection, [...tables.values()], turn, hold);
        return history ? history.load(lines, options, load) : load(lines, options);
      });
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
