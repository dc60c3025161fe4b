// What the compiler tells the engine about a table.
import type { ColumnInfo, Described, IndexInfo, Target } from "../../runtime/types.js";
import type { RowSource } from "./cbor/read.js";
import type { RowTarget } from "./cbor/write.js";
import type { FieldInfo, FieldLayout } from "./compiled/layout.js";

/** A path as a schema would write it. */
export function quotedPath(path: readonly string[]): string {
  return path.map((part) => (/^\w+$/.test(part) ? part : JSON.stringify(part))).join(".");
}

/** All that decides which keys a row has. A store remembers it, and a safe edit adds codes at most. */
export interface KeyDefinition {
  readonly layout: string;
  /** The numbers that stand for enum members and for null, by column. */
  readonly codes: Readonly<Record<string, number>>;
}

/** What a `KeyDefinition` is made from. Each `field` is a `quotedPath`, which compiled rows replace with its ids. */
export interface KeyShape {
  readonly columns: readonly (readonly [field: string, form: string, each?: "each"])[];
  readonly where?: readonly (readonly [field: string, test: string])[];
  readonly codes?: KeyDefinition["codes"];
}

/** What the primary key and the indexes of a table have in common. */
export interface TableKeyInfo {
  readonly number: number;
  readonly info: IndexInfo;
  readonly encodeInto: (key: never, target: Target, offset: number) => number;
  readonly shape: KeyShape;
  /** The most bytes of an entry's key, where the schema says so. */
  readonly limit?: number;
  /** The number of the table whose primary key the leading columns hold, and the fields that `on delete set null` sets. */
  readonly references?: { readonly table: number; readonly cascades: boolean; readonly nulls?: readonly string[] };
  /** In an earlier version of a schema: what a later one drops of this key. With the index goes its reference. */
  readonly droppedLater?: KeyPart;
}

export type KeyPart = "index" | "reference";

export interface TableIndexInfo<Values, Name> extends TableKeyInfo {
  readonly name: Name;
  readonly unique: boolean;
  /** Whether each entry holds its row. */
  readonly covering?: boolean;
  /** For each column, the name of its field. Null stands for an element of a list. */
  readonly sources: readonly (string | null)[];
  /** Where the columns of the primary key are. In a unique index, the entry's value has them instead. */
  readonly keyColumns: readonly number[];
  /** Whether those are its last columns, with the bytes that they have in the primary key. */
  readonly endsWithKey: boolean;
  /** The keys of a row's entries, not yet encoded. */
  keysOf(values: Values): object[];
  /** Set for an index that only the table's record describes. It reads the values for `keysOf` from a stored row. */
  fieldsIn?(key: Uint8Array, value: Uint8Array): Values;
}

/** Checks the object that a nested field lies in, and gives it back. `name` is the property that is read from it. */
export type ParentCheck = <Parent>(parent: Parent, name: string, field: Described) => Parent;

/** A field with `= now on update`. */
export interface UpdateTime {
  readonly path: readonly string[];
  /** Its value for a time in milliseconds. */
  at(now: number): unknown;
}

/** The code that was compiled for a table's rows. */
export interface RowCodec {
  readonly info: FieldInfo;
  /** The names under `reserved`. */
  readonly dropped: readonly string[];
  /** Stands for the table's whole declaration. By it, a store knows a schema that it has met before. */
  readonly digest: string;
  /** Whether `check` needs the time. */
  readonly usesClock: boolean;
  readonly updateTimes?: readonly UpdateTime[];
  /** Gives a copy of the row as a read would, with its defaults. It throws for a row that does not fit. */
  check(row: never, now: number): unknown;
  /** Takes a checked row. */
  write(target: RowTarget, row: never, layout: FieldLayout): void;
  read(source: RowSource, layout: FieldLayout, key: never): unknown;
}

/** How one table's rows give their keys. `Values` has the value of each field, by its whole name. */
export interface TableInfo<Row, Values, IndexName> {
  readonly name: string;
  readonly rows: RowCodec;
  /** What is checked in a row that `rows` has not seen. It is empty in a schema that needs compiled rows. */
  readonly fields: readonly ColumnInfo[];
  /** The fields that encoding all of a row's keys does not check. */
  readonly unkeyed: readonly ColumnInfo[];
  readonly key: TableKeyInfo & { readonly endsRaw: boolean };
  readonly indexes: readonly TableIndexInfo<Values, IndexName>[];
  read(row: Row, checkParent: ParentCheck): Values;
  /** Whether `b` has each value that `a` has. A schema that needs compiled rows lacks it. */
  same?(a: Values, b: Values): boolean;
  keyOf(values: Values): object;
}

export type FieldValues = Readonly<Record<string, unknown>>;

export type AnyTable = TableInfo<unknown, FieldValues, string>;

/** A table as far as its primary key goes. That much is known of a table that only its record describes. */
export type KeyedTable = Pick<AnyTable, "name" | "key">;

/** A `step` line of a schema. */
export interface DeclaredStep {
  readonly name: string;
  readonly table: AnyTable;
}

export type AnyIndex = TableIndexInfo<FieldValues, string>;
