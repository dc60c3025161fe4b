import { type Dirent, readdirSync, statSync } from "node:fs";
import { join, relative } from "node:path";
import { globSync } from "tinyglobby";
import { EXCLUDE_IT, SETTINGS_FILE } from "../diagnostics/catalogue.js";
import { Failure, io, reasonFor } from "./failure.js";
import { isIgnoredByGit } from "./git.js";
import { isWithin, realPath, routeTo } from "./paths.js";

export function isSchemaName(path: string): boolean {
  return /\.keys$/i.test(path);
}

/** Whether any search of a folder passes over an entry of this name. */
function isHidden(name: string): boolean {
  return name === "node_modules" || name.startsWith(".");
}

/** Whether a search of the folder would come to this path. */
export function isReached(folder: string, path: string): boolean {
  return isWithin(folder, path) && !routeTo(folder, path).split("/").some(isHidden);
}

export function isFolder(path: string): boolean {
  return io(`read ${path}`, () => statSync(path).isDirectory());
}

export interface Listing {
  /** In an order that no locale changes. */
  files: string[];
  /** Closed folders and broken links, which may hide more such files. Not those that git ignores, such as a database's. */
  unreadable: { path: string; reason: string }[];
}

/** What lies below a folder under a name that passes `wanted`. */
export function listingOf(folder: string, wanted: (name: string) => boolean): Listing {
  const unreadable: Listing["unreadable"] = [];
  const note = (absolute: string, error: unknown): void => {
    const path = join(folder, relative(folder, absolute));
    if (!isIgnoredByGit(path)) unreadable.push({ path, reason: reasonFor(error) });
  };
  const noteIfBroken = (link: string): void => {
    try {
      statSync(link);
    } catch (error) {
      note(link, error);
    }
  };
  // The search itself passes over errors without a word, so it reads folders through this.
  const entriesOf = (path: string): Dirent[] => {
    try {
      const entries = readdirSync(path, { withFileTypes: true });
      const links = entries.filter((entry) => entry.isSymbolicLink());
      for (const { name } of links) if (wanted(name) && !isHidden(name)) noteIfBroken(join(path, name));
      return entries;
    } catch (error) {
      // A folder that has gone meanwhile hides nothing.
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") note(path, error);
      return [];
    }
  };
  const fs = { readdirSync: entriesOf as unknown as typeof readdirSync };
  const files = globSync("**/*", { cwd: folder, ignore: "**/node_modules/**", fs })
    .filter((route) => wanted(route.slice(route.lastIndexOf("/") + 1)))
    .sort()
    .map((route) => join(folder, route));
  return { files, unreadable };
}

/** All such files that are not skipped. It fails where it could not look. `isSkipped` stands for a project's `exclude`. */
export function filesIn(
  folder: string,
  wanted: (name: string) => boolean,
  isSkipped?: (path: string) => boolean,
): string[] {
  const { files, unreadable } = listingOf(folder, wanted);
  const first = unreadable.find(({ path }) => !isSkipped?.(path));
  const remedy = isSkipped ? `; to leave it out, ${EXCLUDE_IT}` : "";
  if (first) throw new Failure(`cannot read ${first.path}: ${first.reason}${remedy}`);
  return files.filter((file) => !isSkipped?.(file));
}

export function isInputName(name: string): boolean {
  return isSchemaName(name) || name === SETTINGS_FILE;
}

/** Each file once, however many links lead to it. */
export function distinctFiles(files: string[]): string[] {
  const found = new Map<string, string>();
  for (const file of files) if (!found.has(realPath(file))) found.set(realPath(file), file);
  return [...found.values()];
}

export function noSchemas(paths: string[]): Failure {
  return new Failure(`no .keys files in ${paths.map((path) => (path === "." ? "this folder" : path)).join(", ")}`);
}
