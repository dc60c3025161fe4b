import { commentText, isPlainName, propertyName, stringLiteral } from "../code/escape.js";
import { localName, type ModuleScope } from "../code/scope.js";
import { declarationOf } from "../columns/index.js";
import type { Column, Index } from "../model.js";
import { ColumnCode } from "./column.js";

/** An index of more columns gets compact code, or a wide schema would make a module of many megabytes. */
const UNROLLED_COLUMNS = 6;

/** The names that one index's declarations share. */
export class IndexContext {
  readonly index: Index;
  readonly scope: ModuleScope;
  /** The name of the key type, and of the codec. */
  readonly local: string;
  /** The index's name as a string literal. */
  readonly label: string;
  /** Beside the work of a store a call costs nothing, so a table's keys share what a lone index inlines. */
  readonly isOfTable: boolean;

  /** What the names of its declarations start with. */
  readonly #stem: string;

  /** A table's key has a `stem`, such as `Issues$recent`, since its own name is no identifier or is the table's. */
  constructor(index: Index, scope: ModuleScope, stem?: string, isOfTable = false) {
    this.isOfTable = isOfTable;
    this.index = index;
    this.scope = scope;
    this.#stem = stem === undefined ? index.name : scope.name(`index ${index.name} as ${stem}`, stem);
    this.local = stem === undefined ? localName(index.name) : this.#stem;
    this.label = stringLiteral(index.name);
  }

  /** The type of the keys that the codec takes, which is wider than that of those it gives where it has lists. */
  get accepted(): string {
    const hasList = this.index.columns.some(({ list }) => list !== null);
    return hasList ? `${this.scope.use("WithReadonlyLists")}<${this.local}>` : this.local;
  }

  /** The name of one of the index's own declarations. */
  member(name: "encodeInto" | "decodeFrom" | "compare" | "range" | "info"): string {
    return this.scope.name(`${name} of index ${this.#stem}`, `${this.#stem}$${name}`);
  }

  /** The name of a column's description. */
  columnInfo(position: number): string {
    return this.scope.name(`column ${position} of ${this.#stem}`, `${this.#stem}$${this.#word(position)}`);
  }

  #word(position: number): string {
    return wordFor(this.index.columns[position]!.name, position);
  }

  /** A column's code. Its variable starts with `$`, so that no column's name can hide one of ours. */
  columnCode(position: number, suffix = ""): ColumnCode {
    const { columns } = this.index;
    return new ColumnCode(columns[position]!, `$${this.#word(position)}${suffix}`, {
      scope: this.scope,
      column: this.columnInfo(position),
      last: position === columns.length - 1,
      compact: columns.length > UNROLLED_COLUMNS,
      sharesIntegers: this.isOfTable,
    });
  }

  columnCodes(): ColumnCode[] {
    return this.index.columns.map((_, position) => this.columnCode(position));
  }

  /** An object of the columns' variables. */
  keyLiteral(): string {
    const fields = this.index.columns.map(({ name }, position) => `${propertyName(name)}: $${this.#word(position)}`);
    return `{ ${fields.join(", ")} }`;
  }

  comment(position: number): string {
    return `// ${commentText(columnDeclaration(this.index.columns[position]!))}`;
  }
}

export function columnDeclaration(column: Column): string {
  return `${propertyName(column.name)}: ${declarationOf(column)}`;
}

/** The name of a column or a field as part of an identifier. One that had to be changed ends in its place. */
export function wordFor(name: string, position: number): string {
  return isPlainName(name) ? name : `${name.match(/\w+/g)?.join("_") ?? "column"}$${position + 1}`;
}
