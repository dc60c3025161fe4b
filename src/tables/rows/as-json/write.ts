// A row as JSON text, from which every value comes back exactly.
import { isBytes } from "../../../runtime/buffers.js";
import { describe, KeyError } from "../../../runtime/errors.js";
import { isPlain } from "../../../runtime/query/leading.js";
import { type FieldInfo, isListType } from "../compiled/layout.js";
import { unlessInherited } from "../fields.js";
import { instanceText, MAX_JSON_DEPTH, pathStep } from "../types/json.js";
import { JsonText } from "./text.js";

/** The table, the way from its row to the value that is being written, and the text so far. */
export interface RowPlace {
  readonly table: string;
  readonly path: (string | number)[];
  readonly text: JsonText;
}

/** It throws for a value that would not come back. Only a row that is stored with `values` can have one. */
export function rowAsJson(row: unknown, fields: FieldInfo): string {
  const text = new JsonText(fields.index);
  addValueAsJson(row, fields, fields.type, { table: fields.index, path: [], text });
  return text.finish();
}

export function addFieldAsJson(value: unknown, field: FieldInfo, place: RowPlace): void {
  if (value === null) place.text.add("null");
  else if (!isListType(field.type)) addValueAsJson(value, field, field.type, place);
  else {
    if (!Array.isArray(value)) throw notDumped(place, `expected a list, got ${describe(value)}`);
    const type = field.type.replace("[]", "");
    addListAsJson(value, place, (element) => addValueAsJson(element, field, type, place));
  }
}

/** For a field that is no list, or for one element of a list. `type` is that of the value. */
export function addValueAsJson(value: unknown, field: FieldInfo, type: string, place: RowPlace): void {
  if (type === "json") addPlainAsJson(value, place);
  else if (type === "object" && describe(value) === "[object Object]") addObjectAsJson(value as object, field, place);
  else {
    const kind = kindOfValue(value);
    const isKind = type === "any" ? kind !== "timestamp" && kind !== "bool" : kind === kindOfType(type);
    if (kind === null || !isKind) throw notDumped(place, `expected ${field.expected}, got ${describe(value)}`);
    // Under `any`, a string would not tell what it stands for.
    const isTagged = type === "any" && kind !== "text" && !isJsonNumber(value);
    if (isTagged) place.text.add(`{"${kind}":`);
    addScalarAsJson(value, place.text);
    if (isTagged) place.text.add("}");
  }
}

export type ValueKind = "number" | "bigint" | "text" | "bool" | "bytes" | "timestamp";

export function kindOfValue(value: unknown): ValueKind | null {
  if (typeof value === "string") return "text";
  if (typeof value === "number") return "number";
  if (typeof value === "boolean") return "bool";
  if (typeof value === "bigint") return "bigint";
  if (isBytes(value)) return "bytes";
  return describe(value) === "[object Date]" && !Number.isNaN((value as Date).getTime()) ? "timestamp" : null;
}

/** The values of these types are strings. Any other type has the name of its kind. */
export function kindOfType(type: string): string {
  return ["uuid", "decimal", "date", "instant", "enum"].includes(type) ? "text" : type;
}

export function addScalarAsJson(value: unknown, text: JsonText): void {
  if (typeof value === "string") text.addString(value);
  else if (typeof value === "number") text.add(isJsonNumber(value) ? `${value}` : `"${value === 0 ? "-0" : value}"`);
  else if (typeof value === "bigint") text.add(`"${value}"`);
  else if (isBytes(value)) text.addBytes(value);
  else text.add(JSON.stringify(value));
}

export function isJsonNumber(value: unknown): boolean {
  return Number.isFinite(value) && !Object.is(value, -0);
}

/** `declared` is null for an object that the schema says nothing of. Undefined counts as left out, as in a write. */
export function addObjectAsJson(object: object, declared: FieldInfo | null, place: RowPlace): void {
  const { properties = [], fields = [] } = declared ?? {};
  const { path, text } = place;
  const own = Object.keys(object);
  // A class may keep its fields behind getters.
  const names = isPlain(object) ? own : [...new Set([...own, ...properties])];
  let isFirst = true;
  text.add("{");
  for (let at = 0; at < names.length; at++) {
    const name = names[at]!;
    const value = unlessInherited(Reflect.get(object, name), name);
    if (value === undefined) continue;
    // A compiled row has its fields in their declared order, so it needs no search.
    const field = fields[properties[at] === name ? at : properties.indexOf(name)];
    if (!isFirst) text.add(",");
    isFirst = false;
    text.addString(name);
    text.add(":");
    path.push(name);
    if (field) addFieldAsJson(value, field, place);
    else addPlainAsJson(value, place);
    path.pop();
  }
  text.add("}");
}

export function addListAsJson(list: unknown[], { path, text }: RowPlace, add: (element: unknown) => void): void {
  text.add("[");
  for (let at = 0; at < list.length; at++) {
    if (at > 0) text.add(",");
    path.push(at);
    add(list[at]);
    path.pop();
  }
  text.add("]");
}

/** For a value whose type is not declared. It has to be one that JSON gives back as it is. */
export function addPlainAsJson(value: unknown, place: RowPlace): void {
  if (isJsonNumber(value) || typeof value === "string" || typeof value === "boolean" || value === null)
    addScalarAsJson(value, place.text);
  else if (place.path.length > 2 * MAX_JSON_DEPTH) {
    const problem = `it holds itself, or is more than ${2 * MAX_JSON_DEPTH} levels deep`;
    throw notDumped({ ...place, path: place.path.slice(0, 1) }, problem);
  } else if (Array.isArray(value)) addListAsJson(value, place, (element) => addPlainAsJson(element, place));
  else if (isPlain(value)) addObjectAsJson(value, null, place);
  else {
    const found = value === 0 ? "-0" : instanceText(value);
    throw notDumped(place, `JSON would not give ${found} back: declare the field in the schema, with its type`);
  }
}

export function notDumped({ table, path }: RowPlace, problem: string): KeyError {
  return new KeyError("invalid-value", problem, table, path.map(pathStep).join("").replace(/^\./, "") || null);
}
