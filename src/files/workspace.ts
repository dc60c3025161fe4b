// From the paths that a command is given to the schemas that it serves, each with the project that it belongs to.
import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { type Analysis, failed } from "../check/analyze.js";
import { SETTINGS_FILE } from "../diagnostics/catalogue.js";
import { Failure } from "./failure.js";
import { distinctFiles, filesIn, isFolder, isInputName, isReached, isSchemaName, noSchemas } from "./find.js";
import { importedPaths } from "./imports.js";
import { isWithin, realPath } from "./paths.js";
import { Project } from "./project.js";
import { schemaOfVersion, versionNamesIn, versionsFolderOnDisk } from "./versions.js";

/** The schemas that share their settings. */
export interface Group {
  /** Null for schemas that lie in no project. */
  project: Project | null;
  /** The files and folders that were searched, or named. */
  paths: string[];
  schemas: string[];
}

export interface Request {
  /** Files and folders. None stands for the project that holds `root`, or else for `root`. */
  paths: string[];
  /** The current folder, or Vite's root. */
  root: string;
  /** While watching, schemas and their folders come and go. */
  allowMissing?: boolean;
}

/** A version, or the folder of all, stands for its schema. A hook before a commit may well name one. */
function schemaMeantBy(path: string): string {
  return (
    schemaOfVersion(path) ??
    (existsSync(join(path, "1.keys")) ? schemaOfVersion(join(path, "1.keys")) : undefined) ??
    path
  );
}

export class Workspace {
  readonly #groups = new Map<string | undefined, Group>();
  readonly #projects = new Map<string, Project>();
  readonly #served = new Set<Project>();
  /** Each folder that was searched, with the test for what that search left out. */
  readonly #searches: { folder: string; skips(path: string): boolean }[] = [];
  readonly #request: Request;

  constructor(request: Request) {
    this.#request = request;
    const { paths, root } = request;
    const home = this.#projectAbove(root);
    if (paths.length > 0) for (const path of paths) this.#addNamed(schemaMeantBy(path), home);
    else if (home) this.#serve(home, isWithin(root, home.root) ? home.root : root);
    else this.#search(root, null);

    // A project may take schemas from outside its own folder.
    const claimed = new Set(this.groups.flatMap(({ project, schemas }) => (project ? schemas.map(realPath) : [])));
    for (const group of this.#groups.values()) {
      group.schemas = distinctFiles(group.schemas).filter((file) => group.project || !claimed.has(realPath(file)));
    }
  }

  get groups(): Group[] {
    return [...this.#groups.values()];
  }

  get paths(): string[] {
    return this.groups.flatMap(({ paths }) => paths);
  }

  get schemas(): string[] {
    return distinctFiles(this.groups.flatMap(({ schemas }) => schemas));
  }

  /** The settings files that have errors. A command reports them, and does nothing else. */
  get faults(): Analysis[] {
    const files = Array.from(this.#projects.values(), ({ file }) => file);
    return files.flatMap(({ source, diagnostics }) => (diagnostics.length > 0 ? failed(source, diagnostics) : []));
  }

  /** Everything whose change could change the result: for a watcher. */
  get inputs(): string[] {
    const settings = Array.from(this.#projects.values(), ({ file }) => file.source.file);
    const versions = this.schemas
      .map(versionsFolderOnDisk)
      .flatMap((folder) => [folder, ...versionNamesIn(folder).map((name) => join(folder, name))]);
    const imported = this.schemas.flatMap(importedPaths);
    return [...settings, ...this.paths, ...this.schemas, ...imported, ...versions].map((path) => resolve(path));
  }

  requireSchemas(): string[] {
    const { schemas } = this;
    if (schemas.length === 0) throw noSchemas(this.paths);
    return schemas;
  }

  /** Whether a search would have taken a schema at this path, had there been one. */
  covers(path: string): boolean {
    return this.#searches.some(({ folder, skips }) => {
      const asSearched = resolve(folder, relative(realPath(folder), path));
      return isReached(folder, asSearched) && !skips(asSearched);
    });
  }

  #projectAbove(path: string): Project | null {
    const root = Project.rootAbove(path);
    if (root === undefined) return null;
    if (!this.#projects.has(root)) this.#projects.set(root, new Project(root, this.#request.allowMissing ?? false));
    return this.#projects.get(root)!;
  }

  #groupOf(project: Project | null): Group {
    if (!this.#groups.has(project?.root)) this.#groups.set(project?.root, { project, paths: [], schemas: [] });
    return this.#groups.get(project?.root)!;
  }

  #addNamed(path: string, home: Project | null): void {
    const own = this.#projectAbove(path);
    if (own && own.root === resolve(path)) this.#serve(own, own.root);
    else {
      const isHomes = home?.paths.some((listed) => isWithin(listed, path) && !isWithin(home.root, listed));
      this.#add(path, isHomes ? home : (own ?? home));
    }
  }

  /** Serves a project's own paths, and each project that lies in `below`. */
  #serve(project: Project, below: string): void {
    if (this.#served.has(project)) return;
    this.#served.add(project);
    if (project.file.diagnostics.length > 0) return;
    for (const path of project.paths) this.#add(path, project);
    if (project.paths.some((path) => isWithin(path, below))) return;
    this.#serveAll(
      filesIn(below, (name) => name === SETTINGS_FILE, project.skipper(below)),
      project,
    );
  }

  /** Serves the outermost projects among these files, which then find those inside them. Gives their folders. */
  #serveAll(files: string[], outer: Project | null): string[] {
    const roots = files
      .filter((file) => basename(file) === SETTINGS_FILE)
      .map((file) => resolve(dirname(file)))
      .filter((root) => !outer || !isWithin(root, outer.root));
    const outermost = roots.filter((root) => !roots.some((other) => other !== root && isWithin(other, root)));
    for (const root of outermost) this.#serve(this.#projectAbove(root)!, root);
    return outermost;
  }

  #add(path: string, project: Project | null): void {
    if (this.#request.allowMissing && !existsSync(path)) this.#groupOf(project).paths.push(path);
    else if (isFolder(path)) this.#search(path, project);
    else if (!isSchemaName(path)) throw new Failure(`${path} is not a .keys file`);
    else {
      this.#groupOf(project).paths.push(path);
      this.#groupOf(project).schemas.push(path);
    }
  }

  #search(folder: string, project: Project | null): void {
    const group = this.#groupOf(project);
    const isSkipped = project?.skipper(folder) ?? (() => false);
    const found = filesIn(folder, isInputName, isSkipped);
    // A folder that a project lists is its own, even with a centimal.json in it.
    const inner = this.#serveAll(
      found.filter((file) => !project || resolve(dirname(file)) !== resolve(folder)),
      project,
    );
    const isInner = (path: string): boolean => inner.some((root) => isWithin(root, path));
    this.#searches.push({ folder, skips: (path) => isInner(path) || isSkipped(path) });
    group.paths.push(folder);
    group.schemas.push(...found.filter((file) => isSchemaName(file) && !isInner(file) && !schemaOfVersion(file)));
  }
}
