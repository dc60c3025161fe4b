// Git has no `node_modules`, so a package's file is looked up as it is today. This tells when that may be another than it was.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { io } from "../failure.js";
import { upFrom } from "../paths.js";

export const MANIFESTS = [
  "package.json",
  "package-lock.json",
  "npm-shrinkwrap.json",
  "pnpm-lock.yaml",
  "yarn.lock",
  "bun.lock",
  "deno.lock",
];

/** By their paths, as they were at a commit. */
type Manifests = ReadonlyMap<string, () => Buffer>;

/** Whether another release of an installed package may have been there. */
export function mayHaveHadOtherRelease(manifests: Manifests, name: string): boolean {
  const mentions = [`"${name}"`, `node_modules/${name}"`, `${name}@`];
  return [...manifests].some(([path, read]) => hasLostPassage(path, read, mentions));
}

/** Whether a package's name for a file may have led to another. `paths` are the file and its importer. */
export function mayHaveLedElsewhere(manifests: Manifests, paths: string[]): boolean {
  const nearest = paths.map((path) =>
    upFrom(path)
      .map((folder) => join(folder, "package.json"))
      .find((one) => manifests.has(one)),
  );
  return nearest.some((path) => path && hasLostPassage(path, manifests.get(path)!, ['"exports"', '"imports"']));
}

function hasLostPassage(path: string, readEarlier: () => Buffer, mentions: string[]): boolean {
  const today = existsSync(path) ? io(`read ${path}`, () => readFileSync(path, "utf8")) : "";
  const kept = new Set(passagesOf(today, mentions));
  return passagesOf(readEarlier().toString(), mentions).some((line) => !kept.has(line));
}

/** Each line with one of the mentions, and those that are indented below it. That works for JSON and YAML alike. */
function passagesOf(text: string, mentions: string[]): string[] {
  let depth = Infinity;
  return text.split("\n").flatMap((line) => {
    const indent = line.search(/\S/);
    if (indent <= depth) depth = mentions.some((mention) => line.includes(mention)) ? indent : Infinity;
    return depth === Infinity ? [] : line.trim().replace(/,$/, "");
  });
}
