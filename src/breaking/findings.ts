import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import { attempt, type Decode, loadDecoders } from "../emit/load.js";
import type { Index, Schema } from "../model.js";
import { showHex, showKey } from "../values/show.js";
import { storedBytes, tableBytes } from "../values/stored.js";
import type { Change } from "./change.js";
import { compareSchemas } from "./schemas.js";

export interface Version {
  source: SourceText;
  schema: Schema;
}

export interface Example {
  /** The stored key, in hex. */
  bytes: string;
  was: string;
  now: string;
}

export interface Finding {
  diagnostic: Diagnostic & { example?: Example };
  source: SourceText;
}

/** A longer key would teach nothing more. */
const LONGEST_EXAMPLE = 20_000;

/** The changes between two versions, each with its place, and its example run through both generated codecs. */
export function findChanges(old: Version, next: Version): Finding[] {
  const changes = compareSchemas(old.schema, next.schema);
  const examples = changes.flatMap((change) => change.example ?? []);
  const writers = loadDecoders([...new Set(examples.map(({ writer }) => writer))]);
  const readers = loadDecoders([...new Set(examples.flatMap(({ reader }) => reader ?? []))]);
  const seen = new Set<string>();
  return changes.flatMap((change) => {
    // An edit to an enum is met once for each column that names it.
    const identity = `${change.inOld} ${change.span.start} ${change.wording.message}`;
    if (seen.has(identity)) return [];
    seen.add(identity);
    const { source } = change.inOld ? old : next;
    const diagnostic = source.diagnose(change.span, change.wording, change.breaking ? "error" : "note");
    const example = change.example && runExample(change.example, writers, readers);
    return { diagnostic: example ? { ...diagnostic, example } : diagnostic, source };
  });
}

function runExample(
  { writer, reader, values }: NonNullable<Change["example"]>,
  writers: Map<Index, Decode>,
  readers: Map<Index, Decode>,
): Example | undefined {
  if (values.some((value) => "size" in value && value.size > LONGEST_EXAMPLE)) return undefined;
  const columns = values.flatMap((value, position) => storedBytes(value, writer.columns[position]!));
  const bytes = Uint8Array.from([...tableBytes(writer.table), ...columns]);
  const was = `${writer.name} ${showKey(writers.get(writer)!(bytes))}`;
  let now = "read by no index";
  if (reader) {
    const outcome = attempt(() => readers.get(reader)!(bytes));
    now = outcome.error ? `refused: ${outcome.error.message}` : `read as ${reader.name} ${showKey(outcome.value)}`;
  }
  // A limit may leave only keys that the edit does not touch.
  return now === `read as ${was}` ? undefined : { bytes: showHex(bytes), was, now };
}
