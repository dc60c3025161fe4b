import { EOF, type IToken } from "chevrotain";
import type * as Syntax from "./syntax.js";
import { TableParser } from "./tables.js";
import { keywords, marks, Quoted } from "./tokens.js";
import type { Step } from "./trail.js";

export class SchemaParser extends TableParser {
  constructor() {
    super();
    this.performSelfAnalysis();
  }

  parse(
    source: string,
    tokens: IToken[],
    faults: Syntax.SyntaxFault[],
    start = 0,
  ): { items: Syntax.ItemNode[]; lost: IToken[] } {
    this.source = source;
    this.start = start;
    this.faults = faults;
    this.input = tokens;
    const result = this.schema();
    // The parser is shared, and must not keep a large file alive.
    this.source = "";
    this.input = [];
    return result;
  }

  /** The tokens that were taken, each with its place in the grammar. */
  trailOf(source: string, tokens: IToken[]): Step[] {
    const trail: Step[] = [];
    this.trail = trail;
    try {
      this.parse(source, tokens, []);
      return trail;
    } finally {
      this.trail = null;
    }
  }

  private schema = this.rule("schema", () => {
    const items: Syntax.ItemNode[] = [];
    const step = (): void => {
      this.OR({
        ERR_MSG: '"index", "table", "enum", "reserved" or "import"',
        DEF: [
          { ALT: () => items.push(this.SUBRULE(this.index)) },
          { ALT: () => items.push(this.SUBRULE(this.table)) },
          { ALT: () => items.push(this.SUBRULE(this.enum)) },
          { ALT: () => items.push(this.SUBRULE(this.reserved)) },
          { ALT: () => items.push(this.SUBRULE(this.import)) },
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

  private index = this.rule("index", (): Syntax.IndexNode => {
    const start = this.take(keywords.index).startOffset;
    const name = this.word();
    const table = this.tableNumber();
    const limit = this.limit();
    const body = this.body(marks.colon, "a column", () => this.SUBRULE(this.column));
    return { kind: "index", name, table, limit, body, ...this.documented(start) };
  });

  private column = this.rule("column", (): Syntax.ColumnNode => {
    const name = this.SUBRULE(this.name);
    this.take(marks.colon);
    return { name, type: this.SUBRULE(this.type), ...this.suffixes(), ...this.documented(name.start) };
  });

  private enum = this.rule("enum", (): Syntax.EnumNode => {
    const start = this.take(keywords.enum).startOffset;
    const name = this.word();
    const body = this.body(marks.equals, "a member", () => this.SUBRULE(this.member));
    return { kind: "enum", name, body, ...this.documented(start) };
  });

  private member = this.rule("member", (): Syntax.MemberNode => {
    const name = this.SUBRULE(this.name);
    this.take(marks.equals);
    return { name, number: this.integer(1), ...this.documented(name.start) };
  });

  private reserved = this.rule("reserved", (): Syntax.ReservedNode => {
    const start = this.take(keywords.reserved).startOffset;
    const entries = [this.SUBRULE(this.retired)];
    this.MANY(() => {
      this.take(marks.comma);
      this.OPTION(() => entries.push(this.SUBRULE2(this.retired)));
    });
    return { kind: "reserved", entries, ...this.documented(start) };
  });

  private import = this.rule("import", (): Syntax.ImportNode => {
    const start = this.take(keywords.import).startOffset;
    const path = this.quotedName("a file's name in quotes");
    return { kind: "import", path, ...this.documented(start) };
  });

  private retired = this.rule("retired", (): Syntax.IntegerNode | Syntax.NameNode =>
    this.OR<Syntax.IntegerNode | Syntax.NameNode>({
      ERR_MSG: "a table number or a quoted name",
      DEF: [{ ALT: () => this.integer(1) }, { ALT: () => this.nameFrom(this.take(Quoted)) }],
    }),
  );
}

export const parser: SchemaParser = new SchemaParser();
