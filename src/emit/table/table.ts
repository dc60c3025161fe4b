// What belongs to one table: its row type, and how a row gives its keys. The keys themselves are ordinary indexes.
import { constantOf, constantsOf, type Declaration, functionOf, type Parameter } from "../../code/declarations.js";
import { propertyName, propertyOf, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, indent, opening } from "../../code/lines.js";
import { localName, type ModuleScope } from "../../code/scope.js";
import { acceptedTypeOf, typescriptOf } from "../../columns/index.js";
import type { Column, Field, FieldTest, Table, TableKey } from "../../model.js";
import { columnDeclaration, IndexContext, wordFor } from "../index-context.js";
import { columnFields, describingFields, INFO_WIDTH } from "../info.js";
import { docComment, type Statement } from "../print.js";
import { codecDeclarations, docOf, exportAs } from "../public.js";
import { definitionOf } from "./definition.js";

/** Beside its field and its collation, all that decides a column's bytes. */
const LAYOUT = ["descending", "nullsFirst", "raw"] as const;

export class TableEmitter {
  readonly table: Table;
  /** Of the primary key, and then of each index. */
  readonly contexts: Map<TableKey, IndexContext>;
  readonly #scope: ModuleScope;
  /** The name of the row type, and of the table's object. */
  readonly local: string;

  constructor(table: Table, scope: ModuleScope) {
    this.table = table;
    this.#scope = scope;
    this.local = localName(table.name);
    const keys = [table.key, ...table.indexes];
    this.contexts = new Map(keys.map((key) => [key, new IndexContext(key.index, scope, `${table.name}$${key.name}`)]));
  }

  get heading(): string {
    return `table ${this.table.name} = ${this.table.key.index.table}`;
  }

  /** The keys come first, since the table's object refers to them at load. */
  publicPart(): Statement[] {
    const { table } = this;
    const doc = docOf(table, [`\`${this.heading}\``]);
    const by = (describe: (context: IndexContext) => string, prefix: string, end: string): string[] =>
      braces(
        table.indexes.map((key) => `${prefix}${propertyName(key.name)}: ${describe(this.contexts.get(key)!)}${end}`),
      );
    const key = this.contexts.get(table.key)!;
    const typeOfCodec = ({ local }: IndexContext): string => `typeof ${local}`;
    const type = `${this.#scope.use("TableCodecs")}<${this.local}, ${typeOfCodec(key)}, ${by(typeOfCodec, "readonly ", ";").join("\n")}>`;
    const changes = this.#scope.call("rowChanges", this.#member("table"), "before", "after");
    const value = braces([
      `key: ${key.local},`,
      opening(
        "by: ",
        by(({ local }) => local, "", ","),
        ",",
      ),
      `changes: (before, after) => ${changes},`,
    ]);
    return [
      ...[...this.contexts.values()].flatMap(keyDeclarations),
      ...exportAs(table.name, [
        { kind: "alias", name: this.local, doc, type: rowType(table.fields, 0) },
        { ...constantOf(this.local, type, value), doc },
      ]),
    ];
  }

