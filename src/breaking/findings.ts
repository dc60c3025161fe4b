import type { Diagnostic } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import type { Schema } from "../model.js";
import type { Change } from "./change.js";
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

/** The names given to `--allow`, each with whether it has passed a finding yet. */
export type Allowances = Map<string, boolean>;

/** The changes between two versions, each with its place and, where there is one, an example. */
export async function findChanges(old: Version, next: Version, allowed: Allowances = new Map()): Promise<Finding[]> {
  // An edit to an enum is met once for each column that names it. It breaks if it does so for any of them.
  const distinct = new Map<string, Change>();
  for (const found of compareSchemas(old.schema, next.schema)) {
    const change = withAllowance(found, allowed);
    const identity = `${change.inOld} ${change.span.start} ${change.wording.message}`;
    const earlier = distinct.get(identity);
    if (!earlier || (change.breaking && !earlier.breaking)) distinct.set(identity, change);
  }
  const changes = Array.from(distinct.values(), (change) => ({ ...change, witness: change.findWitness?.() }));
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

function withAllowance(change: Change, allowed: Allowances): Change {
  const name = change.subjects.find((subject) => allowed.has(subject));
  if (name === undefined) return change;
  allowed.set(name, true);
  return { ...change, breaking: false, wording: { ...change.wording, hint: `passed by --allow ${name}` } };
}
