import { text as readAll } from "node:stream/consumers";
import type { Analysis } from "../check/analyze.js";
import { Failure } from "../files/failure.js";
import { realPath } from "../files/paths.js";
import { Project } from "../files/project.js";
import { loadSchema } from "../files/read.js";
import { Workspace } from "../files/workspace.js";
import { explainBare } from "../inspect/bare.js";
import type { Explanation } from "../inspect/explanation.js";
import { parseHex } from "../inspect/hex.js";
import { renderExplanation } from "../inspect/render.js";
import type { Index } from "../model.js";
import { describe } from "../runtime/errors.js";
import { showHex } from "../values/show.js";
import { type CommonOptions, complain, EXIT, type ExitCode, report, wantsColour } from "./reporter.js";

interface InspectFlags extends CommonOptions {
  schema?: string;
  index?: string;
}

export async function inspect(args: string[], flags: InspectFlags): Promise<ExitCode> {
  const analyses = schemasFor(flags);
  if (flags.index !== undefined && analyses.length === 0) throw new Failure("--index needs --schema");
  if (analyses.some(({ schema }) => schema === null)) {
    report(flags, analyses, { keys: [] }, () => {});
    return EXIT.finding;
  }
  const indexes = distinctIndexes(analyses);
  const explain = analyses.length > 0 ? await explainerFor(indexes, flags.index) : explainBare;

  let unreadable = false;
  const keys = (await pastedKeys(args)).flatMap((pasted) => {
    const bytes = parseHex(pasted);
    if (typeof bytes !== "string") return { bytes, explanation: explain(bytes) };
    complain(`cannot read ${describe(pasted)}: ${bytes}`);
    unreadable = true;
    return [];
  });
  report(flags, [], { keys: keys.map(({ bytes, explanation }) => ({ bytes: showHex(bytes), ...explanation })) }, () => {
    const colour = wantsColour(process.stdout);
    process.stdout.write(
      keys.map(({ bytes, explanation }) => renderExplanation(bytes, explanation, colour)).join("\n"),
    );
  });
  if (unreadable) return EXIT.failure;
  return keys.some(({ explanation }) => explanation.fault) ? EXIT.finding : EXIT.success;
}

/** The schema that was named, or else those of the project that holds the current folder. */
function schemasFor({ schema }: InspectFlags): Analysis[] {
  if (schema !== undefined) return [loadSchema(schema)];
  if (Project.rootAbove(".") === undefined) return [];
  const { faults, schemas } = new Workspace({ paths: [], root: "." });
  return faults.length > 0 ? faults : schemas.map(loadSchema);
}

/** Each once, however many schemas import its file. */
function distinctIndexes(analyses: Analysis[]): Index[] {
  const placed = analyses.flatMap(({ source, schema }) =>
    schema!.indexes.map(
      (index) => [`${index.name} ${realPath(source.locate(index.span).source.file)}`, index] as const,
    ),
  );
  return [...new Map(placed).values()];
}

async function explainerFor(all: Index[], name: string | undefined): Promise<(bytes: Uint8Array) => Explanation> {
  const indexes = all.filter((index) => name === undefined || index.name === name);
  if (name !== undefined && indexes.length === 0) throw new Failure(`the schema has no index ${describe(name)}`);
  const { SchemaInspector } = await import("../inspect/with-schema.js");
  const inspector = new SchemaInspector(indexes);
  return (bytes) => inspector.explain(bytes);
}

/** A key an argument, or a key a line of standard input. */
async function pastedKeys(args: string[]): Promise<string[]> {
  // The shell splits a key that was pasted with spaces and without quotes.
  const split = args.every((arg) => /^(0x|\\x)?[\da-f]{1,2},?$/i.test(arg)) || /^<Buffer$/i.test(args[0] ?? "");
  if (args.length > 0) return split ? [args.join(" ")] : args;
  const keys = (await readAll(process.stdin)).match(/Uint8Array\(\d+\)\s*\[[^\]]*\]|\S[^\r\n]*/g);
  if (keys === null) throw new Failure("no key given: pass hex as arguments, or on standard input");
  return keys;
}
