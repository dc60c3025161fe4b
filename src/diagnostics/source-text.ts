import type { Span } from "../../grammar/syntax.js";
import type { Diagnostic, Wording } from "./diagnostic.js";

/** A file that a schema imports, at first hand or through others. */
export interface ImportedText {
  source: SourceText;
  /** The offset that its first character has in the schema. */
  start: number;
  /** The name by which it was first imported, with its quotes. */
  written: string;
  /** The name in that `import` of the schema's own file which leads to it. */
  via: Span;
}

/** A schema's text, and the way from offsets to files, lines and columns. Past its own text lie those that it imports. */
export class SourceText {
  readonly file: string;
  readonly text: string;
  /** In the order of their offsets. One offset lies between any two texts. */
  readonly imported: readonly ImportedText[];
  #lineStarts: number[] | undefined;

  constructor(file: string, text: string, imported: readonly ImportedText[] = []) {
    this.file = file;
    this.text = text.replace(/^\ufeff+/, "");
    this.imported = imported;
  }

  get files(): SourceText[] {
    return [this, ...this.imported.map(({ source }) => source)];
  }

  isOwn({ start }: Span): boolean {
    return start <= this.text.length;
  }

  importedAt(offset: number): ImportedText | undefined {
    return this.imported.findLast(({ start }) => start <= offset);
  }

  /** The file that holds a span, and the span within that. */
  locate({ start, end }: Span): { source: SourceText; span: Span } {
    const imported = this.importedAt(start);
    const shift = imported?.start ?? 0;
    return { source: imported?.source ?? this, span: { start: start - shift, end: end - shift } };
  }

  private get lineStarts(): number[] {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (found) => found.index + found[0].length)];
    return this.#lineStarts;
  }

  lineOf(offset: number): number {
    const imported = this.importedAt(offset);
    if (imported) return imported.source.lineOf(offset - imported.start);
    const starts = this.lineStarts;
    let low = 1;
    let high = starts.length;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (starts[middle - 1]! <= offset) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  lineText(line: number): string {
    return this.text.slice(this.lineStarts[line - 1], this.lineStarts[line]).replace(/\r?\n$|\r$/, "");
  }

  diagnose(span: Span, wording: Wording, severity: Diagnostic["severity"] = "error"): Diagnostic {
    const place = this.locate(span);
    if (place.source !== this) return place.source.diagnose(place.span, wording, severity);
    const line = this.lineOf(span.start);
    const endLine = this.lineOf(span.end);
    const column = span.start - this.lineStarts[line - 1]! + 1;
    const endColumn = span.end - this.lineStarts[endLine - 1]! + 1;
    const { code, message, hint } = wording;
    return { code, severity, message, hint, file: this.file, line, column, endLine, endColumn };
  }
}

export const FILE_START: Span = { start: 0, end: 0 };

export function byPlace(a: Diagnostic, b: Diagnostic): number {
  return a.line - b.line || a.column - b.column;
}
