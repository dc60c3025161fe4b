import { text as readAll } from "node:stream/consumers";
import { Failure } from "../files/failure.js";
import { loadSchema } from "../files/read.js";
import { explainBare } from "../inspect/bare.js";
import type { Explanation } from "../inspect/explanation.js";
import { parseHex } from "../inspect/hex.js";
import { renderExplanation } from "../inspect/render.js";
import type { Schema } from "../model.js";
import { describe } from "../runtime/errors.js";
import { showHex } from "../values/show.js";
import { type CommonOptions, complain, EXIT, type ExitCode, report, wantsColour } from "./reporter.js";

interface InspectFlags extends CommonOptions {
  schema?: string;
  index?: string;
}

export async function inspect(args: string[], flags: InspectFlags): Promise<ExitCode> {
  if (flags.index !== undefined && flags.schema === undefined) throw new Failure("--index needs --schema");
  const analysis = flags.schema === undefined ? null : loadSchema(flags.schema);
  if (analysis?.schema === null) {
    report(flags, [analysis], { keys: [] }, () => {});
    return EXIT.finding;
  }
  const explain = analysis ? await explainerFor(analysis.schema, flags.index) : explainBare;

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

async function explainerFor(schema: Schema, name: string | undefined): Promise<(bytes: Uint8Array) => Explanation> {
  const indexes = schema.indexes.filter((index) => name === undefined || index.name === name);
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
