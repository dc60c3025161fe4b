import { describeSchema } from "../describe/schema.js";
import { Failure } from "../files/failure.js";
import { isSchemaName } from "../files/find.js";
import { loadSchema } from "../files/read.js";
import { describe as quote } from "../runtime/errors.js";
import { EXIT, type ExitCode, escapeInJson, report } from "./reporter.js";

/** For all indexes together. With more, the output might not fit in one string. */
const MOST_EXAMPLES = 500_000;

export async function describe(path: string, flags: { examples?: string }): Promise<ExitCode> {
  if (!isSchemaName(path)) throw new Failure(`${path} is not a .keys file`);
  if (!/^\d+$/.test(flags.examples ?? "0")) throw new Failure(`--examples takes a count, got ${quote(flags.examples)}`);
  const analysis = loadSchema(path);
  report({}, [analysis], {}, () => {});
  const { schema } = analysis;
  if (schema === null) return EXIT.finding;

  const count = Number(flags.examples ?? 0);
  if (count * schema.indexes.length > MOST_EXAMPLES)
    throw new Failure(`--examples takes at most ${Math.floor(MOST_EXAMPLES / schema.indexes.length)} for this schema`);
  // Examples need the emitter, which takes a while to load.
  const examples = flags.examples
    ? (await import("../describe/examples.js")).examplesOf(schema.indexes, count)
    : undefined;
  const lines = JSON.stringify(describeSchema(schema, examples), null, 2).split("\n");
  process.stdout.write(`${lines.map(escapeInJson).join("\n")}\n`);
  return EXIT.success;
}
