import { createRequire } from "node:module";
import { Command, CommanderError, Option } from "commander";
import { STORE_NAMES } from "../code/store-names.js";
import { escapeControls } from "../runtime/errors.js";
import { addDataCommands } from "./data/commands.js";
import { EXIT, type ExitCode, reportCrash } from "./reporter.js";

const { version } = createRequire(import.meta.url)("centimal/package.json") as { version: string };

type Action = (args: string[], options: never) => ExitCode | Promise<ExitCode>;

/** An option that takes a list, separated by commas, and may be repeated. */
function addNames(list: string, earlier: string[] = []): string[] {
  return [...earlier, ...list.split(",").map((name) => name.trim())];
}

/** Runs `centimal` with these arguments, and gives its exit status. */
export async function runCommand(argv: string[]): Promise<ExitCode> {
  let status: ExitCode = EXIT.success;
  const program = new Command("centimal")
    .description("Compiles .keys schemas into typed tables and key codecs for ordered stores.")
    .version(version)
    .showHelpAfterError("(see centimal --help)")
    .configureOutput({ outputError: (text, write) => write(text.split("\n").map(escapeControls).join("\n")) })
    .addHelpText(
      "after",
      "\nSettings come from the nearest centimal.json, and flags override them.\nExit status: 0 for success, 1 for a finding, 2 for a wrong call or a failure.",
    )
    .exitOverride();

  // Each command is loaded when called, since the emitter alone takes a while to load.
  const command = (name: string, description: string, load: () => Promise<Action>): Command =>
    program
      .command(name)
      .description(description)
      .option("--json", "print the result as JSON")
      .action(async (args: string[], options: object) => {
        status = await (await load())(args, options as never);
      });
  const schemaCommand: typeof command = (...definition) =>
    command(...definition).argument(
      "[paths...]",
      "schema files, or folders to search (default: the project, or this folder)",
    );

  const withOutputFlags = (taker: Command): Command =>
    taker
      .option("--out <dir>", "the output folder (default: generated)")
      .option("--store <names>", `also write adapters: ${STORE_NAMES.join(", ")}`, addNames)
      .option("--language <ts|js>", "write TypeScript, or JavaScript with declarations (default: ts)")
      .option("--runtime <file>", "write the helpers once, to this file in the output folder, such as runtime.js")
      .option("--split", "put what is seldom run into files that are loaded when needed; it needs a runtime");

  withOutputFlags(program.command("init"))
    .description("write centimal.json and a first schema, and overwrite nothing")
    .option("--json", "print the result as JSON")
    .action(async (options: object) => {
      status = (await import("./init.js")).init(options);
    });

  withOutputFlags(
    schemaCommand("generate", "write a module for each schema", async () => (await import("./generate.js")).generate),
  )
    .option("--check", "write nothing, and fail if the output is not up to date")
    .addOption(new Option("--watch", "generate again on every change").conflicts("check"));

  schemaCommand("check", "report errors in schemas", async () => (await import("./check.js")).check).option(
    "--fix",
    "give a free number to each table and index that lacks one, and to each index of a table that shares one",
  );

  schemaCommand("format", "give schemas the canonical layout", async () => (await import("./format.js")).format).option(
    "--check",
    "write nothing, and fail if a schema is not formatted",
  );

  schemaCommand(
    "breaking",
    "find edits that would ruin stored keys",
    async () => (await import("./breaking.js")).breaking,
  )
    .requiredOption("--against <path or ref>", "the earlier version: a file, a folder or a git ref")
    .option("--allow <names>", "turn the findings on these indexes into notes", addNames);

  schemaCommand(
    "freeze",
    "keep each schema as its next version, before a release",
    async () => (await import("./freeze.js")).freeze,
  )
    .option("--check", "write nothing, and fail if a schema differs from its last version")
    .addOption(
      new Option("--allow <names>", "turn the findings on these indexes into notes")
        .argParser(addNames)
        .conflicts("check"),
    );

  command("inspect", "explain keys byte by byte", async () => (await import("./inspect.js")).inspect)
    .argument("[hex...]", "keys in hex; without any, one a line on standard input")
    .option("--schema <file>", "name the index and the columns")
    .option("--index <name>", "read the keys as those of this index");

  program
    .command("describe")
    .description("print a schema as JSON, for a program in another language")
    .argument("<schema>", "a schema file")
    .option("--examples <count>", "add so many keys for each index, as values and hex")
    .action(async (path: string, options: object) => {
      status = await (await import("./describe.js")).describe(path, options);
    });

  addDataCommands(program, (ended) => {
    status = ended;
  });

  program
    .command("lsp")
    .description("serve an editor over standard streams")
    .option("--stdio", "accepted, since editors pass it")
    // The library reads this from the arguments itself, and ends with that process.
    .addOption(new Option("--clientProcessId <id>").hideHelp())
    .action(async () => (await import("../lsp/server.js")).serve());

  try {
    await program.parseAsync(argv, { from: "user" });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT.success : EXIT.failure;
    reportCrash(error);
    return EXIT.failure;
  }
}
