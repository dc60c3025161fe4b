import type { Span } from "../../grammar/syntax.js";
import type { Diagnostic, Wording } from "./diagnostic.js";

/** A schema's text, and the way from offsets in it to lines and columns. */
export class SourceText {
  readonly file: string;
  readonly text: string;
  #lineStarts: number[] | undefined;

  constructor(file: string, text: string) {
    this.file = file;
    this.text = text.replace(/^\ufeff/, "");
  }

  private get lineStarts(): number[] {
    this.#lineStarts ??= [0, ...Array.from(this.text.matchAll(/\r\n?|\n/g), (found) => found.index + found[0].length)];
    return this.#lineStarts;
  }

  lineOf(offset: number): number {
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
