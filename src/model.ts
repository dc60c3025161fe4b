import type { Span } from "../grammar/syntax.js";

/** A checked schema: plain data, with no trace of how it was written but the places to point at. */
export interface Schema {
  enums: Enum[];
  /** The plain indexes, and the keys of all tables. */
  indexes: Index[];
  tables: Table[];
  reserved: Reservation[];
}

export const EMPTY_SCHEMA: Schema = { enums: [], indexes: [], tables: [], reserved: [] };

export interface Reservation {
  /** A table number, or the name of an index that had none. */
  id: number | string;
  span: Span;
}

/** What says which stored keys are an index's: its table number, or without one its name. */
export function idOf({ table, name }: Index): number | string {
  return table ?? name;
}

export interface Named {
  name: string;
  doc: string[];
  span: Span;
}

export interface Enum extends Named {
  members: Member[];
}

export interface Member extends Named {
  number: number;
}

export interface Index extends Named {
  table: number | null;
  limit: number | null;
  columns: Column[];
}

export interface Table extends Named {
  /** The fields at the top of a row. */
  row: RowField[];
  /** All fields that a key can hold, however deep they lie. */
  fields: Field[];
  /** The names under `reserved`. */
  dropped: { name: string; span: Span }[];
  /** Its `step` lines. */
  steps: { name: string; span: Span }[];
  /** Whether it uses syntax that only compiled rows have. */
  needsCompiledRows: boolean;
  key: TableKey;
  indexes: TableKey[];
}

export type RowField = ValueField | ObjectField;

/** Its `name` is its path with dots between the parts. */
interface DeclaredField extends Named, Pick<ColumnSpec, "list" | "nullable"> {
  path: string[];
  default: Default | null;
  /** The last part of its earlier path. */
  was: string | null;
}

export interface ValueField extends DeclaredField, ColumnSpec {
  /** In an earlier version whose type has been loosened: the places after the point that a read still gives. */
  declaredPlaces?: number | undefined;
}

export interface ObjectField extends DeclaredField {
  fields: RowField[];
  /** Set where it has no braces, and only dotted names speak of it. */
  isImplied: boolean;
}

/** `text` is as the schema has it. A `value` is as a read gives it. */
export type Default = { text: string; isSetOnUpdate?: true } & (
  | { kind: "now" | "auto" | "empty" }
  | { kind: "value"; value: DefaultValue }
);

export type DefaultValue = string | number | bigint | boolean | Date;

/**
 * A field as keys see it, with the modifiers of a column that names none. It is nullable if an object around it is.
 * Within a list of objects, it is the list of the values that they have.
 */
export interface Field extends Column {
  path: string[];
  /** How many parts of the path lead to that list of objects, or 0 if there is none. */
  listDepth: number;
}

export function isObject(field: RowField): field is ObjectField {
  return "fields" in field;
}

/** The name that the field has within its object. */
export function propertyOfField({ path }: RowField): string {
  return path.at(-1)!;
}

/** Each of these fields, followed by those within it. */
export function allFields(fields: RowField[]): RowField[] {
  return fields.flatMap((field) => [field, ...(isObject(field) ? allFields(field.fields) : [])]);
}

/** Whether a write may leave the field out. */
export function isOptional(field: RowField): boolean {
  if (field.nullable || field.default) return true;
  return isObject(field) && field.list === null && field.fields.every(isOptional);
}

/** One table that needs compiled rows settles it for all of its schema. */
export function allowsValues({ tables }: Schema): boolean {
  return !tables.some((table) => table.needsCompiledRows);
}

/** One of a table's keys: an ordinary index, and how a row gives its values. */
export interface TableKey {
  /** As the table declares it. The index is named `Issues.recent`, or for the primary key `Issues`. */
  name: string;
  index: Index;
  unique: boolean;
  /** Whether each entry holds its row. */
  covering: boolean;
  /** For each column of the index, the field that it holds. */
  sources: { field: Field; each: boolean }[];
  /** A row has entries only if all hold. */
  tests: FieldTest[];
  /** The table whose primary key its leading columns hold. `nulls` names the fields that `on delete set null` sets. */
  reference: { table: Table; cascades: boolean; nulls: string[] } | null;
}

export interface FieldTest {
  field: Field;
  /** The field is one of these. Null stands for any value but null. */
  values: (string | number | bigint | boolean | null)[] | null;
}

export const COLLATIONS = ["nocase", "casefold", "rtrim"] as const;

export type Collation = (typeof COLLATIONS)[number];

/** All that decides a column's bytes. */
export interface ColumnSpec {
  /** In a list, the type of the elements. */
  type: TypeReference;
  /** The most elements, which may be infinite; null where the column is no list. */
  list: number | null;
  nullable: boolean;
  descending: boolean;
  nullsFirst: boolean;
  collation: Collation | null;
  raw: boolean;
}

export interface Column extends Named, ColumnSpec {}

export interface TypeReference {
  /** A key of the table in `columns/`, or the name of `enum`. */
  name: string;
  args: bigint[];
  enum: Enum | null;
}