  /** What the runtime needs of the table. */
  code(): Statement[] {
    const { table } = this;
    const scope = this.#scope;
    const label = stringLiteral(table.name);
    const [values, row] = [this.#member("values"), `${scope.use("WithReadonlyLists")}<${this.local}>`];
    const valueTypes = table.fields.map((field) => `${propertyName(field.name)}: ${acceptedTypeOf(field)};`);
    const reads = table.fields.map((field, position) => `${propertyName(field.name)}: ${this.#read(field, position)},`);
    const readParameters: Parameter[] = [["row", row]];
    if (table.fields.some(({ path }) => path.length > 1)) readParameters.push(["checked", scope.use("ParentCheck")]);
    const fields = table.fields.map((field, position) =>
      constantOf(
        this.#fieldInfo(position),
        scope.use("ColumnInfo"),
        braces(columnFields(field, describingFields(field, { label }), scope), INFO_WIDTH),
      ),
    );
    const indexes = table.indexes.map((key) =>
      opening(
        "",
        braces([
          `name: ${stringLiteral(key.name)},`,
          `unique: ${key.unique},`,
          this.#keyFields(key),
          `sources: [${key.sources.map(({ field, each }) => (each ? "null" : stringLiteral(field.name))).join(", ")}],`,
          `keyColumns: [${key.unique ? "" : table.key.sources.map((_, place) => this.#positionIn(key, place)).join(", ")}],`,
          `endsWithKey: ${this.#endsWithKey(key)},`,
          `keysOf: (values): ${this.contexts.get(key)!.local}[] => ${this.#keysOf(key)},`,
        ]),
        ",",
      ),
    );
    const comparisons = table.fields.map(({ name }, at, all) => {
      const same = scope.call("sameValue", propertyOf("a", name), propertyOf("b", name));
      return at < all.length - 1 ? `${same} &&` : `${same},`;
    });
    const names = table.indexes.map(({ name }) => stringLiteral(name)).join(" | ") || "never";
    const info = braces([
      `name: ${label},`,
      `fields: [${fields.map(({ name }) => name).join(", ")}],`,
      `unkeyed: [${table.fields.flatMap((field, at) => (isKeyed(table, field) ? [] : this.#fieldInfo(at))).join(", ")}],`,
      opening("key: ", braces([this.#keyFields(table.key), `endsRaw: ${table.key.index.columns.at(-1)!.raw},`]), ","),
      `read: ${this.#member("read")},`,
      comparisons.length > 3 ? ["same: (a, b) =>", indent(comparisons)] : `same: (a, b) => ${comparisons.join(" ")}`,
      `keyOf: (values): ${this.contexts.get(table.key)!.local} => (${this.#key(table.key)}),`,
      ["indexes: [", indent(indexes), "],"],
    ]);
    return [
      { kind: "alias", name: values, type: braces(valueTypes, 90) },
      functionOf(this.#member("read"), readParameters, values, opening("return ", braces(reads), ";")),
      constantsOf(fields),
      constantOf(this.#member("table"), `${scope.use("TableInfo")}<${row}, ${values}, ${names}>`, info),
    ];
  }

  /** The name of the table's `TableInfo`. */
  get info(): string {
    return this.#member("table");
  }

  #keyFields(key: TableKey): Code {
    const context = this.contexts.get(key)!;
    const { layout, codes } = definitionOf(key);
    const pairs = Object.entries(codes).map(([name, code]) => `${stringLiteral(name)}: ${code}`);
    return [
      `number: ${key.index.table},`,
      `info: ${context.member("info")},`,
      `encodeInto: ${context.member("encodeInto")},`,
      `definition: { layout: ${stringLiteral(layout)}, codes: {${pairs.length > 0 ? ` ${pairs.join(", ")} ` : ""}} },`,
    ];
  }

  /** Where an index holds a column of the primary key, with the same collation. */
  #positionIn({ index, sources }: TableKey, place: number): number {
    const { field } = this.table.key.sources[place]!;
    const { collation } = this.table.key.index.columns[place]!;
    return sources.findIndex(
      (source, at) => source.field === field && !source.each && index.columns[at]!.collation === collation,
    );
  }

  #endsWithKey(key: TableKey): boolean {
    const own = this.table.key.index.columns;
    const first = key.index.columns.length - own.length;
    const isAlike = (column: Column, place: number): boolean =>
      this.#positionIn(key, place) === first + place &&
      LAYOUT.every((trait) => key.index.columns[first + place]![trait] === column[trait]);
    return !key.unique && own.every(isAlike);
  }

  #member(name: "table" | "values" | "read"): string {
    return this.#scope.name(`${name} of table ${this.table.name}`, `${this.table.name}$${name}`);
  }

  #fieldInfo(position: number): string {
    const { name, fields } = this.table;
    return this.#scope.name(
      `field ${position} of ${name}`,
      `${name}$field$${wordFor(fields[position]!.name, position)}`,
    );
  }

