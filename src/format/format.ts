import { isDoc } from "../../grammar/parse.js";
import type { Lexeme, SchemaNode } from "../../grammar/syntax.js";
import { countLeading } from "../tables/store/ranges.js";
import { type HasComment, type Piece, piecesOf } from "./pieces.js";

/** Keeps a comment of very many lines after a very long one from taking memory without bound. */
const LONGEST_SHIFT = 400;

/**
 * The canonical layout of a schema without errors. A comment inside a declaration moves to just after it. Without
 * `aligned`, nothing is padded to line up.
 */
export function formatSchema(tree: SchemaNode, source: string, aligned = true): string {
  const enums = new Set(tree.items.flatMap((item) => (item.kind === "enum" ? item.name.text.toLowerCase() : [])));
  const { comments } = tree;
  const commentsBefore = (offset: number): number =>
    countLeading(comments.length, (at) => comments[at]!.start < offset);
  const hasComment: HasComment = ({ start, end }) => commentsBefore(end) > commentsBefore(start);
  // The items of imported files lie past the end of this one.
  const pieces = tree.items
    .filter(({ start }) => start < source.length)
    .flatMap((item) => piecesOf(item, hasComment, { aligned, enums }));
  const elements = [...pieces, ...tree.comments].sort((a, b) => a.start - b.start);
  const leading = leadingComments(elements, source);
  const printer = new Printer(source, aligned);
  for (const element of elements) {
    if ("role" in element) printer.piece(element);
    else printer.comment(element, leading.has(element));
  }
  return printer.lines.map((line) => `${line}\n`).join("");
}

/** The block comments that speak of what follows them on their line, as that between the comma and `b` in `a, b`. */
function leadingComments(elements: (Piece | Lexeme)[], source: string): Set<Lexeme> {
  const leading = new Set<Lexeme>();
  let piece: Piece | undefined;
  let run: Lexeme[] = [];
  let separated = false;
  let reached = 0;
  for (const element of elements) {
    if (element.start < reached) continue;
    const gap = source.slice(reached, element.start);
    reached = element.end;
    if (/[,;\r\n]/.test(gap)) [run, separated] = [[], true];
    if ("role" in element) {
      // With no separator on either side, a comment between two entries stays with the first.
      if (element.role !== "closer" && (separated || piece?.role !== "entry")) for (const one of run) leading.add(one);
      [piece, run, separated] = [element, [], false];
    } else run.push(element);
  }
  return leading;
}

class Printer {
  readonly lines: string[] = [];
  readonly #source: string;
  readonly #aligned: boolean;
  /** How far into the source the printed elements reach. */
  #reached = 0;
  /** How many braces are open. */
  #depth = 0;
  /** Whether a blank line must, must not, or may come before the next line. */
  #blank: "always" | "never" | "as written" = "never";
  #lineTakesComment = false;
  #lastRole: Piece["role"] | undefined;

  constructor(source: string, aligned: boolean) {
    this.#source = source;
    this.#aligned = aligned;
  }

  piece(piece: Piece): void {
    if (piece.role === "closer") {
      this.#depth--;
      this.#blank = "never";
    }
    if (piece.role === "import" && this.#lastRole === "import") this.#blank = "as written";
    this.#lastRole = piece.role;
    this.#startLine(piece.text, piece.start);
    this.#reached = piece.end;
    this.#lineTakesComment = true;
    if (piece.role === "opener") {
      this.#depth++;
      this.#blank = "never";
    } else if (this.#depth === 0) this.#blank = "always";
  }

  comment(comment: Lexeme, leads: boolean): void {
    // A doc comment belongs to what follows it, so it never trails a line.
    const trails =
      this.#lineTakesComment && !leads && !isDoc(comment) && !/[\r\n]/.test(this.#gapBefore(comment.start));
    if (trails) this.lines[this.lines.length - 1] += " ";
    else this.#startLine("", comment.start);
    const [first, ...later] = comment.raw.trimEnd().split(/\r\n?|\n/);
    // The later lines of a block comment move as far as its first does.
    const shift = later.length > 0 && this.#aligned ? this.lines.at(-1)!.length - this.#columnOf(comment.start) : 0;
    this.lines[this.lines.length - 1] += first!;
    for (const line of later) this.lines.push(shifted(line, shift));
    this.#reached = Math.max(this.#reached, comment.end);
    this.#lineTakesComment = comment.raw.startsWith("/*");
  }

  #columnOf(offset: number): number {
    let start = offset;
    while (start > 0 && !"\r\n".includes(this.#source[start - 1]!)) start--;
    return offset - start;
  }

  #gapBefore(offset: number): string {
    return this.#source.slice(this.#reached, offset).replaceAll("\r\n", "\n");
  }

  #startLine(text: string, start: number): void {
    const written = /[\r\n][^\S\r\n]*[\r\n]/.test(this.#gapBefore(start));
    if (this.#blank === "always" || (this.#blank === "as written" && written)) this.lines.push("");
    this.lines.push("  ".repeat(this.#depth) + text);
    this.#blank = "as written";
  }
}

/** A line moved to the right, or to the left as far as its own indentation allows. */
function shifted(line: string, shift: number): string {
  if (line.trim() === "") return line;
  return shift >= 0
    ? " ".repeat(Math.min(shift, LONGEST_SHIFT)) + line
    : line.slice(Math.min(-shift, line.search(/\S/)));
}
