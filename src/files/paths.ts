import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";

/** The path without symbolic links, as far as it exists. */
export function realPath(path: string): string {
  const absolute = resolve(path);
  if (existsSync(absolute)) return realpathSync(absolute);
  return dirname(absolute) === absolute ? absolute : join(realPath(dirname(absolute)), basename(absolute));
}

/** Like `realPath`, but a file that is itself a link stays where the link is. */
export function placeOf(file: string): string {
  return join(realPath(dirname(file)), basename(file));
}

/** The way from a folder to a path, with `/` between the parts on every system. */
export function routeTo(from: string, path: string): string {
  return relative(from, path).split(sep).join("/");
}

/** Whether the path is the folder, or lies below it. */
export function isWithin(folder: string, path: string): boolean {
  const route = routeTo(folder, path);
  return !isAbsolute(route) && !/^\.\.(\/|$)/.test(route);
}

/** As a message shows it: from the current folder. */
export function fromHere(path: string): string {
  return relative(".", path) || ".";
}

/** The path itself, and then each folder above it. */
export function upFrom(path: string): string[] {
  const absolute = resolve(path);
  return dirname(absolute) === absolute ? [absolute] : [absolute, ...upFrom(dirname(absolute))];
}

/** Names that differ in case alone are one file on macOS and Windows. */
export function foldName(name: string): string {
  return name.normalize().toLowerCase();
}
