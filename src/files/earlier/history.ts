// The schemas that a repository held at a git ref.
import { basename, dirname, join, resolve } from "node:path";
import { Failure } from "../failure.js";
import { isSchemaName } from "../find.js";
import { GitFailure, orNull, Repository } from "../git.js";
import { once } from "../once.js";
import { fromHere, isWithin, realPath, upFrom } from "../paths.js";
import { MANIFESTS } from "./packages.js";

/** As many as Linux follows. */
const MOST_LINKS = 40;

/** A whole repository at one commit, submodules included. Paths are where its files would lie in the working tree. */
export class Snapshot {
  readonly root: string;
  readonly schemas = new Map<string, () => Buffer>();
  /** Symbolic links, each with the way to read where it leads. */
  readonly links = new Map<string, () => Buffer>();
  /** Submodules that have changed since, and cannot be read as they were. */
  readonly unreadable = new Map<string, GitFailure>();
  /** The files that say which packages there are. */
  readonly manifests = new Map<string, () => Buffer>();

  constructor(repository: Repository, commit: string) {
    this.root = repository.root;
    this.#list(repository, commit, repository.root);
  }

  #list(repository: Repository, commit: string, root: string): void {
    for (const record of repository.records("ls-tree", "-r", "-z", "--full-tree", commit)) {
      const [, mode, object, route] = /^(\d+) \w+ (\w+)\t(.*)$/s.exec(record) as unknown as string[];
      const read = (): Buffer => repository.bytes("cat-file", "blob", object!);
      if (mode === "160000") this.#listSubmodule(repository, object!, join(root, route!));
      else if (mode === "120000") this.links.set(join(root, route!), read);
      else if (isSchemaName(route!)) this.schemas.set(join(root, route!), read);
      else if (MANIFESTS.includes(basename(route!))) this.manifests.set(join(root, route!), once(read));
    }
  }

  #listSubmodule(parent: Repository, commit: string, folder: string): void {
    const current = parent.submodules();
    // It may have been moved since.
    const holder = [folder, ...current.keys()]
      .map((candidate) => orNull(() => Repository.holding(candidate)))
      .find((candidate) => candidate && orNull(() => candidate.commitOf(commit)));
    const atFolder = Repository.holding(folder);
    // One that is not checked out and has not changed holds nothing to compare.
    if (!holder && current.get(folder) === commit && atFolder.root !== folder) return;
    try {
      this.#list(holder ?? atFolder, commit, folder);
    } catch (error) {
      if (!(error instanceof GitFailure)) throw error;
      this.unreadable.set(folder, error);
    }
  }

  /** Where a path led at this commit, through the links that it had then. */
  follow(path: string): string {
    let reached = path;
    for (let followed = 0; followed < MOST_LINKS; followed++) {
      const link = upFrom(reached).findLast((step) => this.links.has(step));
      if (link === undefined) break;
      reached = resolve(dirname(link), this.links.get(link)!().toString()) + reached.slice(link.length);
    }
    return reached;
  }
}

/** The snapshots of one ref, in as many repositories as the paths lead to. */
export class History {
  readonly ref: string;
  readonly #byRoot = new Map<string, Snapshot>();
  readonly #byFolder = new Map<string, Snapshot>();

  constructor(ref: string) {
    this.ref = ref;
  }

  get snapshots(): Snapshot[] {
    return [...this.#byRoot.values()];
  }

  /** Whether the ref names a commit in the repository that holds this folder. */
  isKnownIn(folder: string): boolean {
    return orNull(() => Repository.holding(folder).commitOf(this.ref)) !== null;
  }

  /** The snapshot that says what this folder held. Throws where there is none: that is never "nothing". */
  of(folder: string): Snapshot {
    const real = realPath(folder);
    if (!this.#byFolder.has(real)) this.#byFolder.set(real, this.#find(real));
    return this.#byFolder.get(real)!;
  }

  #find(folder: string): Snapshot {
    try {
      const candidates = [Repository.holding(folder)];
      // The ref is one of the repository that the command runs in, which records the commit of each submodule.
      while (!isWithin(candidates[0]!.root, realPath("."))) {
        const outer = candidates[0]!.superproject();
        if (outer === null) break;
        candidates.unshift(outer);
      }
      const repository = candidates.find((one) => orNull(() => one.commitOf(this.ref))) ?? candidates[0]!;
      if (!this.#byRoot.has(repository.root)) {
        this.#byRoot.set(repository.root, new Snapshot(repository, repository.commitOf(this.ref)));
      }
      return this.#byRoot.get(repository.root)!;
    } catch (error) {
      if (!(error instanceof GitFailure)) throw error;
      const where = `for ${fromHere(folder) === "." ? basename(folder) : fromHere(folder)}`;
      throw new Failure(
        `--against ${this.ref} is no file, folder or git ref ${where} (in a shallow clone, fetch it first): ${error.message}`,
      );
    }
  }
}
