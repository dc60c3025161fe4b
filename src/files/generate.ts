import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Analysis, failed } from "../check/analyze.js";
import { STORE_NAMES } from "../code/store-names.js";
import { errors } from "../diagnostics/catalogue.js";
import { FILE_START } from "../diagnostics/source-text.js";
import { emitAdapter } from "../emit/adapter.js";
import { isGenerated, moduleMark } from "../emit/header.js";
import { emitModule } from "../emit/module.js";
import { Failure, io } from "./failure.js";
import { findSchemas, isFolder, noSchemas, schemasIn } from "./find.js";
import { loadSchema, readStart } from "./read.js";
import { writeAll } from "./write.js";

export interface GenerateOptions {
  paths: string[];
  out: string;
  stores: string[];
  /** Where to look, besides `paths`, before calling a module's schema gone. */
  root: string;
  /** While watching, schemas come and go. */
  allowMissing?: boolean;
}

/** How a file in the output folder stands to what the schemas call for. "foreign" lacks our header. */
export type Status = "fresh" | "stale" | "missing" | "orphaned" | "foreign";

export interface Output {
  path: string;
  status: Status;
  content: string;
}

/** With any failure there are no outputs: all is compiled before anything is written. */
export interface Plan {
  failures: Analysis[];
  outputs: Output[];
}

export function checkStores(stores: string[]): void {
  const unknown = stores.find((store) => !STORE_NAMES.some((name) => name === store));
  if (unknown !== undefined) throw new Failure(`unknown store "${unknown}": choose from ${STORE_NAMES.join(", ")}`);
}

export function plan({ paths, out, stores, root, allowMissing }: GenerateOptions): Plan {
  checkStores(stores);
  const present = allowMissing ? paths.filter((path) => existsSync(path)) : paths;
  const analyses = refuseClashes(findSchemas(present).map(loadSchema));
  const failures = analyses.filter(({ schema }) => schema === null);
  if (failures.length > 0) return { failures, outputs: [] };

  const modules = analyses.map(({ source, schema }) =>
    compare(join(out, moduleName(source.file)), emitModule(schema!, source.file)),
  );
  const orphans = findOrphans(out, modules, [root, ...present]);
  if (modules.length + orphans.length === 0 && !allowMissing) throw noSchemas(paths);
  const adapterFiles = STORE_NAMES.filter((store) => stores.includes(store)).map((store) =>
    compare(join(out, "stores", `${store}.ts`), emitAdapter(store)),
  );
  return { failures, outputs: [...modules, ...adapterFiles, ...orphans] };
}

export function apply(outputs: Output[]): void {
  const foreign = outputs.find(({ status }) => status === "foreign");
  if (foreign)
    throw new Failure(`${foreign.path} was not written by Centimal, so it stays: move it, or choose another --out`);
  writeAll(outputs.filter(({ status }) => status === "stale" || status === "missing"));
  for (const { path, status } of outputs) if (status === "orphaned") io(`remove ${path}`, () => rmSync(path));
}

function moduleName(schemaPath: string): string {
  return basename(schemaPath).replace(/\.keys$/i, ".ts");
}

/** Names that differ in case alone are one file on macOS and Windows. */
function foldName(name: string): string {
  return name.normalize().toLowerCase();
}

function refuseClashes(analyses: Analysis[]): Analysis[] {
  const owners = new Map<string, string>();
  return analyses.map((analysis) => {
    const { source, diagnostics } = analysis;
    const name = moduleName(source.file);
    const owner = owners.get(foldName(name));
    if (owner !== undefined)
      return failed(source, [source.diagnose(FILE_START, errors.outputClash(owner, name)), ...diagnostics]);
    owners.set(foldName(name), source.file);
    return analysis;
  });
}

function compare(path: string, content: string): Output {
  if (!existsSync(path)) return { path, status: "missing", content };
  // git may have converted the line ends.
  const found = io(`read ${path}`, () => readFileSync(path, "utf8")).replaceAll("\r\n", "\n");
  return { path, status: found === content ? "fresh" : isGenerated(found) ? "stale" : "foreign", content };
}

/** Our modules whose schema is gone. One that this run was merely not asked about is no orphan. */
function findOrphans(out: string, modules: Output[], places: string[]): Output[] {
  if (!existsSync(out)) return [];
  const wanted = new Set(modules.map(({ path }) => foldName(basename(path))));
  const strays = io(`read ${out}`, () => readdirSync(out, { withFileTypes: true }))
    .filter((entry) => entry.isFile() && entry.name.endsWith(".ts") && !wanted.has(foldName(entry.name)))
    .map(({ name }) => name)
    .filter((name) => {
      // A copy that someone made under another name has a header that names another schema.
      const header = moduleMark(name.replace(/\.ts$/, ".keys"));
      return foldName(readStart(join(out, name), 4096).toString()).startsWith(foldName(header));
    });
  if (strays.length === 0) return [];
  const folders = new Set(places.map((place) => (isFolder(place) ? place : dirname(place))));
  const living = new Set([...folders].flatMap(schemasIn).map(moduleName));
  return strays
    .filter((name) => !living.has(name))
    .sort()
    .map((name) => ({ path: join(out, name), status: "orphaned", content: "" }));
}
