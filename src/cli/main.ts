#!/usr/bin/env node
import { DATA_COMMANDS } from "./data/commands.js";
import { runCommand } from "./program.js";
import { cannotWrite, complain, EXIT, reportCrash } from "./reporter.js";

const args = process.argv.slice(2);
const runsUsersCode = DATA_COMMANDS.includes(args[0]!);

function crash(error: unknown): void {
  // A store's client may throw outside of any call, as when its connection breaks.
  if (runsUsersCode && error instanceof Error) complain(error.message);
  else reportCrash(error);
  process.exit(EXIT.failure);
}

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || crash(cannotWrite(error)));
process.on("uncaughtException", crash);

process.exitCode = await runCommand(args);

// The store's client is still open, and may keep the process alive. What was printed has to get out first.
if (runsUsersCode) {
  const streams = process.exitCode === EXIT.interrupted ? [process.stderr] : [process.stderr, process.stdout];
  for (const stream of streams) await new Promise((resolve) => stream.write("", resolve));
  process.exit();
}
