// What belongs to one table: its types, its rows' code, and how a row gives its keys. The keys are ordinary indexes.
import { digestOf, shapeOf } from "../../check/table/shape.js";
import { constantOf, constantsOf, type Declaration } from "../../code/declarations.js";
import { propertyName, stringLiteral } from "../../code/escape.js";
import { block, braces, type Code, indent, opening } from "../../code/lines.js";
import { localName, type ModuleScope } from "../../code/scope.js";
import type { Column, Table, TableKey } from "../../model.js";
import type { KeyPart } from "../../tables/rows/table.js";
import { IndexContext } from "../index-context.js";
import { INFO_WIDTH } from "../info.js";
import { docComment, type Statement } from "../print.js";
import { codecConstant, docOf, exportAs, keyInterface } from "../public.js";
import { keyOfValues, keysOfValues, valuesCode } from "./key-values.js";
import { emitRead, emitWrite } from "./row-bytes.js";
import { emitCheck, updateTimesCode, usesClock } from "./row-check.js";
import { RowContext } from "./row-context.js";
import { fieldInfos } from "./row-info.js";
import { rowTypes } from "./row-types.js";

/** Beside its field and its collation, all that decides a column's bytes. */
const LAYOUT = ["descending", "nullsFirst", "raw"] as const;

/** What a table has from the versions of its schema. All but the names are for an earlier version. */
export interface TableInHistory {
  reservedNames: readonly string[];
  /** What the names of its declarations start with. */
  stem?: string;
  digest?: string;
  droppedLater?: ReadonlyMap<number, KeyPart>;
  /** Gives the context of a key, which other versions may share. */
  contextOf?(key: TableKey): IndexContext;
}

export class TableEmitter {
  readonly table: Table;
  /** Of the primary key, and then of each index. */
  readonly contexts: Map<TableKey, IndexContext>;
  readonly #scope: ModuleScope;
  /** The name of the row type, and of the table's object. */
  readonly local: string;

  /** Whether its rows may also be stored with `values`. */
  readonly #allowsValues: boolean;
  readonly #history: TableInHistory | undefined;
  readonly #stem: string;

