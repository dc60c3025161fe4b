import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Failure } from "./failure.js";
import { isWithin, placeOf, realPath, routeTo, upFrom } from "./paths.js";

/** git sets these for its hooks. They name the hook's repository, and would mislead git in any other folder. */
const HOOK_VARIABLES = /^GIT_(DIR|WORK_TREE|COMMON_DIR|INDEX_FILE|PREFIX|IMPLICIT_WORK_TREE|OBJECT_DIRECTORY)$/;

/** git's own words for why it refused, or why it could not be run. */
export class GitFailure extends Failure {}

/** Arguments go to git as they are, through no shell. */
function runGit(cwd: string, args: string[], location: NodeJS.ProcessEnv): Buffer {
  const inherited = Object.entries(process.env).filter(([name]) => !HOOK_VARIABLES.test(name));
  const env = { ...Object.fromEntries(inherited), ...location };
  const { status, stdout, stderr, error } = spawnSync("git", args, { cwd, env, maxBuffer: 2 ** 30 });
  if (error) throw new GitFailure(`cannot run git: ${error.message}`);
  if (status !== 0)
    throw new GitFailure(
      `git: ${stderr
        .toString()
        .trim()
        .replace(/\s*\n\s*/g, " ")}`,
    );
  return stdout;
}

/** Null where git refuses. */
export function orNull<Result>(ask: () => Result): Result | null {
  try {
    return ask();
  } catch (error) {
    if (error instanceof GitFailure) return null;
    throw error;
  }
}

const withoutLineEnd = (output: Buffer): string => output.toString().replace(/\r?\n$/, "");

export class Repository {
  /** The top of the working tree. */
  readonly root: string;
  readonly #location: NodeJS.ProcessEnv;

  private constructor(root: string, location: NodeJS.ProcessEnv) {
    this.root = realPath(root);
    this.#location = location;
  }

  /** The repository that holds a path, which need not exist. Throws `GitFailure` if none does. */
  static holding(path: string): Repository {
    const folder = upFrom(path).find((candidate) => existsSync(join(candidate, "/")))!;
    const top = (cwd: string, location: NodeJS.ProcessEnv): Repository =>
      new Repository(withoutLineEnd(runGit(cwd, ["rev-parse", "--show-toplevel"], location)), location);
    try {
      return top(folder, {});
    } catch (error) {
      // A repository that is kept apart from its files is known by the environment alone.
      const { GIT_DIR, GIT_WORK_TREE = "." } = process.env;
      const named =
        GIT_DIR && orNull(() => top(".", { GIT_DIR: resolve(GIT_DIR), GIT_WORK_TREE: resolve(GIT_WORK_TREE) }));
      if (named && isWithin(named.root, realPath(path))) return named;
      throw error;
    }
  }

  bytes(...args: string[]): Buffer {
    return runGit(this.root, args, this.#location);
  }

  line(...args: string[]): string {
    return withoutLineEnd(this.bytes(...args));
  }

  /** The output of a command that was given `-z`. */
  records(...args: string[]): string[] {
    return this.bytes(...args)
      .toString()
      .split("\0")
      .slice(0, -1);
  }

  commitOf(ref: string): string {
    return this.line("rev-parse", "--verify", "--end-of-options", `${ref}^{commit}`);
  }

  /** The repository of which this is a submodule. */
  superproject(): Repository | null {
    const root = this.line("rev-parse", "--show-superproject-working-tree");
    return root === "" ? null : new Repository(root, {});
  }

  /** Each submodule's folder, with the commit that the index has for it. */
  submodules(): Map<string, string> {
    const links = this.records("ls-files", "-z", "--stage").flatMap((record): [string, string][] => {
      const [, commit, route] = /^160000 (\w+) \d\t(.*)$/s.exec(record) ?? [];
      return route === undefined ? [] : [[join(this.root, route), commit!]];
    });
    return new Map(links);
  }

  /** The files and folders that git ignores. A folder stands for all that is in it. */
  ignored(): string[] {
    const routes = this.records("ls-files", "-z", "--others", "--ignored", "--exclude-standard", "--directory");
    return routes.map((route) => resolve(this.root, route));
  }
}

/** False also outside a repository. The path need not exist. */
export function isIgnoredByGit(path: string): boolean {
  const rule = orNull(() => {
    const repository = Repository.holding(dirname(path));
    return repository.line("check-ignore", "--", `./${routeTo(repository.root, placeOf(path))}`);
  });
  return rule !== null;
}
