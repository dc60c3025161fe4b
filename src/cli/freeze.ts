import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Allowances, type Finding, findChanges } from "../breaking/findings.js";
import type { Analysis } from "../check/analyze.js";
import { asOneFile, importsNothing } from "../check/imports.js";
import { Failure, io } from "../files/failure.js";
import { wholeSchemas } from "../files/imports.js";
import { importedHistory, loadSchema } from "../files/read.js";
import { readSchemaBytes } from "../files/text.js";
import { versionsFolderOnDisk } from "../files/versions.js";
import { LIMITS } from "../limits.js";
import { hasSameContents } from "../versions/contents.js";
import { showFinding } from "./breaking.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say } from "./reporter.js";
import { inWorkspace } from "./workspace.js";

interface FreezeFlags extends CommonOptions {
  check?: boolean;
  allow?: string[];
}

/** A schema that differs from its last version, or has none. */
interface Draft {
  analysis: Analysis & { schema: object };
  /** Where its next version goes. */
  path: string;
}

export async function freeze(paths: string[], flags: FreezeFlags): Promise<ExitCode> {
  return inWorkspace(paths, flags, { files: [], findings: [] }, (workspace) => {
    const analyses = workspace.requireSchemas().map(loadSchema);
    const drafts = wholeSchemas(analyses).flatMap(draftOf);
    return flags.check ? checkDrafts(analyses, drafts, flags) : freezeDrafts(analyses, drafts, flags);
  });
}

function draftOf(analysis: Analysis): Draft[] {
  const { source, versions = [] } = analysis;
  const last = versions.at(-1);
  if (analysis.schema === null || (last && hasSameContents(analysis.schema, last.schema))) return [];
  return [{ analysis, path: join(versionsFolderOnDisk(source.file), `${versions.length + 1}.keys`) }];
}

function checkDrafts(analyses: Analysis[], drafts: Draft[], flags: FreezeFlags): ExitCode {
  const files = drafts.map(({ path }) => ({ path, status: "missing" }));
  const errors = report(flags, analyses, { files, findings: [] }, () => {
    for (const { source, versions } of drafts.map(({ analysis }) => analysis))
      say(`${source.file} ${versions ? `differs from version ${versions.length}` : "has no version"}`);
    if (drafts.length > 0) say("run centimal freeze, and commit what it writes");
    else sayFrozen(analyses);
  });
  return errors + drafts.length > 0 ? EXIT.finding : EXIT.success;
}

/** It writes all versions or none. */
async function freezeDrafts(analyses: Analysis[], drafts: Draft[], flags: FreezeFlags): Promise<ExitCode> {
  const allowed: Allowances = new Map(flags.allow?.map((name) => [name, false]));
  const findings: Finding[] = [];
  for (const { analysis } of drafts) {
    const { versions } = analysis;
    if (versions) findings.push(...(await findChanges({ ...versions.at(-1)!, versions }, analysis, allowed)));
    else findings.push(...abandonedHistory(analysis, allowed));
  }
  const breaks = findings.filter(({ diagnostic }) => diagnostic.severity === "error").length;
  const written = breaks === 0 && analyses.every(({ schema }) => schema) ? drafts : [];
  for (const [path, bytes] of written.map((draft) => [draft.path, bytesOf(draft)] as const)) {
    io(`write ${path}`, () => {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, bytes, { flag: "wx", flush: true });
    });
  }

  const files = written.map(({ path }) => ({ path, status: "wrote" }));
  const errors = report(flags, analyses, { files, findings: findings.map(({ diagnostic }) => diagnostic) }, () => {
    for (const finding of findings) showFinding(finding);
    for (const [name, used] of allowed) if (!used) say(`--allow ${name} passed nothing, so leave it out`);
    for (const { path } of files) say(`wrote ${path}`);
    if (files.length > 0) say("next, run centimal generate, and commit the version with the schema");
    if (breaks > 0)
      say(`${count(breaks, "breaking change")}, so nothing was frozen. Pass one that you mean with --allow`);
    if (drafts.length === 0) sayFrozen(analyses);
  });
  return errors + breaks > 0 ? EXIT.finding : EXIT.success;
}

/** A first version would shut out the stores that have had the versions of an imported file. */
function abandonedHistory(analysis: Analysis, allowed: Allowances): Finding[] {
  const note = analysis.diagnostics.find(({ code }) => code === "imported-versions");
  if (note === undefined) return [];
  const { name } = importedHistory(analysis)!.table;
  if (!allowed.has(name)) return [{ diagnostic: { ...note, severity: "error" }, source: analysis.source }];
  allowed.set(name, true);
  return [];
}

/** A schema that imports nothing is copied byte for byte. */
function bytesOf({ analysis }: Draft): Buffer {
  const { source, tree } = analysis;
  if (importsNothing(tree)) return readSchemaBytes(source.file);
  const bytes = Buffer.from(asOneFile(analysis));
  if (bytes.length <= LIMITS.fileSize) return bytes;
  throw new Failure(`cannot freeze ${source.file}: as one file, it has more than ${LIMITS.fileSize} bytes`);
}

function sayFrozen(analyses: Analysis[]): void {
  if (analyses.every(({ schema }) => schema)) say(`${count(wholeSchemas(analyses).length, "schema")} already frozen`);
}
