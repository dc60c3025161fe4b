import { copyOf } from "../buffers.js";
import { describe, KeyError, keyTooLong } from "../errors.js";
import type { Bytes, ColumnInfo, Draft, IndexInfo } from "../types.js";
import { appendValue, closeDraft, openDraft } from "./draft.js";

export type Fields = Readonly<Record<string, unknown>>;

export function invalidQuery(index: IndexInfo, problem: string, column: string | null = null): KeyError {
  return new KeyError("invalid-query", problem, index.name, column);
}

/** Whether this is an object literal, of any realm. A Map or a Promise would pass for `{}`, and widen a scan. */
export function isPlain(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  // Reading a property first tells the engine the object's shape, and it then knows the prototype without a call.
  if (value.constructor === Object && Object.getPrototypeOf(value) === Object.prototype) return true;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

export function namesIn(index: IndexInfo, fields: unknown): string[] {
  if (!isPlain(fields)) throw invalidQuery(index, `expected a plain object, got ${describe(fields)}`);
  return Object.keys(fields);
}

/** The column at `position`, which a query with these names must give. */
export function givenColumn(index: IndexInfo, names: string[], position: number): ColumnInfo {
  const column = index.columns[position];
  if (column && (names[position] === column.name || names.includes(column.name))) return column;
  const unknown = names.find((given) => !index.columns.some(({ name }) => name === given));
  const problem = unknown === undefined ? "this column cannot be skipped" : "no such column";
  throw invalidQuery(index, problem, unknown ?? column?.name);
}

/** The last column that a query names, and the condition on it if it has one in place of a value. */
export interface LastGiven {
  column: ColumnInfo | undefined;
  condition: Fields | undefined;
}

/** Adds the values of the leading columns to the draft. `names` are the columns that `fields` gives. */
export function appendLeading(
  draft: Draft,
  index: IndexInfo,
  fields: unknown,
  names: string[],
  mayEndInCondition?: boolean,
): LastGiven {
  let column: ColumnInfo | undefined;
  let condition: Fields | undefined;
  for (let position = 0; position < names.length; position++) {
    column = givenColumn(index, names, position);
    const value = (fields as Fields)[column.name];
    if (mayEndInCondition && position === names.length - 1 && isPlain(value)) condition = value;
    else appendLeadingValue(draft, index, column, value);
  }
  return { column, condition };
}

export function appendLeadingValue(draft: Draft, index: IndexInfo, column: ColumnInfo, value: unknown): void {
  if (isPlain(value)) throw invalidQuery(index, "a condition can only end `where`", column.name);
  appendValue(draft, column, value);
}

export function keyPrefix(index: IndexInfo, fields: unknown): Bytes {
  const draft = openDraft(index.table);
  appendLeading(draft, index, fields, namesIn(index, fields));
  closeDraft(draft);
  return copyOf(draft.bytes, draft.end);
}

export function withinLimit(prefix: Bytes, limit: number, index: string): Bytes {
  if (prefix.length > limit) throw keyTooLong(index, prefix.length, limit);
  return prefix;
}
