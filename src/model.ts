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
  fields: Field[];
  key: TableKey;
  indexes: TableKey[];
}

/** Its `name` is its path with dots between the parts. It has the modifiers of a column that names none. */
export interface Field extends Column {
  path: string[];
}

/** One of a table's keys: an ordinary index, and how a row gives its values. */
export interface TableKey {
  /** As the table declares it. The index is named `Issues.recent`, or for the primary key `Issues`. */
  name: string;
  index: Index;
  unique: boolean;
  /** For each column of the index, the field that it holds. */
  sources: { field: Field; each: boolean }[];
  /** A row has entries only if all hold. */
  tests: FieldTest[];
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
