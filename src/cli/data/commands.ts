// The commands that work on a store, through a module of the user's.
import { type Command, InvalidArgumentError } from "commander";
import type { ExitCode } from "../reporter.js";

export const DATA_COMMANDS = ["dump", "load", "migrate", "verify"];

function wholeNumber(text: string): number {
  if (/^\d{1,15}$/.test(text.trim())) return Number(text);
  throw new InvalidArgumentError("It takes a whole number.");
}

function addNumbers(list: string, earlier: number[] = []): number[] {
  return [...earlier, ...list.split(",").map(wholeNumber)];
}

export function addDataCommands(program: Command, setStatus: (status: ExitCode) => void): void {
  const command = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .argument("<module>", "a TypeScript or JavaScript file whose default export is the open db");
  const json = ["--json", "print the result as JSON"] as const;

  command("dump", "write a store's rows to standard output, as JSON Lines")
    .argument("[tables or indexes...]", "only the rows of these, each in its order, such as Orders.customer")
    .option("--where <json>", `a query on it, such as '{"customer":7}'`)
    .option("--limit <count>", "at most so many rows", wholeNumber)
    .option("--consistent", "give one state of a store that is in use, and hold it in memory for that")
    .action(async (path, from, flags) => setStatus(await (await import("./dump.js")).dump(path, from, flags)));

  command("load", "store the rows of a dump, and bring an old one up to date by the steps that the module exports")
    .argument("[file]", "the dump, or with --table the rows (default: standard input)")
    .option("--table <name>", "the file has plain rows of this table: one to a line, or in one JSON array")
    .option(
      "--schema <version>",
      "the version of the schema that the rows are from, if the dump does not say",
      wholeNumber,
    )
    .option(...json)
    .action(async (path, file, flags) => setStatus(await (await import("./load.js")).load(path, file, flags)));

  command("migrate", "bring a store in line with the schema, and run the steps that the module exports")
    .option("--dry-run", "write nothing, list what a real run would do, and fail where it would")
    .option("--add-only", "build what is new and take nothing away, so that the running release goes on")
    .option("--roll-back", "go back to this schema from a later one")
    .option("--drop <numbers>", "delete the tables that had these numbers, which have to be reserved", addNumbers)
    .option(...json)
    .action(async (path, flags) => setStatus(await (await import("./migrate.js")).migrate(path, flags)));

  command("verify", "compare a store's index entries with its rows")
    .option("--repair", "mend the entries that are out of step")
    .option(...json)
    .action(async (path, flags) => setStatus(await (await import("./verify.js")).verify(path, flags)));
}
