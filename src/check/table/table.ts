// Checks a table, and lowers each of its keys to an ordinary index.
import type { KeyColumnNode, Span, TableKeyNode, TableNode } from "../../../grammar/syntax.js";
import { errors, fixable } from "../../diagnostics/catalogue.js";
import { LIMITS } from "../../limits.js";
import { allFields, type Column, type Field, type FieldTest, type Table, type TableKey } from "../../model.js";
import { checkModifiers } from "../column.js";
import { type CheckContext, justAfter, spanOf } from "../context.js";
import { indexOf, TOO_MANY_COLUMNS } from "../index.js";
import type { TypeScope } from "../type.js";
import { FieldScope, nameOf, pathText } from "./fields.js";
import { needsCompiledRows, RowChecker } from "./row.js";
import { checkTest, rulesOutNull } from "./where.js";

/** A column of a key, with the field that it holds. */
interface SourcedColumn {
  column: Column;
  field: Field;
  each: boolean;
}

/** Null where the table has no primary key. */
export function checkTable(node: TableNode, types: TypeScope, context: CheckContext): Table | null {
  const { entries, broken } = node.body;
  const name = node.name.text;
  const fieldNodes = entries.filter((entry) => entry.kind === "field");
  const checker = new RowChecker(fieldNodes, broken, types, context);
  const dropped = checker.dropped(entries.filter((entry) => entry.kind === "reserved"));
  const fields = new FieldScope(checker, context);
  const keyNodes = entries.filter((entry) => "columns" in entry);
  const [keyNode, ...repeated] = keyNodes.filter(({ kind }) => kind === "key");
  for (const again of repeated) context.report(again.name, errors.secondKey());
  if (keyNode === undefined && !broken) context.report(node.name, errors.missingKey(name));

  const keyColumns = keyNode ? new KeyChecker(keyNode, fields, context).ownColumns() : [];
  const names = new Map<string, Span>();
  const indexes = keyNodes
    .filter(({ kind }) => kind !== "key")
    .map((indexNode) => {
      context.declare(names, indexNode.name);
      if (indexNode.name.text === "__proto__")
        context.report(indexNode.name, errors.unexportable("__proto__", "objects treat it specially"));
      return new KeyChecker(indexNode, fields, context).index(name, keyColumns);
    });
  if (keyNode === undefined) return null;
  const index = indexOf(
    name,
    { ...keyNode, table: node.table },
    keyColumns.map(({ column }) => column),
    context,
  );
  const key: TableKey = {
    name: "key",
    index,
    unique: true,
    covering: false,
    sources: sourcesOf(keyColumns),
    tests: [],
    reference: null,
  };
  const { row } = checker;
  for (const { name: field, span, default: given } of allFields(row))
    if (given?.isSetOnUpdate && key.sources.some((source) => source.field.name === field))
      context.report(span, errors.wrongOnUpdate(field, "remove on update: a primary key never changes"));
  return {
    name,
    doc: node.doc,
    span: spanOf(node.name),
    row,
    fields: fields.fields,
    dropped,
    steps: entries.flatMap((entry) =>
      entry.kind === "step" ? { name: entry.name.text, span: spanOf(entry.name) } : [],
    ),
    needsCompiledRows:
      dropped.length > 0 || allFields(row).some(needsCompiledRows) || indexes.some(({ covering }) => covering),
    key,
    indexes,
  };
}

function sourcesOf(columns: SourcedColumn[]): TableKey["sources"] {
  return columns.map(({ field, each }) => ({ field, each }));
}

class KeyChecker {
  readonly #node: TableKeyNode;
  readonly #fields: FieldScope;
  readonly #context: CheckContext;
  /** Null for one that has an error. */
  readonly #checked: (FieldTest | null)[];
  readonly #tests: FieldTest[];

  constructor(node: TableKeyNode, fields: FieldScope, context: CheckContext) {
    this.#node = node;
    this.#fields = fields;
    this.#context = context;
    this.#checked = node.tests.map((test) => checkTest(test, fields, context));
    this.#tests = this.#checked.filter((test) => test !== null);
  }

  /** An index ends with the columns of the primary key that it lacks, so that each entry is distinct and finds its row. */
  index(table: string, keyColumns: SourcedColumn[]): TableKey {
    const { name, kind, columns: nodes } = this.#node;
    const own = this.ownColumns();
    const holds = ({ field, column }: SourcedColumn): boolean =>
      own.some((one) => one.field === field && !one.each && one.column.collation === column.collation);
    const added = kind === "unique" ? [] : keyColumns.filter((column) => !holds(column));
    for (const { column } of added) {
      const namesake = own.find((one) => one.column.name === column.name);
      if (namesake) this.#context.report(namesake.column.span, errors.needsAlias(column.name));
    }
    const raw = nodes.at(-1)?.modifiers.find((modifier) => modifier.kind === "raw");
    if (raw && added.length > 0 && own.at(-1)?.column.raw) this.#context.report(raw, errors.rawBeforeKey());
    const all = [...own, ...added];
    if (own.length <= LIMITS.columnsPerIndex && all.length > LIMITS.columnsPerIndex)
      this.#context.report(name, TOO_MANY_COLUMNS);
    const index = indexOf(
      `${table}.${name.text}`,
      this.#node,
      all.map(({ column }) => column),
      this.#context,
    );
    return {
      name: name.text,
      index,
      unique: kind === "unique",
      covering: this.#node.isCovering,
      sources: sourcesOf(all),
      tests: this.#tests,
      reference: null,
    };
  }

  ownColumns(): SourcedColumn[] {
    const { columns } = this.#node;
    const surplus = columns[LIMITS.columnsPerIndex];
    if (surplus) this.#context.report(surplus, TOO_MANY_COLUMNS);
    for (const { each } of columns.filter((column) => column.each).slice(1))
      this.#context.report(each!, errors.secondEach());
    const names = new Map<string, Span>();
    return columns.flatMap((column) => {
      this.#context.declare(names, column.alias ?? nameOf(column.path));
      return this.#column(column, column === columns.at(-1)) ?? [];
    });
  }

  #column(node: KeyColumnNode, isLast: boolean): SourcedColumn | null {
    const { kind } = this.#node;
    const context = this.#context;
    const field = this.#fields.find(node.path);
    if (field === null) return null;
    const forbidden = kind === "key" && (node.each ?? node.alias);
    if (forbidden) return context.report(forbidden, errors.plainKeyOnly());
    if (node.each && field.list === null) return context.report(node.each, errors.eachWithoutList(field.name));
    if (!node.each && field.listDepth > 0) {
      const error = errors.inListOfObjects(field.name, kind === "key" ? null : `each ${pathText(field)}`);
      return context.report(node.path, error);
    }
    if (node.alias?.text === "__proto__") context.report(node.alias, errors.protoColumn());

    const each = node.each !== null;
    const list = each ? null : field.list;
    const nullable = field.nullable && !each && !rulesOutNull(this.#tests, field);
    if (nullable && kind === "unique" && !this.#checked.includes(null)) {
      const text = ` ${this.#tests.length > 0 ? "and" : "where"} ${pathText(field)} is not null`;
      context.report(node, fixable(errors.nullInUnique(field.name), { span: justAfter(this.#node), text }));
    }
    const modifiers = checkModifiers(
      node.modifiers,
      { type: field.type, list, nullable: field.nullable, isLast },
      context,
    );
    const name = node.alias?.text ?? field.name;
    return {
      column: { name, doc: field.doc, span: spanOf(node), type: field.type, list, nullable, ...modifiers },
      field,
      each,
    };
  }
}
