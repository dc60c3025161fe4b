// Writes what the timed processes load. It is plain JavaScript, so that they run with no loader.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { build, type Plugin, transformSync } from "esbuild";
import { compile } from "../src/index.js";
import { ROW_SHAPES, rowSchemaOf } from "./row-shapes.js";
import { SCHEMAS } from "./schemas.js";

export const BUILD = ".tmp/bench";

export const COMMAND = "dist/src/cli/main.js";

/** The Centimal that is measured. */
export interface Subject {
  compile: typeof compile;
  /** The path of its command. */
  command: string;
  /** The folder that has its output for examples/. */
  generated: string;
  /** The folder for all that is prepared with it. */
  out: string;
}

export const CHECKOUT: Subject = { compile, command: COMMAND, generated: "generated", out: BUILD };

export function moduleFor(source: string, subject = CHECKOUT): string {
  const { code, diagnostics } = subject.compile(source);
  if (code === undefined) throw new Error(JSON.stringify(diagnostics));
  return code;
}

function writeModule({ out }: Subject, name: string, code: string): void {
  writeFileSync(`${out}/${name}.keys.mjs`, transformSync(code, { loader: "ts", target: "es2022" }).code);
}

export function prepareModules(subject: Subject, schemas: Record<string, string>): void {
  for (const [name, source] of Object.entries(schemas)) writeModule(subject, name, moduleFor(source, subject));
}

export function prepareKeys(subject: Subject): void {
  const { out, command } = subject;
  prepareModules(subject, SCHEMAS);
  // The first workload again, as a module that imports its helpers.
  writeFileSync(`${out}/sharing.keys`, SCHEMAS.ids!);
  const flags = ["--out", out, "--language", "js", "--runtime", "runtime.js"];
  execFileSync(process.execPath, [command, "generate", `${out}/sharing.keys`, ...flags]);
  copyFileSync(`${out}/sharing.js`, `${out}/sharing.keys.mjs`);
}

/** The table of places, with these words after the columns of its index by country. */
export function placesSchema(ending: string): string {
  return readFileSync("examples/cities.keys", "utf8").replace("(country, population desc)", `$&${ending}`);
}

export function prepareCovering(): void {
  prepareModules(CHECKOUT, { covering: placesSchema(" covering") });
}

/** A module exports no row codec, since that needs the ids from a store's record. So this reaches into the engine. */
export function prepareRowCodec(): void {
  const rowCodec = "export { T$table, CompiledFormat, FieldAdoption, layoutOf, pooledCopy };";
  for (const [name, shape] of Object.entries(ROW_SHAPES))
    writeModule(CHECKOUT, `row-${name}`, moduleFor(rowSchemaOf(shape)) + rowCodec);
}

/** It comes first, since it makes the folder. */
export async function prepareWorkers(subject: Subject): Promise<void> {
  const { out, generated } = subject;
  mkdirSync(out, { recursive: true });
  writeFileSync(`${out}/package.json`, '{ "type": "module" }');
  prepareModules(subject, { "first-tracker": readFileSync("examples/tracker/tracker.versions/1.keys", "utf8") });
  const subjectsOutput: Plugin = {
    name: "the subject's generated/",
    setup: ({ onResolve }) =>
      onResolve({ filter: /^\.\.\/generated\// }, ({ path }) => ({
        path: resolve(generated, path.replace(/^\.\.\/generated\/(.*)\.js$/, "$1.ts")),
      })),
  };
  await build({
    entryPoints: ["bench/worker.ts", "bench/strain-worker.ts", "bench/loops.ts"],
    outdir: out,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
    plugins: [subjectsOutput],
    logLevel: "silent",
  });
}
