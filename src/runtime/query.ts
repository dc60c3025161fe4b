import { append } from "./bounds.js";
import { describe, KeyError, keyTooLong } from "./errors.js";
import type { Bytes, Column, Layout } from "./types.js";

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

/** The table number and the values given, then the last column given, then the condition on it if it has one. */
export type Leader = [bytes: Bytes, last: Column | undefined, condition: Fields | undefined];

/** Reads leading columns. Only `where` may end in a condition, and only a cursor may be a whole row. */
export function readLeading(layout: Layout, fields: unknown, role?: "where" | "cursor"): Leader {
  const { columns } = layout;
  // A class may keep its columns behind getters, so an instance is taken for a whole row.
  const instance = role === "cursor" && Object(fields) === fields && !isPlain(fields);
  const names = instance ? [] : namesIn(layout, fields);
  const row = instance || (role === "cursor" && columns.every(({ name }) => names.includes(name)));
  const count = row ? columns.length : names.length;
  let bytes: ArrayLike<number> = layout.table;
  let column: Column | undefined;
  let condition: Fields | undefined;
  for (let position = 0; position < count; position++) {
    column = columns[position];
    if (!column || !(row || names.includes(column.name))) {
      const unknown = names.find((given) => !columns.some(({ name }) => name === given));
      throw invalidQuery(
        layout,
        unknown === undefined ? "this column cannot be skipped" : "no such column",
        unknown ?? column?.name,
      );
    }
    const { name } = column;
    const value = (fields as Fields)[name];
    if (!isPlain(value)) bytes = append(column, bytes, value);
    else if (role === "where" && position === count - 1) condition = value;
    else throw invalidQuery(layout, "a condition can only end `where`", name);
  }
  // The table number is shared, and must not be handed out.
  return [bytes === layout.table ? new Uint8Array(bytes) : (bytes as Bytes), column, condition];
}

export function keyPrefix(layout: Layout, fields: unknown): Bytes {
  const [bytes] = readLeading(layout, fields);
  if (bytes.length > layout.maxLength) throw keyTooLong(layout.name, bytes.length, layout.maxLength);
  return bytes;
}
