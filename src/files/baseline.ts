import { existsSync } from "node:fs";
import { basename, relative, resolve } from "node:path";
import type { Analysis } from "../check/analyze.js";
import { findSchemas, isFolder, requireSchemas } from "./find.js";
import { schemasAtRef } from "./git.js";
import { analyzeBytes, loadSchema } from "./read.js";

/** One schema before and after. Either side may be missing. */
export interface Pair {
  old: Analysis | null;
  next: Analysis | null;
}

interface Earlier {
  analysis: Analysis;
  /** Where the file would be today, had it stayed in its place. */
  places: string[];
  /** Whether the caller asked about it. A mere neighbour of a named file is not missed when it has no successor. */
  expected: boolean;
}

function earlierSchemas(paths: string[], against: string): Earlier[] {
  const folders = paths.filter(isFolder);
  if (!existsSync(against)) {
    const committed = [...paths.filter((path) => !isFolder(path)), ...folders].flatMap((path) =>
      schemasAtRef(path, against).map(({ path: file, bytes }): [string, Earlier] => {
        const analysis = analyzeBytes(`${against}:${file}`, bytes);
        return [resolve(file), { analysis, places: [resolve(file)], expected: folders.includes(path) }];
      }),
    );
    return [...new Map(committed).values()];
  }
  if (!isFolder(against)) return [{ analysis: loadSchema(against), places: [], expected: true }];
  return requireSchemas([against]).map((file) => ({
    analysis: loadSchema(file),
    places: folders.map((folder) => resolve(folder, relative(against, file))),
    expected: folders.length > 0,
  }));
}

function mayHaveMoved({ expected, places }: Earlier): boolean {
  return expected || places.some((place) => !existsSync(place));
}

function sharesIndex({ schema: old }: Analysis, { schema: next }: Analysis): boolean {
  const names = new Set(old?.indexes.map(({ name }) => name));
  return next?.indexes.some(({ name }) => names.has(name)) ?? false;
}

/** Pairs each schema with its earlier version: by place, then by file name, then by an index that they share. */
export function pairSchemas(paths: string[], against: string): Pair[] {
  const earlier = new Set(earlierSchemas(paths, against));
  // A copy of the old schemas may well lie inside the folder that is searched.
  const copies = new Set(existsSync(against) ? [...earlier].map(({ analysis }) => resolve(analysis.source.file)) : []);
  const all = earlier.size > 0 ? findSchemas(paths) : requireSchemas(paths);
  const current = all.filter((file) => !copies.has(resolve(file)));
  const unpaired = new Set((current.length > 0 ? current : all).map(loadSchema));
  const oneAgainstOne = earlier.size === 1 && unpaired.size === 1;

  const fileName = ({ source }: Analysis): string => basename(source.file.replace(`${against}:`, ""));
  const rules: ((old: Earlier, next: Analysis) => boolean)[] = [
    (old, next) => old.places.includes(resolve(next.source.file)),
    (old, next) => fileName(old.analysis) === fileName(next),
    (old, next) => mayHaveMoved(old) && sharesIndex(old.analysis, next),
    (old) => oneAgainstOne && old.expected,
  ];
  const pairs: Pair[] = [];
  for (const rule of rules) {
    for (const next of unpaired) {
      const old = [...earlier].find((candidate) => rule(candidate, next));
      if (old === undefined) continue;
      pairs.push({ old: old.analysis, next });
      earlier.delete(old);
      unpaired.delete(next);
    }
  }
  return [
    ...pairs,
    ...[...unpaired].map((next) => ({ old: null, next })),
    ...[...earlier].filter(({ expected }) => expected).map(({ analysis }) => ({ old: analysis, next: null })),
  ];
}
