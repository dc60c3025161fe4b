import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Location, Position, Range } from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Span } from "../../grammar/syntax.js";
import { type Examination, examine } from "../check/analyze.js";
import { ImportFailure, mayImport, noFiles, type SchemaFiles } from "../check/imports.js";
import { SourceText } from "../diagnostics/source-text.js";
import { filesOnDisk } from "../files/imports.js";
import { realPath } from "../files/paths.js";
import { readSchemaBytes } from "../files/text.js";

const UNSAVED = noFiles("this text lies in no folder yet", "save it");

const pathOf = (uri: string): string | undefined => (uri.startsWith("file:") ? fileURLToPath(uri) : undefined);

/** One version of an open schema, and the way between its offsets and the editor's positions. Later edits leave it alone. */
export class OpenSchema {
  static readonly #latest = new WeakMap<TextDocument, OpenSchema>();

  readonly #document: TextDocument;
  readonly #open: readonly TextDocument[];
  #examination: Examination | undefined;

  private constructor(document: TextDocument, open: readonly TextDocument[]) {
    this.#document = TextDocument.create(document.uri, document.languageId, document.version, document.getText());
    this.#open = open;
  }

  /** Gives the same object until the document changes, unless it imports: other files change unseen. `open` are all documents. */
  static of(document: TextDocument, open: readonly TextDocument[]): OpenSchema {
    const known = OpenSchema.#latest.get(document);
    if (known && known.#document.getText() === document.getText() && !mayImport(document.getText())) return known;
    OpenSchema.#latest.set(document, new OpenSchema(document, open));
    return OpenSchema.#latest.get(document)!;
  }

  /** It is made when first needed, since most versions are never asked about. */
  get examination(): Examination {
    this.#examination ??= examine(new SourceText(pathOf(this.uri) ?? this.uri, this.#document.getText()), this.#files);
    return this.#examination;
  }

  get uri(): string {
    return this.#document.uri;
  }

  /** A file that is open counts as it stands in the editor. */
  get #files(): SchemaFiles {
    if (pathOf(this.uri) === undefined) return UNSAVED;
    return filesOnDisk((file) => {
      const open = this.#documentOf(file);
      return open ? Buffer.from(open.getText()) : readSchemaBytes(file);
    });
  }

  #documentOf(file: string): TextDocument | undefined {
    return this.#open.find(({ uri }) => pathOf(uri) !== undefined && realPath(pathOf(uri)!) === realPath(file));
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

  /** For a span in any of the schema's files. */
  locationOf(anywhere: Span): Location {
    if (this.examination.source.isOwn(anywhere)) return { uri: this.uri, range: this.rangeOf(anywhere) };
    const { source, span } = this.examination.source.locate(anywhere);
    const uri = this.#documentOf(source.file)?.uri ?? pathToFileURL(resolve(source.file)).href;
    const other = TextDocument.create(uri, "keys", 0, source.text);
    return { uri, range: { start: other.positionAt(span.start), end: other.positionAt(span.end) } };
  }

  /** Where the file starts that an import of this one names. */
  startOfImport(specifier: string): Span | undefined {
    const { file, imported } = this.examination.source;
    try {
      const meant = this.#files.find(specifier, file);
      const found = imported.find(({ source }) => source.file === meant);
      return found && { start: found.start, end: found.start };
    } catch (error) {
      if (error instanceof ImportFailure) return undefined;
      throw error;
    }
  }
}
