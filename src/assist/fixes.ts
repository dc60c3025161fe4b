import type { Span } from "../../grammar/syntax.js";
import type { Problem } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";

export interface QuickFix {
  title: string;
  span: Span;
  text: string;
}

export function quickFixes(problem: Problem, source: SourceText): QuickFix[] {
  return (problem.fixes ?? []).map(({ span = problem.span, text }) => {
    if (text !== "") return { title: `${span.start === span.end ? "Add" : "Change to"} ${text.trim()}`, span, text };
    const title = `Remove ${source.text.slice(span.start, span.end).trim()}`;
    // The space before it goes too, or the space after, so that no gap is left.
    const [before, after] = [source.text[span.start - 1], source.text[span.end]];
    if (before === " " && !/[\p{L}"]/u.test(after ?? ""))
      return { title, span: { ...span, start: span.start - 1 }, text };
    return {
      title,
      span: after === " " && /^[\s{(]?$/.test(before ?? "") ? { ...span, end: span.end + 1 } : span,
      text,
    };
  });
}
