import type { Position, Range } from "vscode-languageserver/node";
import type { TextDocument } from "vscode-languageserver-textdocument";
import type { Span } from "../../grammar/syntax.js";
import { type Examination, examine } from "../check/analyze.js";
import { SourceText } from "../diagnostics/source-text.js";

/** One version of an open schema, and the way between its offsets and the editor's positions. */
export class OpenSchema {
  static readonly #latest = new WeakMap<TextDocument, OpenSchema>();

  readonly examination: Examination;
  readonly #document: TextDocument;
  readonly #text: string;

  private constructor(document: TextDocument) {
    this.#document = document;
    this.#text = document.getText();
    this.examination = examine(new SourceText(document.uri, this.#text));
  }

  /** Checks the document again only if it has changed. */
  static of(document: TextDocument): OpenSchema {
    const known = OpenSchema.#latest.get(document);
    if (known && known.#text === document.getText()) return known;
    OpenSchema.#latest.set(document, new OpenSchema(document));
    return OpenSchema.#latest.get(document)!;
  }

  get uri(): string {
    return this.#document.uri;
  }

  /** The length of a byte-order mark, which the editor counts and the compiler does not. */
  get #mark(): number {
    return this.#text.length - this.examination.source.text.length;
  }

  offsetAt(position: Position): number {
    return Math.max(0, this.#document.offsetAt(position) - this.#mark);
  }

  rangeOf({ start, end }: Span): Range {
    return { start: this.#document.positionAt(start + this.#mark), end: this.#document.positionAt(end + this.#mark) };
  }
}
