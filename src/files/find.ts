import { realpathSync, statSync } from "node:fs";
import { isAbsolute, join, relative, sep } from "node:path";
import { globSync } from "tinyglobby";
import { Failure, io } from "./failure.js";

export function isSchemaName(path: string): boolean {
  return /\.keys$/i.test(path);
}

/** Whether a search of a folder passes over an entry of this name. */
export function isSkipped(name: string): boolean {
  return name === "node_modules" || name.startsWith(".");
}

export function isFolder(path: string): boolean {
  return io(`read ${path}`, () => statSync(path).isDirectory());
}

/** The schemas below a folder, as paths from it, in an order that no locale changes. */
export function schemasIn(folder: string): string[] {
  return globSync("**/*.keys", { cwd: folder, ignore: "**/node_modules/**", caseSensitiveMatch: false }).sort();
}

/** The files that these files and folders stand for, each once. */
export function findSchemas(paths: string[]): string[] {
  const found = new Map<string, string>();
  for (const path of paths) {
    const folder = isFolder(path);
    if (!folder && !isSchemaName(path)) throw new Failure(`${path} is not a .keys file`);
    for (const file of folder ? schemasIn(path).map((name) => join(path, name)) : [path]) {
      const real = io(`read ${file}`, () => realpathSync(file));
      if (!found.has(real)) found.set(real, file);
    }
  }
  return [...found.values()];
}

export function noSchemas(paths: string[]): Failure {
  return new Failure(`no .keys files in ${paths.map((path) => (path === "." ? "this folder" : path)).join(", ")}`);
}

export function requireSchemas(paths: string[]): string[] {
  const files = findSchemas(paths);
  if (files.length === 0) throw noSchemas(paths);
  return files;
}

/** Whether a search of `targets` would reach this path. A folder counts, as it may come to hold schemas. */
export function affectsSchemas(targets: string[], path: string, mayBeFolder: boolean): boolean {
  return targets.some((target) => {
    const route = relative(target, path);
    return (
      route === "" || (!isAbsolute(route) && !route.split(sep).some(isSkipped) && (mayBeFolder || isSchemaName(path)))
    );
  });
}
