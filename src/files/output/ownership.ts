// Whose module a file is. One that has lost track of its schema is neither overwritten nor deleted on a guess.
import { existsSync, lstatSync, statSync } from "node:fs";
import { basename, dirname, resolve } from "node:path";
import type { Analysis } from "../../check/analyze.js";
import { routeIn } from "../../emit/header.js";
import { columnDeclaration } from "../../emit/index-context.js";
import { indexHeading } from "../../emit/public.js";
import { distinctFiles, isFolder, isReached, listingOf } from "../find.js";
import { isIgnoredByGit, orNull, Repository } from "../git.js";
import { foldName, fromHere, isWithin, realPath, routeTo, upFrom } from "../paths.js";
import { Project } from "../project.js";
import { loadSchema } from "../read.js";

/** A file with our header. */
export interface GeneratedModule {
  path: string;
  text: string;
  /** The file name of its schema. */
  schemaName: string;
}

/** What a module shows of its schema: each index's heading and columns, which every release has put in comments. */
function declarationsIn(text: string): Set<string> {
  return new Set(Array.from(text.matchAll(/\* `(index .*|.*: .*)`(?: \*\/)?\r?$/gm), (match) => match[1]!));
}

function declarationsOf({ schema }: Analysis): Set<string> {
  return new Set(schema?.indexes.flatMap((index) => [indexHeading(index), ...index.columns.map(columnDeclaration)]));
}

/** From 0 for nothing in common to 1 for the same. */
function likeness(a: Set<string>, b: Set<string>): number {
  const shared = [...a].filter((declaration) => b.has(declaration)).length;
  return shared === 0 ? 0 : shared / (a.size + b.size - shared);
}

function recordedSchema({ path, text }: GeneratedModule): string | null {
  const route = routeIn(text);
  return route === null ? null : resolve(realPath(dirname(path)), route);
}

/** Not so for a link that leads nowhere, nor for a path in a folder that cannot be read. */
function isAbsent(path: string): boolean {
  if (existsSync(path)) return false;
  return upFrom(path).every((step) => {
    try {
      return lstatSync(step) && existsSync(step);
    } catch (error) {
      return (error as NodeJS.ErrnoException).code === "ENOENT";
    }
  });
}

/** Where the file system ignores case, a schema that was renamed from `Db.keys` to `db.keys` answers to both names. */
function isSameFile(one: string, other: string): boolean {
  if (realPath(one) === other) return true;
  if (foldName(realPath(one)) !== foldName(other)) return false;
  const [a, b] = [one, other].map((path) => statSync(path, { bigint: true }));
  return a!.ino === b!.ino && a!.dev === b!.dev;
}

/** A schema that owns a module, or a place that could not be searched for one. */
export type Rival = { schema: string } | { unreadable: string };

export class Ownership {
  /** The current folder, the projects and the paths of this run. */
  readonly #places: string[];

  constructor(places: string[]) {
    this.#places = places.map(realPath);
  }

  /** Another living schema that owns the module, or may, so that `schema` must not write over it. */
  rivalOf(module: GeneratedModule, schema: Analysis): Rival | null {
    const own = realPath(schema.source.file);
    const recorded = recordedSchema(module);
    if (recorded !== null && !isAbsent(recorded))
      return isSameFile(recorded, own) ? null : { schema: fromHere(recorded) };
    const [shown, ours] = [declarationsIn(module.text), declarationsOf(schema)];
    const { files, unreadable } = this.#namesakes(module);
    const rival = files.find((file) => {
      if (realPath(file) === own) return false;
      const theirs = declarationsOf(loadSchema(file));
      const isCopy = likeness(ours, theirs) === 1;
      return !isCopy && likeness(shown, theirs) > 0 && likeness(shown, theirs) >= likeness(shown, ours);
    });
    if (rival !== undefined) return { schema: fromHere(rival) };
    // Where the module shows just this schema, nothing that is hidden could resemble it more.
    return unreadable !== undefined && likeness(shown, ours) < 1 ? { unreadable: fromHere(unreadable) } : null;
  }

