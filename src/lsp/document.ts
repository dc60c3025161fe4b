import type { Position, Range } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Span } from "../../grammar/syntax.js";
import { type Examination, examine } from "../check/analyze.js";
import { SourceText } from "../diagnostics/source-text.js";

/** One version of an open schema, and the way between its offsets and the editor's positions. Later edits leave it alone. */
export class OpenSchema {
  static readonly #latest = new WeakMap<TextDocument, OpenSchema>();

  readonly #document: TextDocument;
  #examination: Examination | undefined;

  private constructor(document: TextDocument) {
    this.#document = TextDocument.create(document.uri, document.languageId, document.version, document.getText());
  }

  /** Gives the same object until the document changes. */
  static of(document: TextDocument): OpenSchema {
    const known = OpenSchema.#latest.get(document);
    if (known && known.#document.getText() === document.getText()) return known;
    OpenSchema.#latest.set(document, new OpenSchema(document));
    return OpenSchema.#latest.get(document)!;
  }

  /** It is made when first needed, since most versions are never asked about. */
  get examination(): Examination {
    this.#examination ??= examine(new SourceText(this.uri, this.#document.getText()));
    return this.#examination;
  }

  get uri(): string {
    return this.#document.uri;
  }

  /** The length of a byte-order mark, which the editor counts and the compiler does not. */
  get #mark(): number {
    return this.#document.getText().length - this.examination.source.text.length;
  }

  offsetAt(position: Position): number {
    return Math.max(0, this.#document.offsetAt(position) - this.#mark);
  }

  rangeOf({ start, end }: Span): Range {
    return { start: this.#document.positionAt(start + this.#mark), end: this.#document.positionAt(end + this.#mark) };
  }
}
