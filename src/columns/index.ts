import type { ColumnSpec } from "../model.js";
import { any } from "./any.js";
import { bigint } from "./bigint.js";
import { bool } from "./bool.js";
import { bytes } from "./bytes.js";
import { decimal } from "./decimal.js";
import type { ColumnType, TypeDefinition } from "./definition.js";
import { enumType } from "./enum.js";
import { float } from "./float.js";
import { int } from "./int.js";
import { text } from "./text.js";
import { timestamp } from "./timestamp.js";
import { uuid } from "./uuid.js";

const TYPES = new Map<string, TypeDefinition>(
  Object.entries({ int, bigint, float, decimal, bool, timestamp, text, bytes, uuid, any }),
);

export const TYPE_NAMES = [...TYPES.keys()];

export function builtinType(name: string): TypeDefinition | undefined {
  return TYPES.get(name.toLowerCase());
}

export function typeForAlias(alias: string): string | undefined {
  return TYPE_NAMES.find((name) => TYPES.get(name)!.aliases.includes(alias));
}

export function typesWith(modifier: TypeDefinition["modifier"]): string[] {
  return TYPE_NAMES.filter((name) => TYPES.get(name)!.modifier === modifier);
}

const created = new WeakMap<ColumnSpec, ColumnType>();

export function typeOf(column: ColumnSpec): ColumnType {
  let type = created.get(column);
  if (type === undefined) {
    type = column.type.enum ? enumType(column.type.enum, column) : TYPES.get(column.type.name)!.create(column);
    created.set(column, type);
  }
  return type;
}

/** The column's type and modifiers as a schema would declare them, with defaults left out. */
export function declarationOf(column: ColumnSpec): string {
  const { name, args } = column.type;
  const separator = builtinType(name)?.parameters?.form === "range" ? ".." : ", ";
  return [
    name + (args.length > 0 ? `(${args.join(separator)})` : "") + (column.nullable ? "?" : ""),
    column.collation && `collate ${column.collation}`,
    column.descending && "desc",
    column.nullable && column.nullsFirst === column.descending && `nulls ${column.nullsFirst ? "first" : "last"}`,
    column.raw && "raw",
  ]
    .filter(Boolean)
    .join(" ");
}

export function typescriptOf(column: ColumnSpec): string {
  return typeOf(column).typescript + (column.nullable ? " | null" : "");
}
