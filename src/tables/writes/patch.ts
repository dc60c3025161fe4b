// What `update` and `upsert` take: a function that gives the new row, or a patch.
import { isBytes } from "../../runtime/buffers.js";
import { describe, invalidArgument, KeyError } from "../../runtime/errors.js";
import { type Fields, isPlain } from "../../runtime/query/leading.js";
import { hasOwnName } from "../../runtime/query/range.js";
import type { FieldInfo } from "../rows/compiled/layout.js";
import type { AnyTable } from "../rows/table.js";

/** Gives the new row for a stored one, which it may change. */
export type RowEdit = (row: unknown) => unknown;

/** A patch is copied, since the write runs after the call. */
export function editOf({ name: table, rows }: AnyTable, change: unknown): RowEdit {
  if (typeof change === "function") return change as RowEdit;
  if (!isPlain(change))
    throw invalidArgument(table, "the fields to replace, or a function that gives the new row", change);
  const given = Object.entries(copyOfValue(change, new Map()) as object).filter(([, value]) => value !== undefined);
  if (given.length === 0) return (row) => row;
  const whole = Object.fromEntries(given.filter(([name]) => !name.includes(".")));
  const dotted = given.filter(([name]) => name.includes(".")).sort(([a], [b]) => a.length - b.length);
  // An object is replaced before any field within it.
  return (row) =>
    dotted.reduce((patched, [name, value]) => withField(patched, rows.info, name, value, table, ""), {
      ...(row as Fields),
      ...whole,
    });
}

/** A copy of the object with a value under `name`. `declared` is undefined within `json`. `place` leads to the object. */
export function withField(
  object: Fields,
  declared: FieldInfo | undefined,
  name: string,
  value: unknown,
  table: string,
  place: string,
): Fields {
  const { properties = [], fields = [] } = declared ?? {};
  const has = (property: string): boolean => properties.includes(property) || hasOwnName.call(object, property);
  if (has(name) || !name.includes(".")) return { ...object, [name]: value };
  const leadsOn = (property: string): boolean =>
    name.startsWith(`${property}.`) && (properties.includes(property) || typeof object[property] === "object");
  const [longest] = [...properties, ...Object.keys(object)].filter(leadsOn).sort((a, b) => b.length - a.length);
  // The row's check refuses it, unless the row is stored with `values`.
  if (longest === undefined && declared) return { ...object, [name]: value };
  const property = longest ?? name.slice(0, name.indexOf("."));
  const inner = hasOwnName.call(object, property) ? object[property] : undefined;
  if (!isPlain(inner)) {
    const found = Array.isArray(inner) ? "a list" : inner === undefined ? "nothing" : describe(inner);
    const problem = `the patch's ${describe(place + name)} cannot reach into ${found}: give it whole`;
    throw new KeyError("invalid-value", problem, table, place + property);
  }
  const field = fields[properties.indexOf(property)];
  const rest = name.slice(property.length + 1);
  return {
    ...object,
    [property]: withField(inner, field?.fields && field, rest, value, table, `${place}${property}.`),
  };
}

/** Copies what a field can hold. Anything else stays as it is, for the row's check to judge. */
export function copyOfValue(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (isBytes(value)) return new Uint8Array(value);
  if (value instanceof Date || describe(value) === "[object Date]") return new Date(value as Date);
  if (!Array.isArray(value) && !isPlain(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const copy: object = Array.isArray(value) ? new Array(value.length) : {};
  copies.set(value, copy);
  for (const [name, inner] of Object.entries(value)) {
    // Assigning would take `__proto__` for the prototype.
    Object.defineProperty(copy, name, {
      value: copyOfValue(inner, copies),
      enumerable: true,
      writable: true,
      configurable: true,
    });
  }
  return copy;
}
