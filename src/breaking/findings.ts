import type { Diagnostic } from "../diagnostics/diagnostic.js";
import { FILE_START, type SourceText } from "../diagnostics/source-text.js";
import type { Schema } from "../model.js";
import { hasSameContents } from "../versions/contents.js";
import { lineageOf } from "../versions/lineage.js";
import { breaks } from "./catalogue.js";
import type { Change } from "./change.js";
import type { Example } from "./examples.js";
import { compareSchemas } from "./schemas.js";
import { editsNeedingEachRelease } from "./skipping.js";

export interface Version {
  source: SourceText;
  schema: Schema;
  /** The frozen ones that it has beside it. */
  versions?: readonly Version[] | undefined;
}

export interface Finding {
  diagnostic: Diagnostic & { example?: Example };
  source: SourceText;
}

/** The names given to `--allow`, each with whether it has passed a finding yet. */
export type Allowances = Map<string, boolean>;

/** The changes between two states of a schema, each with its place and, where there is one, an example. */
export async function findChanges(old: Version, next: Version, allowed: Allowances = new Map()): Promise<Finding[]> {
  const [had, has] = [old.versions ?? [], next.versions ?? []];
  const rewritten = had.flatMap((version, at): Finding[] => {
    if (has[at] && hasSameContents(version.schema, has[at].schema)) return [];
    const { source } = has[at] ?? next;
    return [
      {
        diagnostic: source.diagnose(FILE_START, (has[at] ? breaks.versionChanged : breaks.versionRemoved)(at + 1)),
        source,
      },
    ];
  });
  if (rewritten.length > 0) return rewritten;
  if (has.length === 0)
    return findingsOf(
      old,
      next,
      [...compareSchemas(old.schema, next.schema), ...editsNeedingEachRelease(old.schema, next.schema)],
      allowed,
    );

  // A store goes through each version that has been added. `freeze` has compared those with the ones before them.
  const reached = had.length || has.findLastIndex(({ schema }) => hasSameContents(schema, old.schema)) + 1;
  const findings: Finding[] = [];
  let before = old;
  for (const [at, version] of has.entries()) {
    if (at < reached) continue;
    const wasCompared = at > 0 && hasSameContents(before.schema, has[at - 1]!.schema);
    const changes = compareSchemas(before.schema, version.schema).map((change) =>
      wasCompared && change.breaking ? passed(change, `allowed when version ${at + 1} was frozen`) : change,
    );
    findings.push(...(await findingsOf(before, version, changes, allowed)));
    before = version;
  }
  const changes = compareSchemas(before.schema, next.schema);
  return [
    ...findings,
    ...(await findingsOf(before, next, [...changes, ...conflictsWithHistory(next, changes)], allowed)),
  ];
}

/** What is safe after the last version may not be after an earlier one, as a new field with the name of a dropped one. */
function conflictsWithHistory({ schema, versions }: Version, found: readonly Change[]): Change[] {
  if (hasSameContents(schema, versions!.at(-1)!.schema)) return [];
  const { refusals } = lineageOf([...versions!.map((version) => version.schema), schema]);
  return schema.tables.flatMap((table) => {
    const refusal = refusals.get(table);
    if (!refusal || found.some(({ breaking, subjects }) => breaking && subjects.includes(table.name))) return [];
    return { breaking: true, wording: breaks.refusedByStores(refusal), span: table.span, subjects: [table.name] };
  });
}

async function findingsOf(
  old: Version,
  next: Version,
  all: readonly Change[],
  allowed: Allowances,
): Promise<Finding[]> {
  // An edit to an enum is met once for each column that names it. It breaks if it does so for any of them.
  const distinct = new Map<string, Change>();
  for (const found of all) {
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
  return passed(change, `passed by --allow ${name}`);
}

function passed(change: Change, hint: string): Change {
  return { ...change, breaking: false, wording: { ...change.wording, hint } };
}
