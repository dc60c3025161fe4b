import { declarationOf } from "../columns/index.js";
import type { Column, Index } from "../model.js";
import { commentText, isPlainName, propertyName, stringLiteral } from "./code.js";
import { ColumnCode } from "./column.js";
import { localName, type ModuleScope } from "./scope.js";

/** The names that one index's declarations share. */
export class IndexContext {
  readonly index: Index;
  readonly scope: ModuleScope;
  /** The name of the key type, and of the codec. */
  readonly local: string;
  /** The index's name as a string literal. */
  readonly label: string;

  constructor(index: Index, scope: ModuleScope) {
    this.index = index;
    this.scope = scope;
    this.local = localName(index.name);
    this.label = stringLiteral(index.name);
  }

  member(name: string | number): string {
    return `${this.index.name}$${name}`;
  }

  /** A column's code. Its variable starts with `$`, so that no column's name can hide one of ours. */
  columnCode(position: number, suffix = ""): ColumnCode {
    const column = this.index.columns[position]!;
    const variable = `$${isPlainName(column.name) ? column.name : position}${suffix}`;
    return new ColumnCode(
      column,
      this.scope,
      this.member(position),
      variable,
      position === this.index.columns.length - 1,
    );
  }

  columnCodes(): ColumnCode[] {
    return this.index.columns.map((_, position) => this.columnCode(position));
  }

  /** An object of the columns' variables. */
  keyLiteral(): string {
    const fields = this.index.columns.map(
      ({ name }, position) => `${propertyName(name)}: ${this.columnCode(position).variable}`,
    );
    return `{ ${fields.join(", ")} }`;
  }

  comment(position: number): string {
    return `// ${commentText(columnDeclaration(this.index.columns[position]!))}`;
  }
}

export function columnDeclaration(column: Column): string {
  return `${propertyName(column.name)}: ${declarationOf(column)}`;
}
