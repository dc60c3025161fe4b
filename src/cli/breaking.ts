import { notes } from "../breaking/catalogue.js";
import { type Finding, findChanges } from "../breaking/findings.js";
import { render } from "../diagnostics/render.js";
import { FILE_START } from "../diagnostics/source-text.js";
import { type Pair, pairSchemas } from "../files/baseline.js";
import { shorten } from "../values/show.js";
import { type CommonOptions, count, EXIT, type ExitCode, report, say, wantsColour } from "./reporter.js";

export async function breaking(paths: string[], options: CommonOptions & { against: string }): Promise<ExitCode> {
  const pairs = pairSchemas(paths, options.against);
  const analyses = pairs.flatMap(({ old, next }) => [old, next]).filter((analysis) => analysis !== null);
  const findings = (await Promise.all(pairs.map(findingsOf))).flat();
  const breaks = findings.filter(({ diagnostic }) => diagnostic.severity === "error").length;
  const errors = report(options, analyses, { findings: findings.map(({ diagnostic }) => diagnostic) }, () => {
    for (const { diagnostic, source } of findings) {
      const { example } = diagnostic;
      const details = example
        ? [`stored key: ${shorten(example.bytes, 95)}`, `written as: ${example.was}`, `       now: ${example.now}`]
        : [];
      process.stdout.write(`${render(diagnostic, source, details, wantsColour(process.stdout))}\n`);
    }
    if (breaks > 0) say(count(breaks, "breaking change"));
    else if (analyses.every(({ schema }) => schema)) say(`no breaking changes against ${options.against}`);
  });
  return errors + breaks > 0 ? EXIT.finding : EXIT.success;
}

async function findingsOf({ old, next }: Pair): Promise<Finding[]> {
  if (old?.schema === null || next?.schema === null) return [];
  if (old === null)
    return [{ diagnostic: next!.source.diagnose(FILE_START, notes.newSchema(), "note"), source: next!.source }];
  return findChanges(old, next ?? { source: old.source, schema: { enums: [], indexes: [], reserved: [] } });
}
