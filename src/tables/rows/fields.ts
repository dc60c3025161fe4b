// Reads the fields of a row, and checks them.
import { isBytes } from "../../runtime/buffers.js";
import { describe, invalidArgument, KeyError } from "../../runtime/errors.js";
import { appendValue, closeDraft, openDraft } from "../../runtime/query/draft.js";
import type { ColumnInfo, Described } from "../../runtime/types.js";
import { sameBytes } from "../store/bytes.js";
import type { FieldValues, ParentCheck, TableInfo } from "./table.js";

/**
 * The `ParentCheck` for a row that is being written. A list has no property of a field's name, so its elements would
 * pass for an absent field and never be indexed. The same goes for a Set or a Map.
 */
export function parentInNewRow<Parent>(parent: Parent, name: string, field: Described): Parent {
  if (parent === undefined || parent === null) return parent;
  const isObject = typeof parent === "object" && !Array.isArray(parent);
  if (isObject && (name in parent || !(Symbol.iterator in parent))) return parent;
  throw wrongParent(parent, name, field);
}

/** The `ParentCheck` for a stored row. It allows a list, since a store may hold such a row, with entries to be found. */
export function parentInStoredRow<Parent>(parent: Parent, name: string, field: Described): Parent {
  if (typeof parent === "object" || parent === undefined) return parent;
  throw wrongParent(parent, name, field);
}

export function wrongParent(parent: unknown, name: string, field: Described): KeyError {
  const got = Array.isArray(parent) ? "a list" : describe(parent);
  return new KeyError("invalid-value", `expected an object around ${name}, got ${got}`, field.index, field.name);
}

/** For a field with a name such as `constructor`: what every object inherits is no value of the row's. */
export function unlessInherited<Value>(value: Value, name: string): Value | undefined {
  return value === (Object.prototype as Record<string, unknown>)[name] ? undefined : value;
}

/** One test of an index's `where`. */
export function isAmong(value: unknown, values: unknown[]): boolean {
  return values.includes(value);
}

/** Whether a field came back from storage as it was given. `given` has passed its check. Both zeros count as one. */
export function sameValue(given: unknown, back: unknown): boolean {
  if (typeof given !== "object" || given === null) return given === back || Object.is(given, back);
  if (isBytes(given)) return isBytes(back) && sameBytes(given, back);
  if (Array.isArray(given)) {
    return (
      Array.isArray(back) && given.length === back.length && given.every((element, at) => sameValue(element, back[at]))
    );
  }
  const isDate = back instanceof Date || Object.prototype.toString.call(back) === "[object Date]";
  return isDate && Date.prototype.getTime.call(given) === (back as Date).getTime();
}

/** Checks each of these fields as a column of its type would be checked. */
export function checkFields<Values>(fields: readonly ColumnInfo[], values: Values): Values {
  if (fields.length === 0) return values;
  const draft = openDraft([]);
  for (const field of fields) {
    draft.end = 0;
    appendValue(draft, field, (values as FieldValues)[field.name]);
  }
  closeDraft(draft);
  return values;
}

/** Reads each field once, so that a getter cannot give one value to the check and another to a key. */
export function readFields<Row, Values>(
  table: TableInfo<Row, Values, unknown>,
  row: Row,
  checkParent: ParentCheck,
): Values {
  const isList = Array.isArray(row) && checkParent === parentInNewRow;
  if (typeof row !== "object" || row === null || isList) throw invalidArgument(table.name, "a row", row);
  return table.read(row, checkParent);
}
