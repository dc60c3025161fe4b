import { basename } from "node:path";
import type { Analysis } from "../../check/analyze.js";
import type { Index } from "../../model.js";
import { wholeSchemas } from "../imports.js";
import { fromHere } from "../paths.js";
import { loadSchema } from "../read.js";
import type { Workspace } from "../workspace.js";
import { baselineOf, type Earlier } from "./baseline.js";

/** One schema before and after. Either side may be missing. */
export interface Pair {
  old: Analysis | null;
  next: Analysis | null;
}

export interface Pairing {
  pairs: Pair[];
  /** Schemas that are gone since, and that the paths of this run do not cover. */
  notCompared: string[];
}

const indexesOf = ({ schema }: Analysis): Index[] => schema?.indexes ?? [];

function sharesName(old: Analysis, next: Analysis): boolean {
  const names = new Set(indexesOf(next).map(({ name }) => name));
  return indexesOf(old).some(({ name }) => names.has(name));
}

/** A table number alone says little, since most schemas start at 1. */
function sharesNumberAndColumn(old: Analysis, next: Analysis): boolean {
  const marks = (analysis: Analysis): string[] =>
    indexesOf(analysis).flatMap(({ table, columns }) => columns.map(({ name }) => `${table} ${name}`));
  const nextMarks = new Set(marks(next));
  return marks(old).some((mark) => nextMarks.has(mark));
}

/** Pairs each schema with its earlier version: by place, and then by what a moved file still has of its old self. */
export function pairSchemas(workspace: Workspace, against: string): Pairing {
  const { earlier, current, requireComplete } = baselineOf(workspace, against);
  if (!earlier.some(({ expected }) => expected)) workspace.requireSchemas();
  const inPlace = new Map(Array.from(current, ([file, old]) => [loadSchema(file), old]));
  const placed = new Set(inPlace.values());
  const candidates = earlier.filter((old) => placed.has(old) || (old.today === null && old.expected));
  // A table may move between the files of one schema, so an imported file is compared as a part of its importer.
  const wholes = new Set([...wholeSchemas([...inPlace.keys()]), ...wholeSchemas(candidates.map((old) => old.load()))]);
  const parts = new Set(candidates.filter((old) => !wholes.has(old.load())));
  const left = new Set(earlier.filter((old) => !placed.has(old) && !parts.has(old)));
  const pairs: Pair[] = [];
  const unpaired = new Set<Analysis>();
  for (const [next, old] of inPlace) {
    if (old && !parts.has(old)) pairs.push({ old: old.load(), next });
    else if (wholes.has(next)) unpaired.add(next);
  }

  const oneAgainstOne =
    earlier.filter((old) => old.expected && !parts.has(old)).length === 1 && pairs.length + unpaired.size === 1;
  const sameName = (old: Earlier, next: Analysis): boolean => basename(old.path) === basename(next.source.file);
  const rules: ((old: Earlier, next: Analysis) => boolean)[] = [
    (old, next) => sameName(old, next) && sharesName(old.load(), next),
    (old, next) => sharesName(old.load(), next),
    sameName,
    (old, next) => sharesNumberAndColumn(old.load(), next),
    (old) => oneAgainstOne && old.expected,
  ];
  for (const rule of rules) {
    for (const next of unpaired) {
      const old = [...left].find((candidate) => candidate.today === null && rule(candidate, next));
      if (old === undefined) continue;
      pairs.push({ old: old.load(), next });
      left.delete(old);
      unpaired.delete(next);
    }
  }

  for (const next of unpaired) {
    const own = inPlace.get(next);
    const olds = own ? [own.load()] : earlier.flatMap((old) => movedPart(old, next) ?? []);
    if (olds.length === 0) requireComplete();
    pairs.push(...(olds.length > 0 ? olds : [null]).map((old) => ({ old, next })));
  }
  const gone = [...left].filter(({ today }) => today === null);
  return {
    pairs: [...pairs, ...gone.filter(({ expected }) => expected).map((old) => ({ old: old.load(), next: null }))],
    notCompared: gone.filter(({ expected }) => !expected).map(({ path }) => fromHere(path)),
  };
}

/** The indexes that have left an earlier schema, which is still there, for the new file `next`. */
function movedPart(old: Earlier, next: Analysis): Analysis | null {
  const before = old.load();
  if (before.schema === null || !sharesName(before, next)) return null;
  const stayed = new Set(old.today === null ? [] : indexesOf(loadSchema(old.today)).map(({ name }) => name));
  const arrived = new Set(indexesOf(next).map(({ name }) => name));
  const indexes = before.schema.indexes.filter(({ name }) => arrived.has(name) && !stayed.has(name));
  const tables = before.schema.tables.filter(({ key }) => indexes.includes(key.index));
  return indexes.length === 0
    ? null
    : { ...before, versions: [], schema: { ...before.schema, indexes, tables, reserved: [] } };
}
