import type { Examination } from "../check/analyze.js";
import type { Problem } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";

/** The errors and notes that an editor marks in the schema's own file. */
export function ownProblems({ source, problems, notes }: Examination, more: readonly Problem[] = []): Problem[] {
  return [...more, ...problems, ...notes.filter(({ span }) => source.isOwn(span))].map((one) => inOwnFile(one, source));
}

/** An error in an imported file is shown at the import that leads to it. */
function inOwnFile(problem: Problem, source: SourceText): Problem {
  const { span, message, fixes = [] } = problem;
  const imported = source.importedAt(span.start);
  if (imported === undefined) return { ...problem, fixes: fixes.filter((fix) => source.isOwn(fix.span ?? span)) };
  const place = `${imported.source.file}, line ${source.lineOf(span.start)}`;
  return { ...problem, span: imported.via, message: `${place}: ${message}`, fixes: [] };
}
