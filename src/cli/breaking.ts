import { notes } from "../breaking/catalogue.js";
import { type Allowances, type Finding, findChanges } from "../breaking/findings.js";
import { render } from "../diagnostics/render.js";
import { FILE_START } from "../diagnostics/source-text.js";
import { type Pair, type Pairing, pairSchemas } from "../files/earlier/pairs.js";
import { EMPTY_SCHEMA } from "../model.js";
import { shorten } from "../values/show.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say, wantsColour } from "./reporter.js";
import { inWorkspace } from "./workspace.js";

interface BreakingFlags extends CommonOptions {
  against: string;
  allow?: string[];
}

export async function breaking(paths: string[], flags: BreakingFlags): Promise<ExitCode> {
  const nothing = { findings: [], compared: 0, notCompared: [] };
  return inWorkspace(paths, flags, nothing, (workspace) => judge(pairSchemas(workspace, flags.against), flags));
}

async function judge({ pairs, notCompared }: Pairing, flags: BreakingFlags): Promise<ExitCode> {
  const { against, allow = [] } = flags;
  const allowed: Allowances = new Map(allow.map((name) => [name, false]));
  const analyses = [...new Set(pairs.flatMap(({ old, next }) => [old, next]))].filter((analysis) => analysis !== null);
  const findings = (await Promise.all(pairs.map((pair) => findingsOf(pair, allowed)))).flat();
  const breaks = findings.filter(({ diagnostic }) => diagnostic.severity === "error").length;
  const compared = new Set(
    pairs.flatMap(({ old, next }) => (old?.schema && next?.schema !== null ? (next ?? old) : [])),
  ).size;

  const details = { findings: findings.map(({ diagnostic }) => diagnostic), compared, notCompared };
  const errors = report(flags, analyses, details, () => {
    for (const finding of findings) showFinding(finding);
    for (const path of notCompared)
      say(`not compared: ${path} is gone since ${against}, and the paths do not cover it`);
    for (const [name, used] of allowed) if (!used) say(`--allow ${name} passed nothing, so leave it out`);
    say(`compared ${count(compared, "schema")}`);
    if (breaks > 0) say(count(breaks, "breaking change"));
    else if (analyses.every(({ schema }) => schema)) say(`no breaking changes against ${against}`);
  });
  return errors + breaks > 0 ? EXIT.finding : EXIT.success;
}

export function showFinding({ diagnostic, source }: Finding): void {
  const { example } = diagnostic;
  const details = example
    ? [`stored key: ${shorten(example.bytes, 95)}`, `written as: ${example.was}`, `       now: ${example.now}`]
    : [];
  process.stdout.write(`${render(diagnostic, source, details, wantsColour(process.stdout))}\n`);
}

async function findingsOf({ old, next }: Pair, allowed: Allowances): Promise<Finding[]> {
  if (old?.schema === null || next?.schema === null) return [];
  if (old === null) {
    return [{ diagnostic: next!.source.diagnose(FILE_START, notes.newSchema(), "note"), source: next!.source }];
  }
  return findChanges(
    next ? old : { source: old.source, schema: old.schema },
    next ?? { source: old.source, schema: EMPTY_SCHEMA },
    allowed,
  );
}
