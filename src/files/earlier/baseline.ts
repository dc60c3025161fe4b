// The earlier schemas that `breaking` compares with: those of a file, a folder or a git ref.
import { existsSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import type { Analysis } from "../../check/analyze.js";
import { Failure } from "../failure.js";
import { distinctFiles, filesIn, isFolder, isSchemaName, noSchemas } from "../find.js";
import { importedPaths } from "../imports.js";
import { once } from "../once.js";
import { fromHere, isWithin, placeOf, realPath, upFrom } from "../paths.js";
import { loadSchema } from "../read.js";
import { liesLikeVersion, schemaOfVersion, versionsFolderOf } from "../versions.js";
import type { Workspace } from "../workspace.js";
import { loadAtRef } from "./at-ref.js";
import { History, type Snapshot } from "./history.js";

export interface Earlier {
  /** Where it lay. */
  path: string;
  load(): Analysis;
  /** Whether the paths of this run cover it, so that it is missed if it has no successor. */
  expected: boolean;
  /** The file that stands in its place today, if there is one. */
  today: string | null;
}

export interface Baseline {
  earlier: Earlier[];
  /** Today's schemas, each with the earlier one that stood in its place. */
  current: Map<string, Earlier | undefined>;
  /** Throws unless `earlier` is all that there was. Only then can a schema be called new. */
  requireComplete(): void;
}

export function baselineOf(workspace: Workspace, against: string): Baseline {
  return existsSync(against) ? fromFiles(workspace, against) : fromGit(workspace, against);
}

function fromFiles(workspace: Workspace, against: string): Baseline {
  const files = isFolder(against)
    ? distinctFiles(filesIn(against, isSchemaName)).filter((file) => !schemaOfVersion(file))
    : [against];
  if (files.length === 0) throw noSchemas([against]);
  const folders = workspace.paths.map((path) => (isFolder(path) ? path : dirname(path)));
  // A copy of a project is laid out from its root, and a copy of a folder from that folder.
  const bases = [...folders, ...workspace.groups.flatMap(({ project }) => project?.root ?? [])];
  const copies = new Set(files.map(realPath));
  // A copy of the old schemas may well lie inside the folder that is searched.
  const current = workspace.schemas.filter((file) => !copies.has(realPath(file)));
  const importedToday = once(() => new Set(current.flatMap(importedPaths).map(realPath)));
  const loadCopy = (path: string): Analysis => {
    const analysis = loadSchema(path);
    const shared = analysis.source.imported.find(({ source }) => importedToday().has(realPath(source.file)));
    if (shared === undefined) return analysis;
    throw new Failure(
      `${path} imports today's ${shared.source.file}, which would be compared with itself: give the copy its own, or compare with a git ref`,
    );
  };
  const byPlace = new Map<string, Earlier>();
  const earlier = files.map((path) => {
    const places = path === against ? [] : bases.map((base) => realPath(resolve(base, relative(against, path))));
    const today = places.find((place) => existsSync(place)) ?? null;
    const expected = path === against || places.some((place) => workspace.covers(place));
    const one: Earlier = { path, load: once(() => loadCopy(path)), expected, today };
    for (const place of places) if (!byPlace.has(place)) byPlace.set(place, one);
    return one;
  });

  const requireComplete = (): void => {
    if (!new History(against).isKnownIn(".")) return;
    throw new Failure(`--against ${against} is both a path and a git ref: write ./${against} or ${against}~0`);
  };
  if (current.length === 0 && workspace.schemas.length > 0) {
    requireComplete();
    throw new Failure(`--against ${against} holds the very schemas that are to be checked: name an earlier copy`);
  }
  return { earlier, current: new Map(current.map((file) => [file, byPlace.get(realPath(file))])), requireComplete };
}

function isVersionIn({ schemas }: Snapshot, path: string): boolean {
  return liesLikeVersion(path) && [...schemas.keys()].some((other) => versionsFolderOf(other) === dirname(path));
}

function fromGit(workspace: Workspace, ref: string): Baseline {
  const history = new History(ref);
  const known = new Map<string, Earlier>();
  const earlierAt = (snapshot: Snapshot, path: string): Earlier | undefined => {
    const read = snapshot.schemas.get(path);
    if (read && !known.has(path) && !isVersionIn(snapshot, path)) {
      const load = once(() => loadAtRef(history, snapshot, path));
      known.set(path, { path, load, expected: workspace.covers(path), today: existsSync(path) ? path : null });
    }
    return known.get(path);
  };
  /** What a path led to at the ref. A link may lead into another repository. */
  const follow = (snapshot: Snapshot, path: string): Earlier | undefined => {
    const reached = snapshot.follow(path);
    return earlierAt(isWithin(snapshot.root, reached) ? snapshot : history.of(dirname(reached)), reached);
  };

  for (const path of workspace.paths) history.of(isFolder(path) ? path : dirname(path));
  const current = new Map(
    workspace.schemas.map((file) => {
      // As it is written first: a link on the way may have led elsewhere at the ref.
      const snapshot = history.snapshots.find(({ root }) => isWithin(root, resolve(file)));
      const asWritten = snapshot && follow(snapshot, resolve(file));
      return [file, asWritten ?? follow(history.of(dirname(realPath(file))), realPath(file))];
    }),
  );
  for (const snapshot of history.snapshots) {
    for (const path of snapshot.schemas.keys()) earlierAt(snapshot, path);
    for (const link of snapshot.links.keys()) {
      const target = isSchemaName(link) && workspace.covers(link) ? follow(snapshot, link) : undefined;
      if (target && target.today === null) target.expected = true;
    }
  }

  const requireReadable = (matters: (folder: string) => boolean): void => {
    for (const [folder, { message }] of history.snapshots.flatMap(({ unreadable }) => [...unreadable])) {
      if (!matters(folder)) continue;
      throw new Failure(`cannot read the submodule ${fromHere(folder)} as it was at ${ref}, so fetch it: ${message}`);
    }
  };
  const inUse = new Set(workspace.schemas.flatMap((file) => upFrom(placeOf(file))));
  requireReadable((folder) => inUse.has(folder) || workspace.covers(join(folder, "any.keys")));
  return { earlier: [...known.values()], current, requireComplete: () => requireReadable(() => true) };
}
