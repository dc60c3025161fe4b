// Runs a module of the user's, in TypeScript or JavaScript.
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { createJiti, type TransformOptions } from "jiti";
import { transform } from "sucrase";
import { isGenerated } from "../../emit/header.js";

const NATIVE_FAILURE = "centimal:native-failure";

/** jiti allows `await` at the top of a module also where package.json does not say "type": "module". */
export function importModule(path: string): Promise<unknown> {
  // Its cache would copy the user's source, passwords and all, to a folder that anyone can read.
  const options = { fsCache: false, interopDefault: false, jsx: true, tsconfigPaths: true };
  const usual = createJiti(path, options);
  const compile = (file: TransformOptions): string => {
    // Its Babel would take seconds for our generated files, and minutes for a large schema. Sucrase takes a twentieth.
    if (isGenerated(file.source))
      return transform(file.source, { transforms: ["typescript", "imports"], disableESTransforms: true }).code;
    // In a file that `require` has reached, a default import of CommonJS would otherwise be undefined.
    const code = usual.transform({ ...file, interopDefault: !file.async });
    if (!file.async || !nodeHasTried(file.filename!)) return code;
    return `await require("${NATIVE_FAILURE}").throwIfOwn(__filename); ${code}`;
  };
  const virtualModules = { [NATIVE_FAILURE]: { throwIfOwn } };
  return createJiti(path, { ...options, virtualModules, transform: (file) => ({ code: compile(file) }) }).import(path);
}

/** jiti gives such a file to Node first. If that fails for any reason, it compiles the file, and runs it again. */
function nodeHasTried(path: string): boolean {
  if (!path.endsWith(".js")) return /\.[cm]js$/.test(path);
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    const manifest = join(folder, "package.json");
    if (existsSync(manifest)) return /"type"\s*:\s*"module"/.test(readFileSync(manifest, "utf8"));
    if (folder === dirname(folder)) return false;
  }
}

/** Node remembers how an import failed. Only if it could not load a file, or lacks a name of CommonJS, can jiti do better. */
async function throwIfOwn(path: string): Promise<void> {
  try {
    await import(pathToFileURL(path).href);
  } catch (error) {
    const { code, name, message, stack = "" } = Object(error) as NodeJS.ErrnoException;
    const isNodes =
      /MODULE|IMPORT|ESM|PACKAGE|EXTENSION|TYPESCRIPT/.test(`${code}`) ||
      (name === "SyntaxError" && !/JSON/.test(message) && !/^ +at (?!async ).*file:/m.test(stack)) ||
      /is not defined in ES module scope/.test(message);
    if (!isNodes) throw error;
  }
}
