import type { IToken, TokenType } from "chevrotain";
import { lexeme, readIntegerLiteral, readName } from "./literals.js";
import { RecoveringParser } from "./recovery.js";
import type * as Syntax from "./syntax.js";
import { Integer, keywords, marks, Quoted, Word } from "./tokens.js";

/** The rules that indexes and tables share: types, modifiers, names and bodies. */
export class ColumnParser extends RecoveringParser {
  protected type = this.rule("type", (): Syntax.TypeNode => {
    const name = this.valueWord("a type");
    const args: Syntax.IntegerNode[] = [];
    let form: Syntax.TypeNode["form"] = "bare";
    this.OPTION(() => {
      this.take(marks.openParen);
      args.push(this.integer(1));
      form = "list";
      this.OPTION2(() => {
        this.OR2([
          {
            ALT: () => {
              this.take(marks.dots);
              form = "range";
              args.push(this.integer(2));
            },
          },
          { ALT: () => this.moreIntegers(args) },
        ]);
      });
      this.take(marks.closeParen);
    });
    return { name, form, args, ...this.spanFrom(name.start) };
  });

  protected list = this.rule("list", (): Syntax.ListNode => {
    const start = this.take(marks.openBracket).startOffset;
    const most = this.OPTION(() => this.integer(1)) ?? null;
    this.take(marks.closeBracket);
    return { most, ...this.spanFrom(start) };
  });

  protected modifier = this.rule("modifier", (): Syntax.ModifierNode => {
    const start = this.ACTION(() => this.LA(1).startOffset);
    const kind = this.OR2<Syntax.ModifierNode["kind"]>([
      { ALT: () => this.take(keywords.asc) && "direction" },
      { ALT: () => this.take(keywords.desc) && "direction" },
      {
        ALT: () => {
          this.take(keywords.nulls);
          this.OR3({
            ERR_MSG: '"first" or "last"',
            DEF: [{ ALT: () => this.take(keywords.first) }, { ALT: () => this.take(keywords.last) }],
          });
          return "nulls";
        },
      },
      {
        ALT: () => {
          this.take(keywords.collate);
          this.valueWord("a collation");
          return "collate";
        },
      },
      { ALT: () => this.take(keywords.raw) && "raw" },
    ]);
    return this.ACTION(() => ({ kind, value: this.LA(0).image.toLowerCase(), ...this.spanFrom(start) }));
  });

  /** What follows the type of a column or a field. */
  protected suffixes(): Pick<Syntax.ColumnNode, "list" | "nullable" | "modifiers"> {
    const list = this.OPTION2(() => this.SUBRULE(this.list)) ?? null;
    const nullable = this.OPTION(() => this.take(marks.question)) !== undefined;
    return { list, nullable, modifiers: this.modifiers() };
  }

  protected modifiers(): Syntax.ModifierNode[] {
    const modifiers: Syntax.ModifierNode[] = [];
    this.MANY({ GATE: () => !this.atName(), DEF: () => modifiers.push(this.SUBRULE(this.modifier)) });
    return modifiers;
  }

  /** The optional `= 7` after a name. */
  protected tableNumber(): Syntax.IntegerNode | null {
    return (
      this.OPTION(() => {
        this.take(marks.equals);
        return this.integer(1);
      }) ?? null
    );
  }

  protected limit(): Syntax.IntegerNode | null {
    const DEF = (): Syntax.IntegerNode => {
      this.take(keywords.limit);
      return this.integer(2);
    };
    return this.OPTION2({ GATE: () => !this.atName(), DEF }) ?? null;
  }

  protected name = this.rule("name", (): Syntax.NameNode => {
    const DEF = [{ ALT: () => this.take(Word) }, { ALT: () => this.take(Quoted) }];
    return this.nameFrom(this.OR({ ERR_MSG: "WORD", DEF }));
  });

  protected separator = this.rule("separator", (): void => {
    this.OR([{ ALT: () => this.take(marks.comma) }, { ALT: () => this.take(marks.semicolon) }]);
  });

  /** `endsEarly` tells of something that cannot stand in this body, but may follow it. */
  protected body<Entry>(
    sign: TokenType,
    entryName: string,
    entry: () => Entry,
    endsEarly: () => boolean = () => false,
  ): Syntax.Body<Entry> {
    const opened = this.take(marks.openBrace).startOffset + 1;
    const entries: Entry[] = [];
    const step = (): void => {
      this.OR({
        ERR_MSG: `${entryName} or "}"`,
        DEF: [{ ALT: () => entries.push(entry()) }, { ALT: () => this.SUBRULE(this.separator) }],
      });
    };
    const lost = this.repeat(
      step,
      () => this.atBodyEnd() || endsEarly(),
      () => this.atEntry(sign),
    );
    const closed = this.RECORDING_PHASE || this.ahead(1, marks.closeBrace);
    if (closed) this.take(marks.closeBrace);
    else if (lost.length === 0) this.reportUnexpected('"}"');
    return { entries, broken: lost.length > 0 || !closed, opened };
  }

  protected moreIntegers(list: Syntax.IntegerNode[]): void {
    this.AT_LEAST_ONE(() => {
      this.take(marks.comma);
      this.OPTION3(() => list.push(this.integer(3)));
    });
  }

  protected integer(use: number): Syntax.IntegerNode {
    const token = this.take(Integer, use);
    return this.ACTION(() => readIntegerLiteral(token, this.faults));
  }

  protected word(): Syntax.NameNode {
    return this.nameFrom(this.take(Word));
  }

  protected nameFrom(token: IToken): Syntax.NameNode {
    return this.ACTION(() => readName(token, this.faults)) ?? {};
  }

  /** Unlike a name, a value may be empty text. */
  protected textFrom(token: IToken): Syntax.NameNode {
    return token?.image === '""' ? { ...lexeme(token), text: "" } : this.nameFrom(token);
  }

  /** A word that is not the name of the next column. */
  protected valueWord(expected: string): Syntax.NameNode {
    return this.OR({ ERR_MSG: expected, DEF: [{ GATE: () => !this.atName(), ALT: () => this.word() }] });
  }

  protected spanFrom(start: number): Syntax.Span {
    return { start, end: this.RECORDING_PHASE ? start : this.taken };
  }

  protected documented(start: number): Syntax.Documented {
    return { doc: [], ...this.spanFrom(start) };
  }
}
