import { describe, KeyError } from "./errors.js";
import type { Layout } from "./types.js";

export type Fields = Readonly<Record<string, unknown>>;

export function invalidQuery(layout: Layout, problem: string, column: string | null = null): KeyError {
  return new KeyError("invalid-query", problem, layout.name, column);
}

/** Anything else, such as a Map or a Promise, could pass for an empty query and widen a scan. */
export function isPlain(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function namesIn(layout: Layout, fields: unknown): string[] {
  if (!isPlain(fields)) throw invalidQuery(layout, `expected a plain object, got ${describe(fields)}`);
  return Object.keys(fields);
}

/** How many leading columns are given. Any other name is an error, unless `row` allows it beside a whole key. */
export function countLeading(layout: Layout, fields: unknown, row: boolean): number {
  const { columns } = layout;
  if (row && typeof fields === "object" && fields !== null && !isPlain(fields)) return columns.length;
  const names = namesIn(layout, fields);
  let count = 0;
  while (count < columns.length && names.includes(columns[count]!.name)) count++;
  if (count === names.length || (row && count === columns.length)) return count;
  const unknown = names.find((name) => !columns.some((column) => column.name === name));
  if (unknown !== undefined) throw invalidQuery(layout, "no such column", unknown);
  throw invalidQuery(layout, "a query cannot skip this column", columns[count]!.name);
}

/** The table number and the first `count` columns. */
export function leadingBytes(layout: Layout, fields: Fields, count: number): ArrayLike<number> {
  let bytes: ArrayLike<number> = layout.table;
  for (let position = 0; position < count; position++) {
    const column = layout.columns[position]!;
    const value = fields[column.name];
    if (isPlain(value)) throw invalidQuery(layout, "only the last column of `where` takes a condition", column.name);
    bytes = column.append(bytes, value as never, column);
  }
  return bytes;
}
