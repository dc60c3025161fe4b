// Projects that use Centimal as its users do: through the built package, with generated modules and adapters.
import { execFile } from "node:child_process";
import { symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { promisify } from "node:util";
import { buildSync } from "esbuild";
import { STORE_NAMES } from "../../src/code/store-names.js";
import { centimal } from "./command.js";
import { projectFolder, scratchFolder } from "./folders.js";
import { CLI, run } from "./processes.js";

const compilerOptions = {
  strict: true,
  module: "nodenext",
  target: "es2023",
  skipLibCheck: true,
  noEmit: true,
  types: ["node"],
};

export const TSCONFIG = JSON.stringify({ compilerOptions });

/** A folder in which Centimal is installed, as a link to this checkout. Imports find the dependencies of `within` too. */
export function installedFolder(files, within = ".") {
  const folder = scratchFolder(
    { "package.json": '{ "type": "module" }', "node_modules/.bin/.keep": "", ...files },
    resolve(within, ".tmp"),
  );
  symlinkSync(resolve("."), join(folder, "node_modules/centimal"), "junction");
  symlinkSync(CLI, join(folder, "node_modules/.bin/centimal"));
  return folder;
}

export async function consumerProject(files, { language = "ts", within = "." } = {}) {
  const folder = installedFolder({ "tsconfig.json": TSCONFIG, ...files }, within);
  const { status, stderr } = await centimal(folder, "generate", "--store", STORE_NAMES.join(), "--language", language);
  if (status !== 0) throw new Error(stderr);
  return folder;
}

/** What `tsc` prints for the project. */
export function typeErrors(project) {
  const { status, stdout, stderr } = run(process.execPath, ["node_modules/typescript/bin/tsc", "--project", project]);
  return status === 0 ? stdout : `${stdout}${stderr}status ${status}`;
}

/** Runs a file of the project in an empty folder, and gives what it printed. */
export async function runProgram(project, name, env = {}, node = process.execPath) {
  const outfile = join(project, `${name}.mjs`);
  buildSync({ entryPoints: [join(project, name)], outfile, bundle: true, packages: "external", format: "esm" });
  // Without blocking, since a server that it calls may live in this process.
  const options = { cwd: projectFolder(), env: { ...process.env, ...env, FORCE_COLOR: "0" } };
  return (await promisify(execFile)(node, [outfile], options)).stdout;
}
