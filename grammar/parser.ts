import { EOF, type IToken, type TokenType } from "chevrotain";
import { readIntegerLiteral, readName } from "./literals.js";
import { RecoveringParser } from "./recovery.js";
import type * as Syntax from "./syntax.js";
import { Integer, keywords, marks, Quoted, Word } from "./tokens.js";

export class SchemaParser extends RecoveringParser {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(source: string, tokens: IToken[], faults: Syntax.SyntaxFault[]): { items: Syntax.ItemNode[]; lost: IToken[] } {
    this.source = source;
    this.faults = faults;
    this.input = tokens;
    const result = this.schema();
    // The parser is shared, and must not keep a large file alive.
    this.source = "";
    this.input = [];
    return result;
  }

  private schema = this.RULE("schema", () => {
    const items: Syntax.ItemNode[] = [];
    const step = (): void => {
      this.OR({
        ERR_MSG: '"index", "enum" or "reserved"',
        DEF: [
          { ALT: () => items.push(this.SUBRULE(this.index)) },
          { ALT: () => items.push(this.SUBRULE(this.enum)) },
          { ALT: () => items.push(this.SUBRULE(this.reserved)) },
          { ALT: () => this.SUBRULE(this.separator) },
        ],
      });
    };
    const lost = this.repeat(
      step,
      () => this.ahead(1, EOF),
      () => this.atItem(),
    );
    return { items, lost };
  });

  private index = this.RULE("index", (): Syntax.IndexNode => {
    const start = this.CONSUME(keywords.index).startOffset;
    const name = this.word();
    const table = this.OPTION(() => {
      this.CONSUME(marks.equals);
      return this.integer(1);
    });
    const limit = this.OPTION2(() => {
      this.CONSUME(keywords.limit);
      return this.integer(2);
    });
    const body = this.body(marks.colon, "a column", () => this.SUBRULE(this.column));
    return { kind: "index", name, table: table ?? null, limit: limit ?? null, body, ...this.documented(start) };
  });

  private column = this.RULE("column", (): Syntax.ColumnNode => {
    const name = this.SUBRULE(this.name);
    this.CONSUME(marks.colon);
    const type = this.SUBRULE(this.type);
    const list = this.OPTION2(() => this.SUBRULE(this.list)) ?? null;
    const nullable = this.OPTION(() => this.CONSUME(marks.question)) !== undefined;
    const modifiers: Syntax.ModifierNode[] = [];
    // A keyword before a colon is the name of the next column.
    this.MANY({ GATE: () => !this.ahead(2, marks.colon), DEF: () => modifiers.push(this.SUBRULE(this.modifier)) });
    return { name, type, list, nullable, modifiers, ...this.documented(name.start) };
  });

  private type = this.RULE("type", (): Syntax.TypeNode => {
    const name = this.valueWord("a type");
    const args: Syntax.IntegerNode[] = [];
    let form: Syntax.TypeNode["form"] = "bare";
    this.OPTION(() => {
      this.CONSUME(marks.openParen);
      args.push(this.integer(1));
      form = "list";
      this.OPTION2(() => {
        this.OR2([
          {
            ALT: () => {
              this.CONSUME(marks.dots);
              form = "range";
              args.push(this.integer(2));
            },
          },
          { ALT: () => this.moreIntegers(args) },
        ]);
      });
      this.CONSUME(marks.closeParen);
    });
    return { name, form, args, ...this.spanFrom(name.start) };
  });

  private list = this.RULE("list", (): Syntax.ListNode => {
    const start = this.CONSUME(marks.openBracket).startOffset;
    const most = this.OPTION(() => this.integer(1)) ?? null;
    this.CONSUME(marks.closeBracket);
    return { most, ...this.spanFrom(start) };
  });

  private modifier = this.RULE("modifier", (): Syntax.ModifierNode => {
    const start = this.ACTION(() => this.LA(1).startOffset);
    const kind = this.OR2<Syntax.ModifierNode["kind"]>([
      { ALT: () => this.CONSUME(keywords.asc) && "direction" },
      { ALT: () => this.CONSUME(keywords.desc) && "direction" },
      {
        ALT: () => {
          this.CONSUME(keywords.nulls);
          this.OR3({
            ERR_MSG: '"first" or "last"',
            DEF: [{ ALT: () => this.CONSUME(keywords.first) }, { ALT: () => this.CONSUME(keywords.last) }],
          });
          return "nulls";
        },
      },
      {
        ALT: () => {
          this.CONSUME(keywords.collate);
          this.valueWord("a collation");
          return "collate";
        },
      },
      { ALT: () => this.CONSUME(keywords.raw) && "raw" },
    ]);
    return this.ACTION(() => ({ kind, value: this.LA(0).image.toLowerCase(), ...this.spanFrom(start) }));
  });

