import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { type Analysis, failed } from "../check/analyze.js";
import { STORE_NAMES, type StoreName } from "../code/store-names.js";
import { errors, SETTINGS_FILE } from "../diagnostics/catalogue.js";
import { FILE_START } from "../diagnostics/source-text.js";
import { ADAPTER_HEADER, isGenerated, moduleHeader, moduleMark, routeIn } from "../emit/header.js";
import { Failure, io } from "./failure.js";
import { filesIn, noSchemas } from "./find.js";
import { adapterBody, EXTENSIONS, EXTENSIONS_OF, type Extension, moduleBody } from "./output.js";
import { type GeneratedModule, Ownership } from "./ownership.js";
import { foldName, fromHere, placeOf, realPath, routeTo } from "./paths.js";
import { readStart, SchemaLoader } from "./read.js";
import { chosen, LANGUAGES, type Language } from "./settings.js";
import { type Request, Workspace } from "./workspace.js";
import { writeAll } from "./write.js";

/** Each overrides what a project's settings say. */
export interface GenerateOptions extends Request {
  out?: string | undefined;
  stores?: string[] | undefined;
  language?: string | undefined;
}

/**
 * How a file in the output folder stands to what the schemas call for. "foreign" is in the way and not ours to replace.
 * "unclaimed" is a module whose schema is neither found nor known to be gone.
 */
export type OutputStatus = "fresh" | "stale" | "missing" | "orphaned" | "foreign" | "unclaimed";

export interface Output {
  path: string;
  status: OutputStatus;
  content?: string;
  /** Why a foreign or unclaimed file stays, and what to do about it. */
  remedy?: string;
}

/** With any failure there are no outputs: all is compiled before anything is written. */
export interface Plan {
  failures: Analysis[];
  outputs: Output[];
  warnings: string[];
}

/** One output folder, and what one group of schemas puts there. */
interface Job {
  out: string;
  language: Language;
  stores: StoreName[];
  analyses: Analysis[];
}

/** Works out what to write and to remove. A watcher keeps one, which then compiles only what has changed. */
export class Planner {
  readonly #options: GenerateOptions;
  readonly #stores: StoreName[] | undefined;
  readonly #language: Language | undefined;
  readonly #loader = new SchemaLoader();

  constructor(options: GenerateOptions) {
    if (options.out === "") throw new Failure("--out needs a folder");
    this.#options = options;
    this.#stores = options.stores?.map((name) => chosen("store", name, STORE_NAMES));
    this.#language = options.language === undefined ? undefined : chosen("language", options.language, LANGUAGES);
  }

