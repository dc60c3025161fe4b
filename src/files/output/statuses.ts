// How each file in an output folder stands to what the schemas call for.
import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Analysis } from "../../check/analyze.js";
import { STORE_NAMES, type StoreName } from "../../code/store-names.js";
import { SETTINGS_FILE } from "../../diagnostics/catalogue.js";
import { ADAPTER_HEADER, isGenerated, moduleHeader, moduleMark, routeIn } from "../../emit/header.js";
import { io } from "../failure.js";
import { listingOf } from "../find.js";
import { foldName, fromHere, placeOf, realPath, routeTo } from "../paths.js";
import type { Language } from "../settings.js";
import { readStart } from "../text.js";
import type { GeneratedModule, Ownership } from "./ownership.js";
import {
  adapterBody,
  EARLIER_SUFFIX,
  EXTENSIONS,
  EXTENSIONS_OF,
  type Extension,
  earlierBody,
  moduleBody,
  type Sharing,
  stemOf,
} from "./texts.js";

/** "foreign" is in the way and not ours to replace. "unclaimed" is a module whose schema is neither found nor known to be gone. */
export type OutputStatus = "fresh" | "stale" | "missing" | "orphaned" | "foreign" | "unclaimed";

export interface Output {
  path: string;
  status: OutputStatus;
  content?: string;
  /** Why a foreign or unclaimed file stays, and what to do about it. */
  remedy?: string;
  /** For an orphan on a file system that ignores case: the path under which this same file is about to be written. */
  becomes?: string;
}

/** One output folder, and what one group of schemas puts there. */
export interface Job extends Sharing {
  out: string;
  language: Language;
  stores: StoreName[];
  analyses: Analysis[];
}

/** Null where there is no file. git may have converted the line ends. */
export function textAt(path: string): string | null {
  return existsSync(path) ? io(`read ${path}`, () => readFileSync(path, "utf8")).replaceAll("\r\n", "\n") : null;
}