  private enum = this.RULE("enum", (): Syntax.EnumNode => {
    const start = this.CONSUME(keywords.enum).startOffset;
    const name = this.word();
    const body = this.body(marks.equals, "a member", () => this.SUBRULE(this.member));
    return { kind: "enum", name, body, ...this.documented(start) };
  });

  private member = this.RULE("member", (): Syntax.MemberNode => {
    const name = this.SUBRULE(this.name);
    this.CONSUME(marks.equals);
    return { name, number: this.integer(1), ...this.documented(name.start) };
  });

  private reserved = this.RULE("reserved", (): Syntax.ReservedNode => {
    const start = this.CONSUME(keywords.reserved).startOffset;
    const entries = [this.SUBRULE(this.retired)];
    this.MANY(() => {
      this.CONSUME(marks.comma);
      this.OPTION(() => entries.push(this.SUBRULE2(this.retired)));
    });
    return { kind: "reserved", entries, ...this.documented(start) };
  });

  private retired = this.RULE("retired", (): Syntax.IntegerNode | Syntax.NameNode =>
    this.OR<Syntax.IntegerNode | Syntax.NameNode>({
      ERR_MSG: "a table number or a quoted name",
      DEF: [{ ALT: () => this.integer(1) }, { ALT: () => this.nameFrom(this.CONSUME(Quoted)) }],
    }),
  );

  private name = this.RULE("name", (): Syntax.NameNode => {
    return this.nameFrom(this.OR([{ ALT: () => this.CONSUME(Word) }, { ALT: () => this.CONSUME(Quoted) }]));
  });

  private separator = this.RULE("separator", (): void => {
    this.OR([{ ALT: () => this.CONSUME(marks.comma) }, { ALT: () => this.CONSUME(marks.semicolon) }]);
  });

  private body<Entry>(sign: TokenType, entryName: string, entry: () => Entry): Syntax.Body<Entry> {
    const opened = this.CONSUME(marks.openBrace).startOffset + 1;
    const entries: Entry[] = [];
    const step = (): void => {
      this.OR({
        ERR_MSG: `${entryName} or "}"`,
        DEF: [{ ALT: () => entries.push(entry()) }, { ALT: () => this.SUBRULE(this.separator) }],
      });
    };
    const lost = this.repeat(
      step,
      () => this.atBodyEnd(),
      () => this.atEntry(sign),
    );
    const closed = this.RECORDING_PHASE || this.ahead(1, marks.closeBrace);
    if (closed) this.CONSUME(marks.closeBrace);
    else if (lost.length === 0) this.reportUnexpected('"}"');
    return { entries, broken: lost.length > 0 || !closed, opened };
  }

  private moreIntegers(list: Syntax.IntegerNode[]): void {
    this.AT_LEAST_ONE(() => {
      this.CONSUME(marks.comma);
      this.OPTION3(() => list.push(this.integer(3)));
    });
  }

  /** `use` tells apart the integers of one rule, as chevrotain demands. */
  private integer(use: number): Syntax.IntegerNode {
    const token = this.consume(use, Integer);
    return this.ACTION(() => readIntegerLiteral(token, this.faults));
  }

  private word(): Syntax.NameNode {
    return this.nameFrom(this.CONSUME(Word));
  }

  private nameFrom(token: IToken): Syntax.NameNode {
    return this.ACTION(() => readName(token, this.faults)) ?? {};
  }

  /** A word that is not the name of the next column. */
  private valueWord(expected: string): Syntax.NameNode {
    return this.OR({ ERR_MSG: expected, DEF: [{ GATE: () => !this.ahead(2, marks.colon), ALT: () => this.word() }] });
  }

  private spanFrom(start: number): Syntax.Span {
    return { start, end: this.RECORDING_PHASE ? start : this.taken };
  }

  private documented(start: number): Syntax.Documented {
    return { doc: [], ...this.spanFrom(start) };
  }
}
