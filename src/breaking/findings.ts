import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import type { Schema } from "../model.js";
import type { Example } from "./examples.js";
import { compareSchemas } from "./schemas.js";

export interface Version {
  source: SourceText;
  schema: Schema;
}

export interface Finding {
  diagnostic: Diagnostic & { example?: Example };
  source: SourceText;
}

/** The changes between two versions, each with its place and, where there is one, an example. */
export async function findChanges(old: Version, next: Version): Promise<Finding[]> {
  const seen = new Set<string>();
  // An edit to an enum is met once for each column that names it.
  const changes = compareSchemas(old.schema, next.schema).filter(({ inOld, span, wording }) => {
    const identity = `${inOld} ${span.start} ${wording.message}`;
    return !seen.has(identity) && seen.add(identity);
  });
  const witnesses = changes.flatMap((change) => change.witness ?? []);
  // Examples need the emitter, which takes longer to load than all else takes to run.
  const examples = witnesses.length > 0 ? (await import("./examples.js")).runWitnesses(witnesses) : undefined;
  return changes.map((change) => {
    const { source } = change.inOld ? old : next;
    const diagnostic = source.diagnose(change.span, change.wording, change.breaking ? "error" : "note");
    const example = change.witness && examples?.get(change.witness);
    return { diagnostic: example ? { ...diagnostic, example } : diagnostic, source };
  });
}
