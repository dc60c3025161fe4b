// The file of helpers that an output folder's modules and adapters share. It holds what they import, so it is worked
// out from their texts: from the new one where this run writes the file, and from the disk where it does not.
import { type Stats, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { isGenerated, isRuntime, RUNTIME_HEADER } from "../../emit/header.js";
import { helpersImportedBy, isKnownHelper } from "../../emit/helpers.js";
import { RUNTIME_PARTS, stemOfPart } from "../../emit/split.js";
import { Failure, io } from "../failure.js";
import { foldName, placeOf, realPath } from "../paths.js";
import { readStart } from "../text.js";
import { compare, filesOf, isOurs, type Job, type Output, textAt } from "./statuses.js";
import { EXTENSIONS, EXTENSIONS_OF, type Extension, runtimeBodies } from "./texts.js";

interface GeneratedFile {
  path: string;
  text: string;
  /** Whether it stays as an earlier run left it. */
  isKept: boolean;
}

/** The files that import one runtime, and the names that they take from it. */
interface Demand {
  names: Set<string>;
  importers: GeneratedFile[];
}

const extensionOf = (path: string): Extension | undefined => EXTENSIONS.find((extension) => path.endsWith(extension));

/** A runtime is known by its name without the ending, since `runtime.js` is `runtime.ts` on disk in TypeScript. */
const stemOf = (path: string): string => basename(path, extensionOf(path));

const statsOf = (path: string): Stats | undefined =>
  io(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));

/** Our files in the folder, as they will be after this run. */
function filesAfter(out: string, planned: Output[]): GeneratedFile[] {
  const folders = [out, join(out, "stores")];
  const settled = planned.filter(({ status }) => status !== "unclaimed");
  const places = new Set(settled.map(({ path }) => placeOf(path)));
  const written = settled.flatMap(({ path, content }) =>
    content && folders.map(realPath).includes(realPath(dirname(path))) ? { path, text: content, isKept: false } : [],
  );
  const kept = folders
    .filter((folder) => statsOf(folder)?.isDirectory())
    .flatMap(filesOf)
    .flatMap((path) => {
      const extension = extensionOf(path);
      if (!extension || places.has(placeOf(path)) || !statsOf(path)?.isFile()) return [];
      if (!isGenerated(readStart(path, 4096).toString())) return [];
      const text = textAt(path)!;
      return isOurs(text, extension) ? { path, text, isKept: true } : [];
    });
  return [...written, ...kept];
}

function demandsOf(files: GeneratedFile[]): Map<string, Demand> {
  const demands = new Map<string, Demand>();
  for (const file of files.filter(({ text }) => !isRuntime(text))) {
    for (const [runtime, names] of helpersImportedBy(file.text)) {
      const demand = demands.get(stemOf(runtime)) ?? { names: new Set(), importers: [] };
      for (const name of names) demand.names.add(name);
      demand.importers.push(file);
      demands.set(stemOf(runtime), demand);
    }
  }
  return demands;
}

/** For jobs that share an output folder: the runtime of each, and the removal of any that nothing imports. */
export function runtimeOutputs(jobs: Job[], planned: Output[]): Output[] {
  const { out } = jobs[0]!;
  const files = filesAfter(out, planned);
  const demands = demandsOf(files);
  const present = files.filter(({ text }) => isRuntime(text));
  for (const [stem, demand] of demands) refuseModuleAt(files, join(out, stem), demand);

  const wanted = new Map(jobs.flatMap((job) => (job.runtime ? [[stemOf(job.runtime), job] as const] : [])));
  const outputs = [...wanted].flatMap(([stem, job]) => {
    const demand = demands.get(stem);
    if (!demand) return [];
    requireOneRelease(
      demand,
      present.find(({ path }) => stemOf(path) === stem),
    );
    return EXTENSIONS.filter((extension) => EXTENSIONS_OF[job.language].includes(extension)).flatMap((extension) =>
      runtimeBodies(demand.names, job, extension).map(([part, body]) => {
        const path = join(out, stemOfPart(stem, part) + extension);
        refuseModuleAt(files, join(out, stemOfPart(stem, part)), demand);
        return compare(path, textAt(path), `${RUNTIME_HEADER}\n\n${body}`);
      }),
    );
  });
  const isNeeded = ({ path }: GeneratedFile): boolean =>
    outputs.some((output) => output.path === path) ||
    [...demands.keys()].some(
      (stem) => !wanted.has(stem) && RUNTIME_PARTS.some((part) => stemOfPart(stem, part) === stemOf(path)),
    );
  return [
    ...outputs,
    ...present.flatMap((file): Output[] => (isNeeded(file) ? [] : [{ path: file.path, status: "orphaned" }])),
  ];
}

/** `place` is the path of a runtime's file, without its ending. */
function refuseModuleAt(files: GeneratedFile[], place: string, { importers }: Demand): void {
  const module = files.find(
    ({ path, text }) =>
      !isRuntime(text) && foldName(placeOf(join(dirname(path), stemOf(path)))) === foldName(placeOf(place)),
  );
  if (!module) return;
  const remedy = 'rename its schema, or choose another name for "runtime"';
  throw new Failure(`${module.path} is a module, but ${importers[0]!.path} imports helpers by that name: ${remedy}`);
}

/** Helpers change between releases, so a module that this run leaves alone has to be of this one. */
function requireOneRelease({ names, importers }: Demand, present: GeneratedFile | undefined): void {
  const kept = importers.find(({ isKept }) => isKept);
  const isCurrent = present === undefined || present.text.includes(RUNTIME_HEADER);
  if (!kept || (isCurrent && [...names].every(isKnownHelper))) return;
  throw new Failure(
    `${kept.path} needs the helpers of another release of Centimal: generate all schemas of that folder in one run, or delete it`,
  );
}