  /** Whether the module records where its schema was, and nothing is there. */
  hasLostItsSchema(module: GeneratedModule): boolean {
    const recorded = recordedSchema(module);
    return recorded !== null && this.#wouldBeSeen(recorded, module);
  }

  /** What has become of the schema of a module that this run does not write. */
  fateOf(module: GeneratedModule): "living" | "gone" | "unknown" {
    const recorded = recordedSchema(module);
    if (recorded !== null && existsSync(recorded)) return "living";
    const shown = declarationsIn(module.text);
    const { files, unreadable } = this.#namesakes(module);
    const areAll = unreadable === undefined;
    if (recorded === null) return files.length > 0 ? "living" : areAll && wasDeleted(module) ? "gone" : "unknown";
    // The schema may have been moved, or the output folder.
    const moved = files.map(loadSchema).some((one) => one.schema === null || likeness(shown, declarationsOf(one)) > 0);
    return areAll && !moved && this.#wouldBeSeen(recorded, module) ? "gone" : "unknown";
  }

  /** The schemas of the module's name in its repository and near this run, but for those that write elsewhere. */
  #namesakes(module: GeneratedModule): { files: string[]; unreadable: string | undefined } {
    const out = realPath(dirname(module.path));
    const top = orNull(() => Repository.holding(out).root) ?? dirname(out);
    const folders = [...new Set([top, ...this.#places])].filter((place) => existsSync(place) && isFolder(place));
    const outermost = folders.filter(
      (folder) => !folders.some((other) => other !== folder && isReached(other, folder)),
    );
    const name = foldName(module.schemaName);
    const listings = outermost.map((folder) => listingOf(folder, (found) => foldName(found) === name));
    const files = distinctFiles(listings.flatMap((listing) => listing.files)).filter((file) => {
      const root = Project.rootAbove(file);
      return root === undefined || isWithin(root, out) || realPath(new Project(root, true).out) === out;
    });
    return { files, unreadable: listings.flatMap((listing) => listing.unreadable)[0]?.path };
  }

  /** Whether the schema would be at its recorded place if it existed. A checkout can lack parts of a project. */
  #wouldBeSeen(recorded: string, { path }: GeneratedModule): boolean {
    if (!isAbsent(recorded)) return false;
    const repository = orNull(() => Repository.holding(path));
    if (repository === null || !isWithin(repository.root, recorded)) {
      return existsSync(dirname(recorded)) || this.#places.some((place) => isReached(place, recorded));
    }
    const route = routeTo(repository.root, recorded);
    const inAbsentSubmodule = [...repository.submodules().keys()].some(
      (folder) => isWithin(folder, recorded) && !existsSync(resolve(folder, ".git")),
    );
    const isSparse = orNull(() => repository.line("ls-files", "-t", "--", `:(literal)${route}`))?.startsWith("S");
    // An ignored folder may be missing for now, as node_modules is before an install.
    return !inAbsentSubmodule && !isSparse && (existsSync(dirname(recorded)) || !isIgnoredByGit(recorded));
  }
}

/** For a module that records no place: whether git knows that the repository once had a schema of its name. */
function wasDeleted({ path, schemaName }: GeneratedModule): boolean {
  const found = orNull(() => {
    const repository = Repository.holding(path);
    const removed = [
      ...repository.records("diff", "-z", "--name-only", "--no-renames", "--diff-filter=D", "HEAD"),
      ...repository.records(
        "log",
        "-z",
        "--name-only",
        "--no-renames",
        "--diff-filter=D",
        "--format=",
        "--",
        ":(icase)*.keys",
      ),
    ];
    return removed.some((route) => foldName(basename(route)) === foldName(schemaName));
  });
  return found ?? false;
}
