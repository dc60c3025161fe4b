import { FieldParser } from "./fields.js";
import { lexeme } from "./literals.js";
import type * as Syntax from "./syntax.js";
import { keywords, marks, Quoted, Word } from "./tokens.js";

/** The words that may follow a field in a column. Before one of them, `each` is a field's name. */
const AFTER_FIELD = [keywords.asc, keywords.desc, keywords.nulls, keywords.collate, keywords.raw, keywords.as];

export class TableParser extends FieldParser {
  protected table = this.rule("table", (): Syntax.TableNode => {
    const start = this.take(keywords.table).startOffset;
    const name = this.word();
    const table = this.tableNumber();
    const entry = (): Syntax.TableEntryNode =>
      this.OR2<Syntax.TableEntryNode>({
        IGNORE_AMBIGUITIES: true,
        DEF: [
          { GATE: () => !this.atName() && !this.atConstraint(), ALT: () => this.SUBRULE(this.primary) },
          { GATE: () => !this.atName() && !this.atConstraint(), ALT: () => this.SUBRULE(this.secondary) },
          { GATE: () => !this.atName(), ALT: () => this.SUBRULE(this.dropped) },
          { GATE: () => !this.atName(), ALT: () => this.SUBRULE(this.step) },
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

  private primary = this.rule("primary", (): Syntax.TableKeyNode => {
    const name = this.nameFrom(this.take(keywords.key));
    const columns = this.parenthesised((use) => this.subrule(use, this.keyColumn));
    const ending = { isCovering: false, limit: this.limit(), tests: [], reference: this.referenceIfAny() };
    return { kind: "key", name, table: null, columns, ...ending, ...this.documented(name.start) };
  });

  private secondary = this.rule("secondary", (): Syntax.TableKeyNode => {
    const opener = this.OR([{ ALT: () => this.take(keywords.index) }, { ALT: () => this.take(keywords.unique) }]);
    const name = this.word();
    const table = this.tableNumber();
    const columns = this.parenthesised((use) => this.subrule(use, this.keyColumn));
    const covering = this.OPTION6({ GATE: () => !this.atName(), DEF: () => this.SUBRULE(this.covering) });
    const limit = this.limit();
    const tests = this.OPTION3({ GATE: () => !this.atName(), DEF: () => this.SUBRULE(this.where) }) ?? [];
    const reference = this.referenceIfAny();
    const kind = opener?.tokenType === keywords.unique ? "unique" : "index";
    const ending = { isCovering: covering !== undefined, limit, tests, reference };
    return { kind, name, table, columns, ...ending, ...this.documented(opener?.startOffset) };
  });

  /** A rule of its own, or completion would take it for the start of a phrase with `limit`. */
  private covering = this.rule("covering", (): Syntax.Span => this.spanFrom(this.take(keywords.covering).startOffset));

  private step = this.rule("step", (): Syntax.StepNode => {
    const start = this.take(keywords.step).startOffset;
    const name = this.quotedName("a step's name in quotes");
    return { kind: "step", name, ...this.documented(start) };
  });

  private reference = this.rule("reference", (): Syntax.ReferenceNode => {
    const start = this.take(keywords.references).startOffset;
    const table = this.valueWord("the name of a table");
    const onDelete = this.OPTION({
      GATE: () => !this.atName(),
      DEF: () => {
        const from = this.take(keywords.on).startOffset;
        this.take(keywords.delete);
        const action = this.OR3<"cascade" | "set null">({
          ERR_MSG: '"cascade" or "set null"',
          DEF: [
            { ALT: () => this.take(keywords.cascade) && "cascade" },
            { ALT: () => this.take(keywords.set) && this.take(keywords.null) && "set null" },
          ],
        });
        return { action, ...this.spanFrom(from) };
      },
    });
    return { table, onDelete: onDelete ?? null, ...this.spanFrom(start) };
  });

  private keyColumn = this.rule("keyColumn", (): Syntax.KeyColumnNode => {
    const isEach = (): boolean => this.ahead(2, Word, Quoted) && !this.ahead(2, ...AFTER_FIELD);
    const word = this.OPTION({ GATE: isEach, DEF: () => this.take(keywords.each) });
    const each = this.ACTION(() => (word ? lexeme(word) : null));
    const path = this.SUBRULE(this.path);
    const modifiers = this.modifiers();
    const alias = this.OPTION2(() => {
      this.take(keywords.as);
      return this.SUBRULE(this.name);
    });
    return { each, path, modifiers, alias: alias ?? null, ...this.spanFrom((each ?? path).start) };
  });

  private where = this.rule("where", (): Syntax.TestNode[] => {
    this.take(keywords.where);
    const tests = [this.SUBRULE(this.test)];
    const DEF = (): void => {
      this.take(keywords.and);
      tests.push(this.SUBRULE2(this.test));
    };
    this.MANY({ GATE: () => !this.atName(), DEF });
    return tests;
  });

  private test = this.rule("test", (): Syntax.TestNode => {
    const path = this.SUBRULE(this.path);
    let values: Syntax.TestNode["values"] = [];
    const operator = this.OR<Syntax.TestNode["operator"]>({
      ERR_MSG: '"is", "=" or "in"',
      DEF: [
        {
          ALT: () => {
            this.take(keywords.is);
            const negated = this.OPTION(() => this.take(keywords.not));
            this.take(keywords.null);
            return negated ? "is not null" : "is null";
          },
        },
        {
          ALT: () => {
            this.take(marks.equals);
            values = [this.SUBRULE(this.value)];
            return "=";
          },
        },
        {
          ALT: () => {
            this.take(keywords.in);
            values = this.parenthesised((use) => this.subrule(use + 1, this.value));
            return "in";
          },
        },
      ],
    });
    return { path, operator, values, ...this.spanFrom(path.start) };
  });

  private value = this.rule("value", (): Syntax.IntegerNode | Syntax.NameNode =>
    this.OR<Syntax.IntegerNode | Syntax.NameNode>({
      ERR_MSG: "a value",
      DEF: [{ ALT: () => this.integer(1) }, { GATE: () => !this.atName(), ALT: () => this.valueName() }],
    }),
  );

  /**
   * At a `key`, `index` or `unique` that trails a field as in SQL, and starts no key. It is left to the rule for a field,
   * which fails at once. Otherwise it would take the next entry's first word for its name.
   */
  private atConstraint(): boolean {
    const startsKey = this.ahead(1, keywords.key) ? this.ahead(2, marks.openParen) : this.ahead(3, marks.equals);
    if (startsKey || this.atLineStart() || this.ahead(0, marks.openBrace, marks.comma, marks.semicolon)) return false;
    return this.atLineStart(2) || this.ahead(2, keywords.key, marks.closeBrace, marks.comma, marks.semicolon);
  }

  private referenceIfAny(): Syntax.ReferenceNode | null {
    return this.OPTION5({ GATE: () => !this.atName(), DEF: () => this.SUBRULE(this.reference) }) ?? null;
  }

  private valueName(): Syntax.NameNode {
    return this.textFrom(this.OR2([{ ALT: () => this.take(Word) }, { ALT: () => this.take(Quoted) }]));
  }

  /** One item or more, with commas between. `use` tells apart the two places of the item, as chevrotain demands. */
  private parenthesised<Item>(item: (use: number) => Item): Item[] {
    this.take(marks.openParen);
    const items = [item(0)];
    this.MANY2(() => {
      this.take(marks.comma);
      this.OPTION4(() => items.push(item(1)));
    });
    this.take(marks.closeParen);
    return items;
  }
}
