import { isPlainName, stringLiteral } from "../../code/escape.js";
import { localName, type ModuleScope } from "../../code/scope.js";
import type { RowSite } from "../../columns/definition.js";
import {
  allFields,
  isObject,
  type ObjectField,
  propertyOfField,
  type RowField,
  type Table,
  type ValueField,
} from "../../model.js";
import { wordFor } from "../index-context.js";

const isSamePath = (a: { path: string[] }, b: { path: string[] }): boolean =>
  a.path.length === b.path.length && a.path.every((part, at) => part === b.path[at]);

/** The names and the facts that the code for one table's rows shares. */
export class RowContext {
  readonly table: Table;
  readonly scope: ModuleScope;
  /** What the names of its declarations start with: the table's own name, and for an earlier version more. */
  readonly stem: string;
  /** The row itself, as an object without a path. */
  readonly root: ObjectField;
  /** The row, and then each object in it. */
  readonly objects: ObjectField[];
  readonly #positions: Map<RowField, number>;

  constructor(table: Table, scope: ModuleScope, stem: string) {
    this.stem = stem;
    this.table = table;
    this.scope = scope;
    const plain = { list: null, nullable: false, default: null, was: null, isImplied: false };
    this.root = { ...plain, name: "", path: [], doc: [], span: table.span, fields: table.row };
    const fields = allFields(table.row);
    this.objects = [this.root, ...fields.filter(isObject)];
    this.#positions = new Map(fields.map((field, position) => [field, position]));
  }

  /** The name of a field's `FieldInfo`. */
  info(field: RowField): string {
    return this.#name(field, "info");
  }

  /** The `FieldInfo` of the field at this path. */
  infoAt(path: string[]): string {
    return this.info(allFields(this.table.row).find((field) => isSamePath(field, { path }))!);
  }

  /** The name of one of the three functions that each object has. */
  functionFor(object: ObjectField, job: "check" | "write" | "read"): string {
    return this.#name(object, job);
  }

  /** The variable for a field's value. It starts with `$`, so that no field's name can hide one of ours. */
  variable(object: ObjectField, position: number): string {
    return `$${wordFor(propertyOfField(object.fields[position]!), position)}`;
  }

  /** The type of the row, or of an object in it: as a read gives it, or as a write takes it. */
  typeOf({ path }: ObjectField, side: "Row" | "Input"): string {
    const within = (type: string, part: string): string =>
      `${this.scope.use("ObjectIn")}<${type}[${stringLiteral(part)}]>`;
    return path.reduce(within, `${localName(this.stem)}.${side}`);
  }

  site(field: ValueField): RowSite {
    const keys = [this.table.key, ...this.table.indexes];
    const isKeyed = keys.some(({ sources }) => sources.some((source) => isSamePath(source.field, field)));
    return { scope: this.scope, column: this.info(field), isKeyed };
  }

  /** The column of the primary key that gives the field back exactly. A row need not store such a field. */
  keyColumn(field: RowField): string | undefined {
    const { index, sources } = this.table.key;
    return index.columns.find(({ collation }, at) => collation === null && isSamePath(sources[at]!.field, field))?.name;
  }

  /** Whether the object's reader needs the primary key. */
  takesKey(object: ObjectField): boolean {
    return allFields(object.fields).some((field) => this.keyColumn(field) !== undefined);
  }

  #name(field: RowField, what: string): string {
    const position = this.#positions.get(field) ?? -1;
    const words = field.path.every(isPlainName) ? field.path : [wordFor(field.name, position)];
    const wanted = [this.stem, "row", ...words, ...(what === "info" ? [] : [what])].join("$");
    return this.scope.name(`${what} of row field ${position} of ${this.stem}`, wanted);
  }
}
