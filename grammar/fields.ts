import { EOF } from "chevrotain";
import { ColumnParser } from "./columns.js";
import { lexeme } from "./literals.js";
import type * as Syntax from "./syntax.js";
import { Integer, keywords, marks, Quoted, Word } from "./tokens.js";

/** How many objects in braces may lie within each other. It also keeps the parser's stack small. */
export const MAX_NESTING = 32;

/** The rules for the fields of a table. */
export class FieldParser extends ColumnParser {
  protected field = this.rule("field", (): Syntax.FieldNode => {
    const path = this.SUBRULE(this.path);
    this.take(marks.colon);
    const type = this.OR<Syntax.FieldNode["type"]>({
      ERR_MSG: "a type",
      DEF: [
        { GATE: () => !this.atKeyOnNextLine(), ALT: () => this.SUBRULE(this.type) },
        { ALT: () => this.SUBRULE(this.object) },
      ],
    });
    const suffixes = this.suffixes();
    const byDefault = this.OPTION3(() => {
      this.take(marks.equals);
      return this.SUBRULE(this.default);
    });
    const onUpdate = this.OPTION5({ GATE: () => !this.atName(), DEF: () => this.SUBRULE(this.onUpdate) });
    const was = this.OPTION4({
      GATE: () => !this.atName(),
      DEF: () => {
        this.take(keywords.was);
        return this.quotedField();
      },
    });
    const ending = { default: byDefault ?? null, onUpdate: onUpdate ?? null, was: was ?? null };
    return { kind: "field", path, type, ...suffixes, ...ending, ...this.documented(path.start) };
  });

  private object: () => Syntax.ObjectNode = this.rule("object", (): Syntax.ObjectNode => {
    const start = this.ACTION(() => this.LA(1).startOffset);
    if (!this.RECORDING_PHASE && this.nesting === MAX_NESTING) return this.skipObject();
    this.nesting++;
    try {
      const field = (): Syntax.FieldNode => this.SUBRULE<[], Syntax.FieldNode>(this.field);
      return { body: this.body(marks.colon, "a field", field, () => this.atKey()), ...this.spanFrom(start) };
    } finally {
      this.nesting--;
    }
  });

  private default = this.rule("default", (): Syntax.DefaultNode => {
    const start = this.ACTION(() => this.LA(1).startOffset);
    const written = (kind: Syntax.DefaultNode["kind"], text: string): Syntax.DefaultNode =>
      this.ACTION(() => ({ kind, text, raw: kind === "text" ? this.LA(0).image : text, ...this.spanFrom(start) }));
    return this.OR({
      ERR_MSG: "a default",
      DEF: [
        { ALT: () => written("number", this.take(Integer).image) },
        { GATE: () => !this.atName(), ALT: () => written("text", this.textFrom(this.take(Quoted)).text) },
        { GATE: () => !this.atName() && !this.atKeyOnNextLine(), ALT: () => written("word", this.take(Word).image) },
        { ALT: () => this.take(marks.openBracket) && this.take(marks.closeBracket) && written("list", "[]") },
        {
          GATE: () => this.ahead(2, marks.closeBrace),
          ALT: () => this.take(marks.openBrace) && this.take(marks.closeBrace) && written("object", "{}"),
        },
      ],
    });
  });

  private onUpdate = this.rule("onUpdate", (): Syntax.Span => {
    const start = this.take(keywords.on).startOffset;
    this.take(keywords.update);
    return this.spanFrom(start);
  });

  protected dropped = this.rule("dropped", (): Syntax.DroppedNode => {
    const start = this.take(keywords.reserved).startOffset;
    const names = [this.quotedField()];
    this.MANY({
      // After a comma, a quoted name may also start the next field.
      GATE: () => this.ahead(2, Quoted) && !this.ahead(3, marks.colon, marks.dot),
      DEF: () => {
        this.take(marks.comma);
        names.push(this.nameFrom(this.take(Quoted, 2)));
      },
    });
    return { kind: "reserved", names, ...this.documented(start) };
  });

  protected path = this.rule("path", (): Syntax.PathNode => {
    const parts = [this.SUBRULE(this.name)];
    this.MANY(() => {
      this.take(marks.dot);
      parts.push(this.SUBRULE2(this.name));
    });
    return { parts, ...this.spanFrom(parts[0]!.start) };
  });

  /** A choice of one, since only a choice can say in its own words what was expected. */
  protected quotedName(expected: string): Syntax.NameNode {
    return this.OR2({ ERR_MSG: expected, DEF: [{ ALT: () => this.nameFrom(this.take(Quoted)) }] });
  }

  private quotedField(): Syntax.NameNode {
    return this.quotedName("a field's name in quotes");
  }

  /** At one of a table's keys. An object that reaches one has lost its closing brace. */
  private atKey(): boolean {
    if (this.ahead(1, keywords.key)) return this.ahead(2, marks.openParen);
    return this.ahead(1, keywords.index, keywords.unique) && this.ahead(2, Word) && this.ahead(3, marks.equals);
  }

  /** Its first word must not pass for the type or the default that the line above lacks. */
  private atKeyOnNextLine(): boolean {
    return this.atLineStart() && this.atKey();
  }

  private skipObject(): Syntax.ObjectNode {
    const opener = lexeme(this.LA(1));
    this.faults.push({ kind: "nesting", ...opener });
    this.skipBraces(() => this.ahead(1, EOF));
    return { body: { entries: [], broken: true, opened: opener.end }, ...this.spanFrom(opener.start) };
  }
}
