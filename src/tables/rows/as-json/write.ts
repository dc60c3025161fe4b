// A row as JSON text, from which every value comes back exactly.
import { isBytes } from "../../../runtime/buffers.js";
import { describe, KeyError } from "../../../runtime/errors.js";
import { isPlain } from "../../../runtime/query/leading.js";
import { BASE64_DIGITS, bytesAsBase64 } from "../../store/base64.js";
import { type FieldInfo, isListType } from "../compiled/layout.js";
import { unlessInherited } from "../fields.js";
import { instanceText, MAX_JSON_DEPTH, pathStep } from "../types/json.js";

/** The table, and the way from its row to the value that is being written. */
export interface RowPlace {
  readonly table: string;
  readonly path: (string | number)[];
}

/** It throws for a value that would not come back. Only a row that is stored with `values` can have one. */
export function rowAsJson(row: unknown, fields: FieldInfo): string {
  return valueAsJson(row, fields, { table: fields.index, path: [] });
}

export function fieldAsJson(value: unknown, field: FieldInfo, place: RowPlace): string {
  if (value === null) return "null";
  if (!isListType(field.type)) return valueAsJson(value, field, place);
  if (!Array.isArray(value)) throw notDumped(place, `expected a list, got ${describe(value)}`);
  return listAsJson(value, place, (element) => valueAsJson(element, field, place));
}

/** For a field that is no list, or for one element of a list. */
export function valueAsJson(value: unknown, field: FieldInfo, place: RowPlace): string {
  const type = field.type.replace("[]", "");
  if (type === "json") return plainAsJson(value, place);
  if (type === "object" && describe(value) === "[object Object]") return objectAsJson(value as object, field, place);
  const kind = kindOfValue(value);
  const isKind = type === "any" ? kind !== "timestamp" && kind !== "bool" : kind === kindOfType(type);
  if (kind === null || !isKind) throw notDumped(place, `expected ${field.expected}, got ${describe(value)}`);
  const text = scalarAsJson(value);
  // Under `any`, a string would not tell what it stands for.
  return type === "any" && kind !== "text" && text.startsWith('"') ? `{"${kind}":${text}}` : text;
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

export function scalarAsJson(value: unknown): string {
  if (typeof value === "number" && !isJsonNumber(value)) return `"${value === 0 ? "-0" : value}"`;
  if (typeof value === "bigint") return `"${value}"`;
  if (!isBytes(value)) return JSON.stringify(value);
  return `"${bytesAsBase64(value, BASE64_DIGITS).padEnd(4 * Math.ceil(value.length / 3), "=")}"`;
}

export function isJsonNumber(value: number): boolean {
  return Number.isFinite(value) && !Object.is(value, -0);
}

/** `declared` is null for an object that the schema says nothing of. Undefined counts as left out, as in a write. */
export function objectAsJson(object: object, declared: FieldInfo | null, place: RowPlace): string {
  const { properties = [], fields = [] } = declared ?? {};
  const own = Object.keys(object);
  // A class may keep its fields behind getters.
  const names = isPlain(object) ? own : [...new Set([...own, ...properties])];
  let text = "";
  for (const name of names) {
    const value = unlessInherited(Reflect.get(object, name), name);
    if (value === undefined) continue;
    const field = fields[properties.indexOf(name)];
    place.path.push(name);
    text += `${text && ","}${JSON.stringify(name)}:${field ? fieldAsJson(value, field, place) : plainAsJson(value, place)}`;
    place.path.pop();
  }
  return `{${text}}`;
}

export function listAsJson(list: unknown[], { path }: RowPlace, asJson: (element: unknown) => string): string {
  let text = "";
  for (let at = 0; at < list.length; at++) {
    path.push(at);
    text += `${text && ","}${asJson(list[at])}`;
    path.pop();
  }
  return `[${text}]`;
}

/** For a value whose type is not declared. It has to be one that JSON gives back as it is. */
export function plainAsJson(value: unknown, place: RowPlace): string {
  const isScalar = typeof value === "number" ? isJsonNumber(value) : ["string", "boolean"].includes(typeof value);
  if (isScalar || value === null) return JSON.stringify(value);
  if (place.path.length > 2 * MAX_JSON_DEPTH) {
    const problem = `it holds itself, or is more than ${2 * MAX_JSON_DEPTH} levels deep`;
    throw notDumped({ ...place, path: place.path.slice(0, 1) }, problem);
  }
  if (Array.isArray(value)) return listAsJson(value, place, (element) => plainAsJson(element, place));
  if (isPlain(value)) return objectAsJson(value, null, place);
  const found = value === 0 ? "-0" : instanceText(value);
  throw notDumped(place, `JSON would not give ${found} back: declare the field in the schema, with its type`);
}

export function notDumped({ table, path }: RowPlace, problem: string): KeyError {
  return new KeyError("invalid-value", problem, table, path.map(pathStep).join("").replace(/^\./, "") || null);
}
