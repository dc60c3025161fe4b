import { renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { type Analysis, failed } from "../../check/analyze.js";
import { STORE_NAMES, type StoreName } from "../../code/store-names.js";
import { errors } from "../../diagnostics/catalogue.js";
import { asOneLine } from "../../diagnostics/render.js";
import { FILE_START } from "../../diagnostics/source-text.js";
import { Failure, io } from "../failure.js";
import { noSchemas } from "../find.js";
import { distinctDiagnostics } from "../imports.js";
import { foldName, fromHere, placeOf, realPath } from "../paths.js";
import { SchemaLoader } from "../read.js";
import { checkRuntimeName, chosen, LANGUAGES, type Language } from "../settings.js";
import { strayVersionWarnings } from "../versions.js";
import { type Request, Workspace } from "../workspace.js";
import { writeAll } from "../write.js";
import { Ownership } from "./ownership.js";
import { runtimeOutputs } from "./runtime.js";
import { adapterOutputs, type Job, leftStale, moduleOutputs, type Output, strayOutputs } from "./statuses.js";
import { EARLIER_SUFFIX, EXTENSIONS_OF, stemOf } from "./texts.js";

/** Each overrides what a project's settings say. */
export interface GenerateOptions extends Request {
  out?: string | undefined;
  stores?: string[] | undefined;
  language?: string | undefined;
  runtime?: string | undefined;
  split?: boolean | undefined;
}

/** With any failure there are no outputs: all is compiled before anything is written. */
export interface Plan {
  failures: Analysis[];
  outputs: Output[];
  warnings: string[];
}

/** Works out what to write and to remove. A watcher keeps one, which then compiles only what has changed. */
export class Planner {
  readonly #options: GenerateOptions;
  readonly #stores: StoreName[] | undefined;
  readonly #language: Language | undefined;
  readonly #loader = new SchemaLoader();

  constructor(options: GenerateOptions) {
    if (options.out === "") throw new Failure("--out needs a folder");
    if (options.runtime !== undefined) checkRuntimeName(options.runtime);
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
        runtime: this.#options.runtime ?? project?.file.settings.runtime ?? null,
        split: this.#options.split ?? project?.file.settings.split ?? false,
        analyses: schemas.map(this.#loader.load),
      }),
    );
    for (const { runtime, split, language } of jobs) {
      if (runtime !== null) checkRuntimeName(runtime, language);
      else if (split) throw new Failure('split needs a runtime: pass --runtime runtime.js, or set "runtime"');
    }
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
    const warnings = [
      ...distinctDiagnostics(jobs.flatMap(({ analyses }) => analyses)).map(({ diagnostic }) => asOneLine(diagnostic)),
      ...strayVersionWarnings(workspace.schemas),
      ...(looseJob && this.#options.out === undefined ? leftStale(looseJob, root) : []),
    ];
    const outputs = distinctOutputs([...modules, ...adapters, ...strays]);
    const folders = new Set(jobs.map(({ out }) => realPath(out)));
    const runtimes = [...folders].flatMap((folder) =>
      runtimeOutputs(
        jobs.filter(({ out }) => realPath(out) === folder),
        outputs,
      ),
    );
    return { failures, outputs: [...outputs, ...runtimes], warnings };
  }
}

export function apply(outputs: Output[]): void {
  const foreign = outputs.find(({ status }) => status === "foreign");
  if (foreign) throw new Failure(`${foreign.path} ${foreign.remedy}`);
  for (const { path, becomes } of outputs) if (becomes) io(`rename ${path}`, () => renameSync(path, becomes));
  writeAll(outputs.flatMap(({ path, status, content }) => (content && status !== "fresh" ? { path, content } : [])));
  for (const { path, status, becomes } of outputs)
    if (status === "orphaned" && !becomes) io(`remove ${path}`, () => rmSync(path));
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
  return jobs.flatMap(({ out, language, split, analyses }) =>
    analyses.map((analysis) => {
      const { source, diagnostics } = analysis;
      const stem = join(out, stemOf(analysis));
      // Modules of one name clash in either language, since writing one removes the other.
      const endings = [
        ".ts",
        ...EXTENSIONS_OF[language],
        ...(split && analysis.versions ? [`${EARLIER_SUFFIX}.ts`] : []),
      ];
      const paths = endings.map((ending) => foldName(placeOf(stem + ending)));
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
