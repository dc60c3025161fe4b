#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError, Option } from "commander";
import { Failure } from "../files/failure.js";
import { escapeControls } from "../runtime/errors.js";
import { complain, EXIT, type ExitCode } from "./reporter.js";

const { version } = createRequire(import.meta.url)("centimal/package.json") as { version: string };

const program = new Command("centimal")
  .description("Compiles .keys schemas into TypeScript codecs whose bytes sort as the values do.")
  .version(version)
  .showHelpAfterError("(see centimal --help)")
  .configureOutput({ outputError: (text, write) => write(text.split("\n").map(escapeControls).join("\n")) })
  .addHelpText("after", "\nExit status: 0 for success, 1 for a finding, 2 for a wrong call or a failure.")
  .exitOverride();

type Run = (args: string[], options: never) => ExitCode | Promise<ExitCode>;

/** Each command is loaded when called, since the emitter alone takes a while to load. */
function command(name: string, description: string, load: () => Promise<Run>): Command {
  return program
    .command(name)
    .description(description)
    .option("--json", "print the result as JSON")
    .action(async (args: string[], options: object) => {
      process.exitCode = await (await load())(args, options as never);
    });
}

function schemaCommand(name: string, description: string, load: () => Promise<Run>): Command {
  return command(name, description, load).argument("[paths...]", "schema files, or folders to search", ["."]);
}

const addStores = (list: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...list.split(",").map((name) => name.trim()),
];

schemaCommand(
  "generate",
  "write a TypeScript module for each schema",
  async () => (await import("./generate.js")).generate,
)
  .option("--out <dir>", "the output folder", "generated")
  .option("--store <names>", "also write adapters: lmdb, level, indexeddb, redis, etcd", addStores)
  .option("--check", "write nothing, and fail if the output is not up to date")
  .addOption(new Option("--watch", "generate again on every change").conflicts("check"));

schemaCommand("check", "report errors in schemas", async () => (await import("./check.js")).check);

schemaCommand("format", "give schemas the canonical layout", async () => (await import("./format.js")).format).option(
  "--check",
  "write nothing, and fail if a schema is not formatted",
);

schemaCommand(
  "breaking",
  "find edits that would ruin stored keys",
  async () => (await import("./breaking.js")).breaking,
).requiredOption("--against <path or ref>", "the earlier version: a file, a folder or a git ref");

command("inspect", "explain keys byte by byte", async () => (await import("./inspect.js")).inspect)
  .argument("[hex...]", "keys in hex; without any, one a line on standard input")
  .option("--schema <file>", "name the index and the columns")
  .option("--index <name>", "read the keys as those of this index");

function crash(error: unknown): void {
  if (error instanceof Failure) complain(error.message);
  else console.error("centimal: internal error\n", error);
  process.exit(EXIT.failure);
}

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || crash(error));
process.on("uncaughtException", crash);

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.success : EXIT.failure;
  else crash(error);
}
