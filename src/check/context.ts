import type { IntegerNode, NameNode, Span } from "../../grammar/syntax.js";
import { errors } from "../diagnostics/catalogue.js";
import type { Problem, Wording } from "../diagnostics/diagnostic.js";
import type { SourceText } from "../diagnostics/source-text.js";
import { LIMITS } from "../limits.js";
import type { RowField } from "../model.js";

/** Collects one schema's errors, and holds the checks that several declarations share. */
export class CheckContext {
  readonly problems: Problem[] = [];
  /** What is allowed, but most likely not meant. */
  readonly notes: Problem[] = [];
  readonly source: SourceText;
  /** Each field passes through it, before any key is made of it. */
  readonly editField: (field: RowField) => RowField;

  constructor(source: SourceText, editField = (field: RowField): RowField => field) {
    this.source = source;
    this.editField = editField;
  }

  report(span: Span, wording: Wording): null {
    this.problems.push({ ...wording, span: spanOf(span) });
    return null;
  }

  note(span: Span, wording: Wording): void {
    if (this.notes.length < LIMITS.diagnostics) this.notes.push({ ...wording, span: spanOf(span), severity: "note" });
  }

  /** Whether the name is new in its scope. */
  declare(scope: Map<string, Span>, name: NameNode): boolean {
    if (name.text.length > LIMITS.nameLength) {
      this.report(name, errors.tooLarge("characters in a name", LIMITS.nameLength, "shorten it"));
    }
    const earlier = scope.get(name.text);
    if (earlier)
      this.report(
        name,
        errors.duplicateName(name.text, this.source.lineOf(earlier.start), this.elsewhere(earlier, name)),
      );
    else scope.set(name.text, name);
    return !earlier;
  }

  /** For a message at `here` about `other`: the words that name its file, if that is another. */
  elsewhere(other: Span, here: Span): string {
    const { source } = this.source.locate(other);
    return source === this.source.locate(here).source ? "" : ` in ${source.file}`;
  }

  /** A literal from `least` to 2^53 - 1, or null after an error. */
  safeInteger(node: IntegerNode, what: string, least: number): number | null {
    if (node.value === null) return null;
    if (node.value >= least && node.value <= Number.MAX_SAFE_INTEGER) return Number(node.value);
    return this.report(node, errors.outOfRange(what, `from ${least} to ${Number.MAX_SAFE_INTEGER}`));
  }
}

export function spanOf({ start, end }: Span): Span {
  return { start, end };
}

/** The empty span at the end of another, where a fix adds text. */
export function justAfter({ end }: Span): Span {
  return { start: end, end };
}
