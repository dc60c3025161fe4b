import { statSync } from "node:fs";
import { join } from "node:path";
import { globSync } from "tinyglobby";
import { SETTINGS_FILE } from "../diagnostics/catalogue.js";
import { Failure, io } from "./failure.js";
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

/** The files below a folder whose names pass `wanted`, in an order that no locale changes. */
export function filesIn(folder: string, wanted: (name: string) => boolean): string[] {
  return globSync("**/*", { cwd: folder, ignore: "**/node_modules/**" })
    .filter((route) => wanted(route.slice(route.lastIndexOf("/") + 1)))
    .sort()
    .map((route) => join(folder, route));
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
