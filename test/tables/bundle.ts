import { join } from "node:path";
import { buildSync } from "esbuild";
import { projectFolder } from "../support/folders.js";
import { moduleText } from "../support/load.js";
import { SCHEMAS } from "./suite/schemas.js";

/** Bundles a program for another process or a browser. It gets the suite's generated modules from "modules". */
export function bundleWithModules(entry, options = {}) {
  const names = Object.keys(SCHEMAS);
  const folder = projectFolder({
    ...Object.fromEntries(names.map((name) => [`${name}.ts`, moduleText(SCHEMAS[name])])),
    "modules.ts": `${names.map((name) => `import * as ${name} from "./${name}.js";`).join("\n")}
      export const modules = { ${names} };`,
  });
  const outfile = join(folder, "bundle.mjs");
  buildSync({
    entryPoints: [entry],
    alias: { modules: join(folder, "modules.ts") },
    outfile,
    bundle: true,
    format: "esm",
    ...options,
  });
  return outfile;
}
