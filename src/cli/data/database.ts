// Loads the module in which the user opens the tables.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { Failure, io } from "../../files/failure.js";
import type { TableDump, TableLoad, TableUpkeep } from "../../tables/api.js";
import { messageOf } from "../../tables/store/errors.js";
import { importModule } from "./loader.js";

export type Database = TableUpkeep<never> & TableDump & TableLoad;

export interface DatabaseModule {
  db: Database;
  steps: unknown;
}

/** `call` is the one that the command needs. */
export async function importDatabase(path: string, call: keyof Database): Promise<DatabaseModule> {
  if (io(`read ${path}`, () => statSync(path)).isDirectory() || !/\.[cm]?[jt]sx?$/.test(path))
    throw new Failure(`${path} is no module: name the TypeScript or JavaScript file that calls openTables`);
  const { db, steps } = await exportsOf(resolve(path)).catch((error: unknown) => {
    throw new Failure(
      `cannot load ${path}: ${messageOf(error)
        .trim()
        .replace(/\s*\n\s*/g, " ")}`,
    );
  });
  if (typeof db?.verify !== "function")
    throw new Failure(`${path} has to export the open tables, as in: export default await openTables(store)`);
  if (typeof db[call] === "function") return { db, steps };
  const cause =
    call in db ? `its schema has a table named ${call}` : "it is from an earlier release: run centimal generate";
  throw new Failure(`what ${path} exports has no call ${call}, since ${cause}`);
}

async function exportsOf(path: string): Promise<DatabaseModule> {
  const exports = Object(await importModule(path)) as { default?: unknown; steps?: unknown };
  // CommonJS has no default export but the whole, which `import` has awaited already.
  return { db: (await (exports.default ?? exports)) as Database, steps: exports.steps };
}