  constructor(table: Table, scope: ModuleScope, allowsValues: boolean, history?: TableInHistory) {
    this.#history = history;
    this.#stem = history?.stem ?? table.name;
    this.#allowsValues = allowsValues;
    this.table = table;
    this.#scope = scope;
    this.local = localName(this.#stem);
    const keys = [table.key, ...table.indexes];
    this.contexts = new Map(
      keys.map((key) => [
        key,
        history?.contextOf?.(key) ?? new IndexContext(key.index, scope, `${table.name}$${key.name}`, true),
      ]),
    );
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
    const codecs = `${this.#scope.use("TableCodecs")}<${this.local}, ${typeOfCodec(key)}, ${by(typeOfCodec, "readonly ", ";").join("\n")}>`;
    const sides = ["Row", "Input", "AsJson"].map((side) => `${this.local}.${side}`);
    const type = `${codecs} & ${this.#scope.use("DescribedRows")}<${sides.join(", ")}>`;
    const changes = this.#scope.call("rowChanges", this.info, "before", "after");
    const value = braces([
      `key: ${key.local},`,
      opening(
        "by: ",
        by(({ local }) => local, "", ","),
        ",",
      ),
      `changes: (before, after) => ${changes},`,
      `"~table": () => ${this.info},`,
    ]);
    return [
      ...[...this.contexts.values()].flatMap((context) => [keyType(context), codecConstant(context)]),
      ...exportAs(table.name, [
        ...rowTypes(table, this.local, doc, this.#allowsValues, this.#scope),
        { ...constantOf(this.local, type, value), doc },
      ]),
    ];
  }

  /** What the runtime needs of the table. */
  code(): Statement[] {
    const { table } = this;
    const scope = this.#scope;
    const rows = new RowContext(table, scope, this.#stem);
    const values = valuesCode(rows, this.#allowsValues);
    const keyType = this.contexts.get(table.key)!.local;
    const reserved = this.#history?.reservedNames ?? table.dropped.map(({ name }) => name);
    const codec = braces([
      `info: ${rows.info(rows.root)},`,
      `dropped: [${reserved.map((name) => stringLiteral(name)).join(", ")}],`,
      `digest: "${this.#history?.digest ?? digestOf(table)}",`,
      `usesClock: ${usesClock(rows.root)},`,
      updateTimesCode(rows),
      (["check", "write", "read"] as const).map((job) => `${job}: ${rows.functionFor(rows.root, job)},`),
    ]);
    const info = braces([
      `name: ${stringLiteral(table.name)},`,
      values.properties,
      opening("rows: ", codec, ","),
      opening(
        "key: ",
        braces([this.#keyFields(table.key), `endsRaw: ${table.key.index.columns.at(-1)!.raw},`], INFO_WIDTH),
        ",",
      ),
      `keyOf: (values): ${this.contexts.get(table.key)!.accepted} => (${keyOfValues(table.key)}),`,
      ["indexes: [", indent(table.indexes.map((key) => opening("", this.#indexInfo(key), ","))), "],"],
    ]);
    const names = table.indexes.map(({ name }) => stringLiteral(name)).join(" | ") || "never";
    return [
      ...rows.objects.flatMap((object) => [
        emitCheck(object, rows),
        emitWrite(object, rows),
        emitRead(object, keyType, rows),
      ]),
      values.alias,
      constantsOf([
        ...fieldInfos(rows.root, rows),
        ...values.constants,
        constantOf(this.info, `${scope.use("TableInfo")}<${values.rowType}, ${values.type}, ${names}>`, info),
      ]),
    ];
  }

  /** The name of the table's `TableInfo`. */
  get info(): string {
    return this.#scope.name(`table of table ${this.#stem}`, `${this.#stem}$table`);
  }

  #indexInfo(key: TableKey): Code {
    const keyColumns = key.unique ? [] : this.table.key.sources.map((_, place) => this.#positionIn(key, place));
    return braces([
      `name: ${stringLiteral(key.name)},`,
      `unique: ${key.unique},`,
      key.covering && "covering: true,",
      this.#keyFields(key),
      `sources: [${key.sources.map(({ field, each }) => (each ? "null" : stringLiteral(field.name))).join(", ")}],`,
      key.index.limit !== null && `limit: ${key.index.limit},`,
      `keyColumns: [${keyColumns.join(", ")}],`,
      `endsWithKey: ${this.#endsWithKey(key)},`,
      `keysOf: (values): ${this.contexts.get(key)!.accepted}[] => ${keysOfValues(key, this.#scope)},`,
    ]);
  }

  #keyFields(key: TableKey): Code {
    const context = this.contexts.get(key)!;
    const { columns, where, codes } = shapeOf(key);
    const tuples = (list: readonly (readonly (string | undefined)[])[]): string =>
      `[${list.map((parts) => `[${parts.map((part) => stringLiteral(part!)).join(", ")}]`).join(", ")}]`;
    const pairs = Object.entries(codes ?? {}).map(([name, code]) => `${stringLiteral(name)}: ${code}`);
    const droppedLater = this.#history?.droppedLater?.get(key.index.table!);
    const shape = [
      `columns: ${tuples(columns)}`,
      where && `where: ${tuples(where)}`,
      codes && `codes: { ${pairs.join(", ")} }`,
    ];
    return [
      `number: ${key.index.table},`,
      `info: ${context.member("info")},`,
      `encodeInto: ${context.member("encodeInto")},`,
      `shape: { ${shape.filter(Boolean).join(", ")} },`,
      key.reference !== null && `references: ${referenceCode(key.reference)},`,
      droppedLater !== undefined && `droppedLater: "${droppedLater}",`,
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
}

function referenceCode({ table, cascades, nulls }: NonNullable<TableKey["reference"]>): string {
  const names = nulls.length > 0 ? `, nulls: [${nulls.map((name) => stringLiteral(name)).join(", ")}]` : "";
  return `{ table: ${table.key.index.table}, cascades: ${cascades}${names} }`;
}

/** A key's type is an alias and no interface, so that a project's declarations can spell it out without its name. */
export function keyType(context: IndexContext): Declaration {
  const { name, doc, properties } = keyInterface(context);
  const type = block(
    "",
    properties.map((property) => [docComment(property.doc), `${property.name}: ${property.type};`]),
  );
  return { kind: "alias", name, doc: doc!, type };
}
