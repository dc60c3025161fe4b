// Builds of other commits, from git's history, for the benchmark and for tests that run a released engine.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";

const BUILDS = ".tmp/commits";

/** Runs a program that has to succeed. Its output is shown only in the error. */
export function runQuietly(command: string, args: string[], cwd: string): void {
  const { status, stdout, stderr, error } = spawnSync(command, args, { cwd, encoding: "utf8" });
  if (status !== 0) throw new Error(`\`${command} ${args.join(" ")}\` failed in ${cwd}:\n${error ?? stdout + stderr}`);
}

/** The full hash of a commit, a branch or a tag. */
export function commitHash(name: string): string {
  const args = ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`];
  const { status, stdout, error } = spawnSync("git", args, { encoding: "utf8" });
  if (error) throw error;
  if (status === 0) return stdout.trim();
  throw new Error(`This repository has no commit "${name}". If it is a shallow clone, run \`git fetch --unshallow\`.`);
}

/** The folder of a built commit, which is made on first use. It uses this checkout's packages, so it needs no network. */
export function builtCommit(name: string): string {
  const hash = commitHash(name);
  const folder = resolve(BUILDS, hash);
  if (existsSync(folder)) return folder;
  mkdirSync(BUILDS, { recursive: true });
  // It gets its name only when it is whole, so a build that was interrupted is never used.
  const draft = mkdtempSync(`${folder}-`);
  try {
    execFileSync("tar", ["-x", "-C", draft], { input: execFileSync("git", ["archive", hash], { maxBuffer: 2 ** 30 }) });
    symlinkSync(resolve("node_modules"), join(draft, "node_modules"), "junction");
    runQuietly("npm", ["run", "build"], draft);
    renameSync(draft, folder);
  } catch (error) {
    // Another process may have finished the same build first.
    if (!existsSync(folder)) throw error;
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}
