#!/usr/bin/env node
import { runCommand } from "./program.js";
import { EXIT, reportCrash } from "./reporter.js";

function crash(error: unknown): void {
  reportCrash(error);
  process.exit(EXIT.failure);
}

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || crash(error));
process.on("uncaughtException", crash);

process.exitCode = await runCommand(process.argv.slice(2));
