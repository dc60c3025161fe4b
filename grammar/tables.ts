import { FieldParser } from "./fields.js";
import { lexeme } from "./literals.js";
import type * as Syntax from "./syntax.js";
import { keywords, marks, Quoted, Word } from "./tokens.js";

/** The words that may follow a field in a column. Before one of them, `each` is a field's name. */
const AFTER_FIELD = [keywords.asc, keywords.desc, keywords.nulls, keywords.collate, keywords.raw, keywords.as];

export class TableParser extends FieldParser {
  protected table = this.RULE("table", (): Syntax.TableNode => {
    const start = this.CONSUME(keywords.table).startOffset;
    const name = this.word();
    const table = this.tableNumber();
    const entry = (): Syntax.TableEntryNode =>
      this.OR2<Syntax.TableEntryNode>({
        IGNORE_AMBIGUITIES: true,
        DEF: [
          { GATE: () => !this.atName(), ALT: () => this.SUBRULE(this.primary) },
          { GATE: () => !this.atName(), ALT: () => this.SUBRULE(this.secondary) },
          { GATE: () => !this.atName(), ALT: () => this.SUBRULE(this.dropped) },
          { ALT: () => this.SUBRULE(this.field) },
        ],
      });
    this.isInTable = true;
    try {
      const body = this.body(marks.colon, "a field, a key", entry);
      return { kind: "table", name, table, body, ...this.documented(start) };
    } finally {
      this.isInTable = false;
    }
  });

  private primary = this.RULE("primary", (): Syntax.TableKeyNode => {
    const name = this.nameFrom(this.CONSUME(keywords.key));
    const columns = this.parenthesised((use) => this.subrule(use, this.keyColumn));
    const ending = { limit: this.limit(), tests: [], reference: this.referenceIfAny() };
    return { kind: "key", name, table: null, columns, ...ending, ...this.documented(name.start) };
  });

  private secondary = this.RULE("secondary", (): Syntax.TableKeyNode => {
    const opener = this.OR([{ ALT: () => this.CONSUME(keywords.index) }, { ALT: () => this.CONSUME(keywords.unique) }]);
    const name = this.word();
    const table = this.tableNumber();
    const columns = this.parenthesised((use) => this.subrule(use, this.keyColumn));
    const limit = this.limit();
    const tests = this.OPTION3({ GATE: () => !this.atName(), DEF: () => this.SUBRULE(this.where) }) ?? [];
    const reference = this.referenceIfAny();
    const kind = opener?.tokenType === keywords.unique ? "unique" : "index";
    return { kind, name, table, columns, limit, tests, reference, ...this.documented(opener?.startOffset) };
  });

  private reference = this.RULE("reference", (): Syntax.ReferenceNode => {
    const start = this.CONSUME(keywords.references).startOffset;
    const table = this.valueWord("the name of a table");
    const cascade = this.OPTION({
      GATE: () => !this.atName(),
      DEF: () => {
        const from = this.CONSUME(keywords.on).startOffset;
        this.CONSUME(keywords.delete);
        this.CONSUME(keywords.cascade);
        return this.spanFrom(from);
      },
    });
    return { table, cascade: cascade ?? null, ...this.spanFrom(start) };
  });

  private keyColumn = this.RULE("keyColumn", (): Syntax.KeyColumnNode => {
    const isEach = (): boolean => this.ahead(2, Word, Quoted) && !this.ahead(2, ...AFTER_FIELD);
    const word = this.OPTION({ GATE: isEach, DEF: () => this.CONSUME(keywords.each) });
    const each = this.ACTION(() => (word ? lexeme(word) : null));
    const path = this.SUBRULE(this.path);
    const modifiers = this.modifiers();
    const alias = this.OPTION2(() => {
      this.CONSUME(keywords.as);
      return this.SUBRULE(this.name);
    });
    return { each, path, modifiers, alias: alias ?? null, ...this.spanFrom((each ?? path).start) };
  });

  private where = this.RULE("where", (): Syntax.TestNode[] => {
    this.CONSUME(keywords.where);
    const tests = [this.SUBRULE(this.test)];
    const DEF = (): void => {
      this.CONSUME(keywords.and);
      tests.push(this.SUBRULE2(this.test));
    };
    this.MANY({ GATE: () => !this.atName(), DEF });
    return tests;
  });

  private test = this.RULE("test", (): Syntax.TestNode => {
    const path = this.SUBRULE(this.path);
    let values: Syntax.TestNode["values"] = [];
    const operator = this.OR<Syntax.TestNode["operator"]>({
      ERR_MSG: '"is", "=" or "in"',
      DEF: [
        {
          ALT: () => {
            this.CONSUME(keywords.is);
            const negated = this.OPTION(() => this.CONSUME(keywords.not));
            this.CONSUME(keywords.null);
            return negated ? "is not null" : "is null";
          },
        },
        {
          ALT: () => {
            this.CONSUME(marks.equals);
            values = [this.SUBRULE(this.value)];
            return "=";
          },
        },
        {
          ALT: () => {
            this.CONSUME(keywords.in);
            values = this.parenthesised((use) => this.subrule(use + 1, this.value));
            return "in";
          },
        },
      ],
    });
    return { path, operator, values, ...this.spanFrom(path.start) };
  });

  private value = this.RULE("value", (): Syntax.IntegerNode | Syntax.NameNode =>
    this.OR<Syntax.IntegerNode | Syntax.NameNode>({
      ERR_MSG: "a value",
      DEF: [{ ALT: () => this.integer(1) }, { GATE: () => !this.atName(), ALT: () => this.valueName() }],
    }),
  );

  private referenceIfAny(): Syntax.ReferenceNode | null {
    return this.OPTION5({ GATE: () => !this.atName(), DEF: () => this.SUBRULE(this.reference) }) ?? null;
  }

  private valueName(): Syntax.NameNode {
    return this.textFrom(this.OR2([{ ALT: () => this.CONSUME(Word) }, { ALT: () => this.CONSUME(Quoted) }]));
  }

  /** One item or more, with commas between. `use` tells apart the two places of the item, as chevrotain demands. */
  private parenthesised<Item>(item: (use: number) => Item): Item[] {
    this.CONSUME(marks.openParen);
    const items = [item(0)];
    this.MANY2(() => {
      this.CONSUME(marks.comma);
      this.OPTION4(() => items.push(item(1)));
    });
    this.CONSUME(marks.closeParen);
    return items;
  }
}
