// What a store remembers of a key. Stores compare these texts with a program's, so their form never changes.
import { pathText } from "../../check/table/fields.js";
import { whereText } from "../../check/table/where.js";
import type { Column, TableKey } from "../../model.js";
import type { KeyDefinition } from "../../tables/rows/table.js";
import { nullByte } from "../../values/stored.js";

/** Leaves out all that a safe edit may change: names, bounds, sizes, limits and `?`. */
export function definitionOf({ index, unique, sources, tests }: TableKey): KeyDefinition {
  const columns = index.columns.map((column, position) => {
    const { field, each } = sources[position]!;
    const parts = [
      each && "each",
      pathText(field),
      formOf(column),
      column.collation,
      column.descending && "desc",
      column.raw && "raw",
    ];
    return parts.filter(Boolean).join(" ");
  });
  const codes = index.columns.flatMap((column, position) => [
    ...(column.nullable ? [[`${position}`, nullByte(column)]] : []),
    ...(column.type.enum?.members.map(({ name, number }) => [`${position} ${name}`, number]) ?? []),
  ]);
  const where = tests.length > 0 ? ` where ${whereText(tests)}` : "";
  return { layout: `${unique ? "unique " : ""}(${columns.join(", ")})${where}`, codes: Object.fromEntries(codes) };
}

/** `int` and `float` give a row's number the same bytes. */
function formOf({ type, list }: Column): string {
  const form = type.enum ? "enum" : type.name === "int" || type.name === "float" ? "number" : type.name;
  return list === null ? form : `${form}[]`;
}