  /** An expression for the field's value. A missing object gives `undefined`, which the field's check then names. */
  #read({ path, nullable }: Field, position: number): string {
    const value = path.reduce((parent, part, depth) => {
      const access = propertyOf("", part);
      const property =
        depth === 0
          ? parent + access
          : `checked(${parent}, ${stringLiteral(part)}, ${this.#fieldInfo(position)})?.${access.replace(/^\./, "")}`;
      return part in Object.prototype ? this.#scope.call("unlessInherited", property, stringLiteral(part)) : property;
    }, "row");
    return nullable ? `${value} ?? null` : path.some((part) => part in Object.prototype) ? `${value}!` : value;
  }

  #key(key: TableKey): string {
    const columns = key.index.columns.map((column, position) => {
      const { field, each } = key.sources[position]!;
      // The index's `where` has ruled out null.
      const value = each
        ? "element"
        : propertyOf("values", field.name) + (field.nullable && !column.nullable ? "!" : "");
      return `${propertyName(column.name)}: ${value}`;
    });
    return `{ ${columns.join(", ")} }`;
  }

  #keysOf(key: TableKey): string {
    const listed = key.sources.find(({ each }) => each)?.field;
    const list = listed && propertyOf("values", listed.name);
    const keys = listed
      ? `${listed.nullable ? `(${list} ?? [])` : list}.map((element) => (${this.#key(key)}))`
      : `[${this.#key(key)}]`;
    return key.tests.length === 0 ? keys : `${key.tests.map((test) => this.#test(test)).join(" && ")} ? ${keys} : []`;
  }

  #test({ field, values }: FieldTest): string {
    const literal = (value: unknown): string =>
      typeof value === "string" ? stringLiteral(value) : `${value}${typeof value === "bigint" ? "n" : ""}`;
    const value = propertyOf("values", field.name);
    return values === null
      ? `!${this.#scope.call("isAmong", value, "[null]")}`
      : this.#scope.call("isAmong", value, `[${values.map(literal).join(", ")}]`);
  }
}

/** Whether every row has a key whose column refuses just what the field does. Folding and trimming change a text's size. */
function isKeyed({ key, indexes }: Table, field: Field): boolean {
  return [key, ...indexes]
    .filter(({ tests, sources }) => tests.length === 0 && !sources.some(({ each }) => each))
    .some(({ index, sources }) =>
      index.columns.some(
        ({ collation }, at) => sources[at]!.field === field && (collation === null || collation === "nocase"),
      ),
    );
}

/** A key's type is an alias and no interface, so that a project's declarations can spell it out without its name. */
function keyDeclarations(context: IndexContext): Declaration[] {
  const [{ name, doc, properties }, codec] = codecDeclarations(context);
  const type = block(
    "",
    properties.map((property) => [docComment(property.doc), `${property.name}: ${property.type};`]),
  );
  return [
    { kind: "alias", name, doc: doc!, type },
    { ...codec, doc: [] },
  ];
}

/** The object that holds these fields, which share the first `depth` parts of their paths. */
function rowType(fields: Field[], depth: number): string[] {
  const byPart = new Map<string, Field[]>();
  for (const field of fields) byPart.set(field.path[depth]!, [...(byPart.get(field.path[depth]!) ?? []), field]);
  const properties = Array.from(byPart, ([part, inside]): Code => {
    const optional = inside.every(({ nullable }) => nullable);
    const name = `${propertyName(part)}${optional ? "?" : ""}: `;
    const field = inside[0]!;
    if (field.path.length > depth + 1)
      return opening(name, rowType(inside, depth + 1), optional ? " | null | undefined;" : ";");
    return [
      docComment(docOf(field, [`\`${columnDeclaration(field)}\``])),
      `${name}${typescriptOf(field)}${optional ? " | undefined" : ""};`,
    ];
  });
  return block("", properties);
}