  plan(allowMissing = false): Plan {
    const { root } = this.#options;
    const workspace = new Workspace({ ...this.#options, allowMissing });
    const refuse = (failures: Analysis[]): Plan => ({ failures, outputs: [], warnings: [] });
    if (workspace.faults.length > 0) return refuse(workspace.faults);
    const jobs = workspace.groups.map(
      ({ project, schemas }): Job => ({
        out: this.#options.out ?? project?.out ?? fromHere(join(root, "generated")),
        language: this.#language ?? project?.file.settings.language ?? "ts",
        stores: this.#stores ?? project?.file.settings.stores ?? [],
        analyses: schemas.map(this.#loader.load),
      }),
    );
    const failures = withClashes(jobs).filter(({ schema }) => schema === null);
    if (failures.length > 0) return refuse(failures);

    const roots = workspace.groups.flatMap(({ project }) => project?.root ?? []);
    const ownership = new Ownership([root, ...roots, ...workspace.paths]);
    const modules = jobs.flatMap((job) => job.analyses.flatMap((analysis) => moduleOutputs(job, analysis, ownership)));
    const adapters = jobs.filter(({ analyses }) => analyses.length > 0).flatMap(adapterOutputs);
    const strays = jobs.flatMap(({ out }) => strayOutputs(out, modules, ownership));
    if (modules.length === 0 && !strays.some(({ status }) => status === "orphaned") && !allowMissing) {
      throw noSchemas(workspace.paths);
    }
    const looseJob = jobs[workspace.groups.findIndex(({ project }) => project === null)];
    const warnings = looseJob && this.#options.out === undefined ? leftStale(looseJob, root) : [];
    return { failures, outputs: distinctOutputs([...modules, ...adapters, ...strays]), warnings };
  }
}

export function apply(outputs: Output[]): void {
  const foreign = outputs.find(({ status }) => status === "foreign");
  if (foreign) throw new Failure(`${foreign.path} ${foreign.remedy}`);
  writeAll(outputs.flatMap(({ path, status, content }) => (content && status !== "fresh" ? { path, content } : [])));
  for (const { path, status } of outputs) if (status === "orphaned") io(`remove ${path}`, () => rmSync(path));
}

function stemOf({ source }: Analysis): string {
  return basename(source.file).replace(/\.keys$/i, "");
}

/** Projects may share an output folder. Where one wants a file that another would remove, it stays. */
function distinctOutputs(outputs: Output[]): Output[] {
  const byPath = new Map<string, Output>();
  for (const output of outputs) {
    if (byPath.get(placeOf(output.path))?.content === undefined) byPath.set(placeOf(output.path), output);
  }
  return [...byPath.values()];
}

/** All the analyses, with an error added to each that would write the same file as an earlier one. */
function withClashes(jobs: Job[]): Analysis[] {
  const writers = new Map<string, string>();
  return jobs.flatMap(({ out, language, analyses }) =>
    analyses.map((analysis) => {
      const { source, diagnostics } = analysis;
      const stem = join(out, stemOf(analysis));
      // Modules of one name clash in either language, since writing one removes the other.
      const paths = [".ts", ...EXTENSIONS_OF[language]].map((extension) => foldName(placeOf(stem + extension)));
      const other = paths
        .map((path) => writers.get(path))
        .find((file) => file && realPath(file) !== realPath(source.file));
      for (const path of paths) if (!writers.has(path)) writers.set(path, source.file);
      if (other === undefined) return analysis;
      const clash = errors.outputClash(other, stem + EXTENSIONS_OF[language][0]);
      return failed(source, [source.diagnose(FILE_START, clash), ...diagnostics]);
    }),
  );
}

/** Null where there is no file. git may have converted the line ends. */
function textAt(path: string): string | null {
  return existsSync(path) ? io(`read ${path}`, () => readFileSync(path, "utf8")).replaceAll("\r\n", "\n") : null;
}

function compare(path: string, found: string | null, content: string): Output {
  if (found === null || isGenerated(found)) {
    return { path, status: found === null ? "missing" : found === content ? "fresh" : "stale", content };
  }
  return {
    path,
    status: "foreign",
    remedy: "was not written by Centimal, so it stays: move it, or choose another --out",
  };
}

/** Whether this is the module of a schema of that name. A copy made under another name has another's header. */
function isModuleOf(text: string, schemaName: string): boolean {
  return foldName(text.replace(/^\ufeff/, "").slice(0, 4096)).startsWith(foldName(moduleMark(schemaName)));
}

function contentFor(out: string, analysis: Analysis, extension: Extension): string {
  const { file } = analysis.source;
  return `${moduleHeader(file, routeTo(realPath(out), placeOf(file)))}\n\n${moduleBody(analysis, extension)}`;
}

/** A schema's files in the job's language, and the removal of those in the other. */
function moduleOutputs({ out, language }: Job, analysis: Analysis, ownership: Ownership): Output[] {
  const schemaName = basename(analysis.source.file);
  return EXTENSIONS.flatMap((extension): Output | Output[] => {
    const path = join(out, stemOf(analysis) + extension);
    const wanted = EXTENSIONS_OF[language].includes(extension);
    const text = textAt(path);
    // What tsc made of our module has our header too, and is left to its owner.
    if (!wanted && (text === null || !isModuleOf(text, schemaName) || !isOurs(text, extension))) return [];
    const rival = text !== null && isGenerated(text) ? ownership.rivalOf({ path, text, schemaName }, analysis) : null;
    if (rival !== null) {
      const remedy = `is the module of ${rival}, so it stays: choose another --out, rename a schema, or delete it to hand it over`;
      return { path, status: "foreign", remedy };
    }
    return wanted ? compare(path, text, contentFor(out, analysis, extension)) : { path, status: "orphaned" };
  }).sort((a, b) => +(a.status === "orphaned") - +(b.status === "orphaned"));
}

/** Whether we wrote a file with our header. A compiler that copies the header drops the blank lines. */
function isOurs(text: string, extension: Extension): boolean {
  return extension === ".ts" || text.includes("\n\n// prettier-ignore\n");
}

/** The adapters that were asked for. One that is there already is kept up to date, even if its flag was forgotten. */
function adapterOutputs({ out, language, stores }: Job): Output[] {
  return STORE_NAMES.flatMap((store) => {
    const files = EXTENSIONS.map((extension) => {
      const path = join(out, "stores", store + extension);
      const text = textAt(path);
      return { path, extension, text, ours: text !== null && isGenerated(text) && isOurs(text, extension) };
    });
    const asked = stores.includes(store);
    if (!asked && !files.some(({ ours }) => ours)) return [];
    const outputs = files.flatMap(({ path, extension, text, ours }): Output | Output[] => {
      if (!EXTENSIONS_OF[language].includes(extension)) return ours ? { path, status: "orphaned" } : [];
      return compare(path, text, `${ADAPTER_HEADER}\n\n${adapterBody(store, extension)}`);
    });
    return outputs.filter(({ status }) => asked || status !== "fresh");
  });
}

/** The module at this path, if it is one of ours under its own name. */
function moduleAt(path: string): (GeneratedModule & { extension: Extension }) | null {
  const extension = EXTENSIONS.find((candidate) => path.endsWith(candidate));
  if (extension === undefined) return null;
  const schemaName = `${basename(path, extension)}.keys`;
  if (!isModuleOf(readStart(path, 4096).toString(), schemaName)) return null;
  const text = textAt(path)!;
  return isOurs(text, extension) ? { path, text, schemaName, extension } : null;
}

/** Our modules in the folder that this run does not write, unless their schema is alive. */
function strayOutputs(out: string, planned: Output[], ownership: Ownership): Output[] {
  if (!existsSync(out)) return [];
  const known = new Set(planned.map(({ path }) => foldName(placeOf(path))));
  const paths = io(`read ${out}`, () => readdirSync(out, { withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map(({ name }) => join(out, name))
    .filter((path) => !known.has(foldName(placeOf(path))));
  return paths.sort().flatMap((path): Output | Output[] => {
    const module = moduleAt(path);
    const fate = module ? ownership.fateOf(module) : "living";
    if (fate !== "unknown") return fate === "gone" ? { path, status: "orphaned" } : [];
    const remedy = `stays, since ${module!.schemaName} is neither found nor known to be gone: generate it again, or delete it`;
    return { path, status: "unclaimed", remedy };
  });
}

/** Without settings or --out, a run may have been meant for another folder, where a module is now left behind. */
function leftStale({ out, analyses }: Job, root: string): string[] {
  const byName = new Map(
    analyses.flatMap((one) => [".ts", ".js"].map((extension) => [stemOf(one) + extension, one] as const)),
  );
  return filesIn(root, (name) => byName.has(name)).flatMap((path) => {
    const [folder, analysis] = [dirname(path), byName.get(basename(path))!];
    const module = realPath(folder) === realPath(out) ? null : moduleAt(path);
    const route = module && routeIn(module.text);
    if (!module || !route || realPath(join(realPath(folder), route)) !== realPath(analysis.source.file)) return [];
    if (module.text === contentFor(folder, analysis, module.extension)) return [];
    return `${fromHere(path)} is stale, and lies outside ${out}: pass --out, or set "out" once in ${SETTINGS_FILE}`;
  });
}
