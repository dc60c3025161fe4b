import { spawnSync } from "node:child_process";
import { basename, dirname, join } from "node:path";
import { Failure } from "./failure.js";
import { isFolder, isSchemaName, isSkipped } from "./find.js";

export interface CommittedFile {
  path: string;
  bytes: Buffer;
}

/** Arguments go to git as they are, through no shell. Null where git refuses. */
function git(folder: string, ...args: string[]): Buffer | null {
  const { status, stdout, error } = spawnSync("git", args, { cwd: folder, maxBuffer: 2 ** 28 });
  if (error) throw new Failure(`cannot run git: ${error.message}`);
  return status === 0 ? stdout : null;
}

/** The schemas that a folder held at a ref. For a file, those beside it, since it may have had another name. */
export function schemasAtRef(path: string, ref: string): CommittedFile[] {
  const recursive = isFolder(path);
  const folder = recursive ? path : dirname(path);
  const commit = git(folder, "rev-parse", "--verify", "--quiet", "--end-of-options", `${ref}^{commit}`)
    ?.toString()
    .trim();
  if (commit === undefined) {
    const inRepository = git(folder, "rev-parse", "--git-dir") !== null;
    const reason = inRepository ? "in a shallow clone, fetch it first" : `${basename(path)} is in no git repository`;
    throw new Failure(`--against ${ref} is no file, folder or git ref: ${reason}`);
  }
  const listing = git(folder, "ls-tree", "-z", ...(recursive ? ["-r"] : []), commit);
  if (listing === null) throw new Failure(`git cannot list ${folder} at ${ref}`);
  return listing
    .toString()
    .split("\0")
    .flatMap((entry) => {
      const [, object, name] = /^100\d+ blob (\w+)\t(.*)$/s.exec(entry) ?? [];
      if (name === undefined || !isSchemaName(name) || name.split("/").some(isSkipped)) return [];
      const bytes = git(folder, "cat-file", "blob", object!);
      if (bytes === null) throw new Failure(`git cannot read ${name} at ${ref}`);
      return { path: join(folder, name), bytes };
    });
}
