import { spawnSync } from "node:child_process";
import { resolve } from "node:path";

export const CLI = resolve("dist/src/cli/main.js");

export function run(command, args, options = {}) {
  const { status, stdout, stderr, error } = spawnSync(command, args, {
    encoding: "utf8",
    maxBuffer: 2 ** 27,
    ...options,
  });
  if (error) throw error;
  return { status, stdout, stderr };
}

/** Runs a program that has to succeed, and gives what it printed. */
export function succeed(command, args, options = {}) {
  const { status, stdout, stderr } = run(command, args, options);
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} ended with ${status}\n${stdout}${stderr}`);
  return stdout;
}

export const git = (cwd, ...args) =>
  succeed(
    "git",
    ["-c", "user.name=test", "-c", "user.email=test@example.invalid", "-c", "commit.gpgsign=false", ...args],
    { cwd },
  );

export const PATIENCE = { timeout: 60_000, interval: 50 };