export function compare(path: string, found: string | null, content: string): Output {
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

function headerFor(out: string, { source: { file } }: Analysis): string {
  return moduleHeader(file, routeTo(realPath(out), placeOf(file)));
}

function contentFor(job: Sharing & Pick<Job, "out">, analysis: Analysis, extension: Extension): string {
  return `${headerFor(job.out, analysis)}\n\n${moduleBody(analysis, job, extension)}`;
}

/** The file of a module's earlier versions, in each language. It has the module's header, and shares its fate. */
function earlierOutputs(stem: string, contentIn: (extension: Extension) => string | undefined): Output[] {
  return EXTENSIONS.flatMap((extension): Output | Output[] => {
    const path = stem + EARLIER_SUFFIX + extension;
    const [text, content] = [textAt(path), contentIn(extension)];
    if (content !== undefined) return compare(path, text, content);
    const isLeftOver = text !== null && isModuleOf(text, `${basename(stem)}.keys`) && isOurs(text, extension);
    return isLeftOver ? { path, status: "orphaned" } : [];
  });
}

/** A schema's files in the job's language, and the removal of those in the other. */
export function moduleOutputs(job: Job, analysis: Analysis, ownership: Ownership): Output[] {
  const { out, language } = job;
  const schemaName = basename(analysis.source.file);
  const own = EXTENSIONS.flatMap((extension): Output | Output[] => {
    const path = join(out, stemOf(analysis) + extension);
    const wanted = EXTENSIONS_OF[language].includes(extension);
    const text = textAt(path);
    // What tsc made of our module has our header too, and is left to its owner.
    if (!wanted && (text === null || !isModuleOf(text, schemaName) || !isOurs(text, extension))) return [];
    const rival = text !== null && isGenerated(text) ? ownership.rivalOf({ path, text, schemaName }, analysis) : null;
    if (rival !== null) {
      const claim =
        "schema" in rival
          ? `is the module of ${rival.schema}`
          : `may be the module of a schema at ${rival.unreadable}, which cannot be read`;
      const remedy = `${claim}, so it stays: choose another --out, rename a schema, or delete it to hand it over`;
      return { path, status: "foreign", remedy };
    }
    return wanted ? compare(path, text, contentFor(job, analysis, extension)) : { path, status: "orphaned" };
  });
  const earlier = earlierOutputs(join(out, stemOf(analysis)), (extension) => {
    const body = EXTENSIONS_OF[language].includes(extension) ? earlierBody(analysis, job, extension) : undefined;
    return body && `${headerFor(out, analysis)}\n\n${body}`;
  });
  return [...own, ...earlier].sort((a, b) => +(a.status === "orphaned") - +(b.status === "orphaned"));
}

/** Whether we wrote a file with our header. A compiler that copies the header drops the blank lines. */
export function isOurs(text: string, extension: Extension): boolean {
  return extension === ".ts" || text.includes("\n\n// prettier-ignore\n");
}

/** The adapters that were asked for. One that is there already is kept up to date, even if its flag was forgotten. */
export function adapterOutputs({ out, language, stores, runtime }: Job): Output[] {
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
      return compare(path, text, `${ADAPTER_HEADER}\n\n${adapterBody(store, runtime, extension)}`);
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

/** The paths of the files in a folder, with their names as they are stored. */
export function filesOf(folder: string): string[] {
  if (!existsSync(folder)) return [];
  const entries = io(`read ${folder}`, () => readdirSync(folder, { withFileTypes: true }));
  return entries.flatMap((entry) => (entry.isDirectory() ? [] : join(folder, entry.name))).sort();
}

/** Our modules in the folder that this run does not write, unless their schema is alive. */
export function strayOutputs(out: string, planned: Output[], ownership: Ownership): Output[] {
  const files = filesOf(out);
  const places = new Set(files.map(placeOf));
  const byFoldedName = new Map(planned.map(({ path }) => [foldName(placeOf(path)), path]));
  return files.flatMap((path): Output | Output[] => {
    const namesake = byFoldedName.get(foldName(placeOf(path)));
    if (namesake !== undefined && placeOf(namesake) === placeOf(path)) return [];
    // The two names differ in case alone. If both lead to this file, it has to be renamed and not deleted.
    if (namesake !== undefined && existsSync(namesake) && !places.has(placeOf(namesake))) {
      const differs = basename(namesake).normalize() !== basename(path).normalize();
      return differs ? { path, status: "orphaned", becomes: namesake } : [];
    }
    const module = lstatSync(path).isFile() ? moduleAt(path) : null;
    // Otherwise the schema under its new name would pass for one that has moved.
    const wasRenamed = namesake !== undefined && module !== null && ownership.hasLostItsSchema(module);
    const fate = wasRenamed ? "gone" : module ? ownership.fateOf(module) : "living";
    if (fate === "living") return [];
    const stem = path.slice(0, -module!.extension.length);
    if (fate === "gone") return [{ path, status: "orphaned" }, ...earlierOutputs(stem, () => undefined)];
    const remedy = `stays, since ${module!.schemaName} is neither found nor known to be gone: generate it again, or delete it`;
    return { path, status: "unclaimed", remedy };
  });
}

/** Without settings or --out, a run may have been meant for another folder, where a module is now left behind. */
export function leftStale({ out, analyses, runtime, split }: Job, root: string): string[] {
  const byName = new Map(
    analyses.flatMap((one) => [".ts", ".js"].map((extension) => [stemOf(one) + extension, one] as const)),
  );
  return listingOf(root, (name) => byName.has(name)).files.flatMap((path) => {
    const [folder, analysis] = [dirname(path), byName.get(basename(path))!];
    const module = realPath(folder) === realPath(out) ? null : moduleAt(path);
    const route = module && routeIn(module.text);
    if (!module || !route || realPath(join(realPath(folder), route)) !== realPath(analysis.source.file)) return [];
    if (module.text === contentFor({ out: folder, runtime, split }, analysis, module.extension)) return [];
    return `${fromHere(path)} is stale, and lies outside ${out}: pass --out, or set "out" once in ${SETTINGS_FILE}`;
  });
}
