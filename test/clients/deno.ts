import { join, resolve } from "node:path";
import { succeed } from "../support/processes.js";

/** Runs Deno, which may fetch nothing, and gives what it printed. */
export function runDeno(cwd, command, ...args) {
  const env = { ...process.env, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", DENO_DIR: join(cwd, ".deno") };
  return succeed(resolve("test/clients/node_modules/.bin/deno"), [command, "--no-remote", ...args], { cwd, env });
}
