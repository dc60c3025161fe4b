import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { buildSync, transformSync } from "esbuild";
import { compile } from "../src/index.js";
import type { MEASUREMENTS } from "./measurements.js";
import { ROW_SHAPES, rowSchemaOf } from "./row-shapes.js";
import { SCHEMAS } from "./schemas.js";
import { median, type Result } from "./timing.js";

export const BUILD = ".tmp/bench";

export const COMMAND = "dist/src/cli/main.js";

export function moduleFor(source: string): string {
  const { code, diagnostics } = compile(source);
  if (code === undefined) throw new Error(JSON.stringify(diagnostics));
  return code;
}

/** The first workload again, as a module that imports its helpers. */
function prepareSharing(): void {
  writeFileSync(`${BUILD}/package.json`, '{ "type": "module" }');
  writeFileSync(`${BUILD}/sharing.keys`, SCHEMAS.ids!);
  const flags = ["--out", BUILD, "--language", "js", "--runtime", "runtime.js"];
  execFileSync(process.execPath, [COMMAND, "generate", `${BUILD}/sharing.keys`, ...flags]);
  copyFileSync(`${BUILD}/sharing.js`, `${BUILD}/sharing.keys.mjs`);
}

/** Strips types and nothing more, so that the timed processes run plain JavaScript with no loader. */
export function prepare(): void {
  mkdirSync(BUILD, { recursive: true });
  const write = (name: string, code: string): void =>
    writeFileSync(`${BUILD}/${name}.keys.mjs`, transformSync(code, { loader: "ts", target: "es2022" }).code);
  for (const [name, source] of Object.entries(SCHEMAS)) write(name, moduleFor(source));
  // A module exports no row codec, since that needs the ids from a store's record.
  const rowCodec = "export { T$table, CompiledFormat, FieldAdoption, layoutOf, pooledCopy };";
  for (const [name, shape] of Object.entries(ROW_SHAPES))
    write(`row-${name}`, moduleFor(rowSchemaOf(shape)) + rowCodec);
  prepareSharing();
  buildSync({
    entryPoints: ["bench/worker.ts", "bench/loops.ts"],
    outdir: BUILD,
    outExtension: { ".js": ".mjs" },
    bundle: true,
    packages: "external",
    platform: "node",
    format: "esm",
  });
}

export type Measure = (name: keyof typeof MEASUREMENTS, argument?: string, processes?: number) => Result[];

const flagsFor = (name: string): string[] => [
  "--expose-gc",
  ...(name === "strain" ? ["--max-old-space-size=256"] : []),
];

/** Each call gives the results of `repeats` processes, since the engine does not optimise alike in all of them. */
export function measurer(node: string, repeats: number): Measure {
  return (name, argument = "", processes = repeats) =>
    Array.from({ length: processes }, () =>
      JSON.parse(execFileSync(node, [...flagsFor(name), `${BUILD}/worker.mjs`, name, argument], { encoding: "utf8" })),
    );
}

/** The run whose `figure` is the median, so that what is shown of it was measured together. */
export function middle(runs: Result[], figure: (run: Result) => number): Result {
  const wanted = median(runs.map(figure));
  return runs.find((run) => figure(run) === wanted)!;
}
