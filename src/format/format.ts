import { isDoc } from "../../grammar/parse.js";
import type { Lexeme, SchemaNode } from "../../grammar/syntax.js";
import { type Piece, piecesOf } from "./pieces.js";

/** The canonical layout of a schema without errors. A comment inside a declaration moves to just after it. */
export function formatSchema(tree: SchemaNode, source: string): string {
  let next = 0;
  const commentStart = (): number => tree.comments[next]?.start ?? Infinity;
  const pieces = tree.items.flatMap((item) => {
    while (commentStart() < item.start) next++;
    return piecesOf(item, commentStart() < item.end);
  });
  const printer = new Printer(source);
  for (const element of [...pieces, ...tree.comments].sort((a, b) => a.start - b.start)) {
    if ("role" in element) printer.piece(element);
    else printer.comment(element);
  }
  return printer.lines.map((line) => `${line}\n`).join("");
}

class Printer {
  readonly lines: string[] = [];
  readonly #source: string;
  /** How far into the source the printed elements reach. */
  #reached = 0;
  #inBody = false;
  /** Whether a blank line must, must not, or may come before the next line. */
  #blank: "always" | "never" | "as written" = "never";
  #lineTakesComment = false;

  constructor(source: string) {
    this.#source = source;
  }

  piece(piece: Piece): void {
    if (piece.role === "closer") {
      this.#inBody = false;
      this.#blank = "never";
    }
    this.#startLine(piece.text, piece.start);
    this.#reached = piece.end;
    this.#lineTakesComment = true;
    if (piece.role === "opener") this.#inBody = true;
    if (piece.role !== "entry") this.#blank = piece.role === "opener" ? "never" : "always";
  }

  comment(comment: Lexeme): void {
    const text = comment.raw.replace(/\r\n?/g, "\n").trimEnd();
    // A doc comment belongs to what follows it, so it never trails a line.
    const trails = this.#lineTakesComment && !isDoc(comment) && !/[\r\n]/.test(this.#gapBefore(comment.start));
    if (trails) this.lines[this.lines.length - 1] += ` ${text}`;
    else this.#startLine(text, comment.start);
    this.#reached = Math.max(this.#reached, comment.end);
    this.#lineTakesComment = text.startsWith("/*");
  }

  #gapBefore(offset: number): string {
    return this.#source.slice(this.#reached, offset).replaceAll("\r\n", "\n");
  }

  #startLine(text: string, start: number): void {
    const written = /[\r\n][^\S\r\n]*[\r\n]/.test(this.#gapBefore(start));
    if (this.#blank === "always" || (this.#blank === "as written" && written)) this.lines.push("");
    this.lines.push(this.#inBody ? `  ${text}` : text);
    this.#blank = "as written";
  }
}
