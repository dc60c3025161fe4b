// Where the versions of a schema lie: those of db.keys are db.versions/1.keys and so on.
import { existsSync, lstatSync, readdirSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { io } from "./failure.js";
import { isFolder, isSchemaName } from "./find.js";
import { fromHere, realPath } from "./paths.js";

export function versionsFolderOf(schema: string): string {
  return schema.replace(/\.keys$/i, ".versions");
}

/** A schema that is a link has its versions beside the file that it leads to. */
export function versionsFolderOnDisk(schema: string): string {
  const isLink = lstatSync(schema, { throwIfNoEntry: false })?.isSymbolicLink();
  return versionsFolderOf(isLink ? fromHere(realPath(schema)) : schema);
}

/** It need not be a sound name: "2 copy.keys" is meant as a version, and is an error. */
export function isVersionName(name: string): boolean {
  return /^\d/.test(name) && isSchemaName(name);
}

export function liesLikeVersion(path: string): boolean {
  return isVersionName(basename(path)) && dirname(resolve(path)).endsWith(".versions");
}

/** The schema that this file is a version of, if it is one. In a folder without a schema, it is a schema like any other. */
export function schemaOfVersion(path: string): string | undefined {
  if (!liesLikeVersion(path)) return undefined;
  const around = join(dirname(path), "..");
  const isOwner = (name: string): boolean =>
    isSchemaName(name) && versionsFolderOf(name) === basename(dirname(resolve(path)));
  const owner = existsSync(around) ? io(`read ${around}`, () => readdirSync(around)).find(isOwner) : undefined;
  return owner && join(around, owner);
}

/** The names of the files in a folder of versions, which need not exist. */
export function versionNamesIn(folder: string): string[] {
  if (!lstatSync(folder, { throwIfNoEntry: false }) || !isFolder(folder)) return [];
  return io(`read ${folder}`, () => readdirSync(folder))
    .filter(isVersionName)
    .sort();
}

/** For schemas that look like versions whose own schema has been renamed. */
export function strayVersionWarnings(schemas: readonly string[]): string[] {
  const folders = new Set(schemas.filter(liesLikeVersion).map((path) => dirname(path)));
  return Array.from(folders, (folder) => {
    const schema = basename(resolve(folder)).replace(/versions$/, "keys");
    return `there is no ${schema} beside ${folder}, so its files count as schemas. If you have renamed that, rename the folder too`;
  });
}
