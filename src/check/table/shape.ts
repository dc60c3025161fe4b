// What a store remembers of a table. Stores compare these texts with a program's, so their form never changes.

import { fieldDeclaration } from "../../columns/fields.js";
import { allFields, type Column, isObject, type Table, type TableKey } from "../../model.js";
import type { KeyShape } from "../../tables/rows/table.js";
import { nullByte } from "../../values/stored.js";
import { pathText } from "./fields.js";
import { testText } from "./where.js";

/** Leaves out all that a safe edit may change: names, bounds, sizes, limits and `?`. */
export function shapeOf({ index, sources, tests }: TableKey): KeyShape {
  const columns = index.columns.map((column, position): KeyShape["columns"][number] => {
    const { field, each } = sources[position]!;
    const form = [formOf(column), column.collation, column.descending && "desc", column.raw && "raw"].filter(Boolean);
    return each ? [pathText(field), form.join(" "), "each"] : [pathText(field), form.join(" ")];
  });
  const codes = index.columns.flatMap((column, position) => [
    ...(column.nullable ? [[`${position}`, nullByte(column)]] : []),
    ...(column.type.enum?.members.map(({ name, number }) => [`${position} ${name}`, number]) ?? []),
  ]);
  return {
    columns,
    ...(tests.length > 0 && { where: tests.map((test) => [pathText(test.field), testText(test)] as const) }),
    ...(codes.length > 0 && { codes: Object.fromEntries(codes) }),
  };
}

/** `int` and `float` give a row's number the same bytes. */
function formOf({ type, list }: Column): string {
  const form = type.enum ? "enum" : type.name === "int" || type.name === "float" ? "number" : type.name;
  return list === null ? form : `${form}[]`;
}

/** A short text that differs if the table does. Comments, and the order of fields and indexes, make no difference. */
export function digestOf({ row, dropped, key, indexes }: Table): string {
  const fields = allFields(row).map((field) => {
    const members = isObject(field) ? [] : field.type.enum?.members.map(({ name, number }) => `${number} ${name}`);
    return [pathText(field), fieldDeclaration(field), members?.sort()];
  });
  const keys = [key, ...indexes].map((one) => {
    const { columns, where } = shapeOf(one);
    return [
      one.index.table,
      one.unique,
      columns,
      where,
      ...(one.reference ? [one.reference.table.key.index.table] : []),
      ...(one.covering ? ["covering"] : []),
    ];
  });
  return digestOfParts([...fields, ...keys, ...dropped.map(({ name }) => name)]);
}

/** FNV-1a with 64 bits, of the parts as JSON, in any order. */
export function digestOfParts(parts: unknown[]): string {
  const texts = parts.map((part) => JSON.stringify(part));
  let hash = 0xcbf29ce484222325n;
  for (const byte of new TextEncoder().encode(texts.sort().join()))
    hash = BigInt.asUintN(64, (hash ^ BigInt(byte)) * 0x100000001b3n);
  return hash.toString(36);
}
