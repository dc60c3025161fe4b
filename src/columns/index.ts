import type { ColumnSpec } from "../model.js";
import type { ColumnType, TypeDefinition, ValueType } from "./definition.js";
import { any } from "./types/any.js";
import { bigint } from "./types/bigint.js";
import { bool } from "./types/bool.js";
import { bytes } from "./types/bytes.js";
import { date } from "./types/date.js";
import { decimal } from "./types/decimal.js";
import { enumType } from "./types/enum.js";
import { float } from "./types/float.js";
import { float64 } from "./types/float64.js";
import { instant } from "./types/instant.js";
import { int } from "./types/int.js";
import { json } from "./types/json.js";
import { listType } from "./types/list.js";
import { text } from "./types/text.js";
import { timestamp } from "./types/timestamp.js";
import { uuid } from "./types/uuid.js";

const TYPES = new Map<string, TypeDefinition>(
  Object.entries({ int, bigint, float, float64, decimal, bool, timestamp, date, instant, text, bytes, uuid, any }),
);

export const TYPE_NAMES = [...TYPES.keys()];

export function builtinType(name: string): TypeDefinition | undefined {
  return TYPES.get(name.toLowerCase());
}

export const FIELD_TYPE_NAMES = [...TYPE_NAMES, "json"];

/** A field can have any type that a column can, and `json`. */
export function fieldType(name: string): TypeDefinition<ValueType> | undefined {
  return name.toLowerCase() === "json" ? json : builtinType(name);
}

export function isJson({ type }: ColumnSpec): boolean {
  return type.name === "json" && type.enum === null;
}

export function typeForAlias(alias: string): string | undefined {
  return TYPE_NAMES.find((name) => TYPES.get(name)!.aliases.includes(alias));
}

export function typesWith(modifier: TypeDefinition["modifier"]): string[] {
  return TYPE_NAMES.filter((name) => TYPES.get(name)!.modifier === modifier);
}

/** A column of a built-in type, with no arguments and no modifiers. */
export function plainColumn(name: string): ColumnSpec {
  const type = { name, args: [], enum: null };
  return { type, list: null, nullable: false, descending: false, nullsFirst: true, collation: null, raw: false };
}

/** A column for one element of a list. */
export function elementOf<Spec extends ColumnSpec>(list: Spec): Spec {
  return { ...list, list: null, nullable: false };
}

const created = new WeakMap<ColumnSpec, ColumnType>();

export function typeOf(column: ColumnSpec): ColumnType {
  let type = created.get(column);
  if (type === undefined) {
    if (column.list !== null) type = listType(typeOf(elementOf(column)), column.list, column);
    else type = column.type.enum ? enumType(column.type.enum, column) : TYPES.get(column.type.name)!.create(column);
    created.set(column, type);
  }
  return type;
}

/** The type of a field's value, or of each element of its list. */
export function valueTypeOf(field: ColumnSpec): ValueType {
  return isJson(field) ? json.create(field) : typeOf(elementOf(field));
}

/** The column's type and modifiers as a schema would declare them, with defaults left out. */
export function declarationOf(column: ColumnSpec): string {
  const { name, args } = column.type;
  const separator = builtinType(name)?.parameters?.form === "range" ? ".." : ", ";
  const type = name + (args.length > 0 ? `(${args.join(separator)})` : "") + suffixOf(column);
  return [type, ...modifiersOf(column)].join(" ");
}

/** Leaves out those that say what would hold anyway. */
export function modifiersOf(column: ColumnSpec): string[] {
  return [
    column.collation && `collate ${column.collation}`,
    column.descending && "desc",
    column.nullable && column.nullsFirst === column.descending && `nulls ${column.nullsFirst ? "first" : "last"}`,
    column.raw && "raw",
  ].filter((modifier) => typeof modifier === "string");
}

/** The brackets and the `?` after a type. */
export function suffixOf({ list, nullable }: Pick<ColumnSpec, "list" | "nullable">): string {
  return (list === null ? "" : `[${list === Infinity ? "" : list}]`) + (nullable ? "?" : "");
}

export function typescriptOf(column: ColumnSpec): string {
  return typeOf(column).typescript + (column.nullable ? " | null" : "");
}

/** The type that `encode` takes for the column. */
export function acceptedTypeOf(column: ColumnSpec): string {
  const { accepts, typescript } = typeOf(column);
  return (accepts ?? typescript) + (column.nullable ? " | null" : "");
}
