// Loads the module in which the user opens the tables.
import { statSync } from "node:fs";
import { resolve } from "node:path";
import { createJiti, type Jiti } from "jiti";
import { transform } from "sucrase";
import { isGenerated } from "../../emit/header.js";
import { Failure, io } from "../../files/failure.js";
import type { TableDump, TableLoad, TableUpkeep } from "../../tables/api.js";
import { messageOf } from "../../tables/store/errors.js";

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
  const loader = loaderFor(path);
  const exports = Object(await loader.import(path)) as { default?: unknown; steps?: unknown };
  // CommonJS has no default export but the whole, which `import` has awaited already.
  return { db: (await (exports.default ?? exports)) as Database, steps: exports.steps };
}

/** jiti allows `await` at the top of a module also where package.json does not say "type": "module". */
function loaderFor(path: string): Jiti {
  const options = { interopDefault: false, tsconfigPaths: true };
  const usual = createJiti(path, { ...options, fsCache: false });
  // Its Babel would take seconds for our generated files, and minutes for a large schema. Sucrase takes a twentieth.
  const generated = (source: string): string =>
    transform(source, { transforms: ["typescript", "imports"], disableESTransforms: true }).code;
  return createJiti(path, {
    ...options,
    transform: (file) => ({ code: isGenerated(file.source) ? generated(file.source) : usual.transform(file) }),
  });
}
