// The way from a row to a field, through the objects around that.
import type { FieldInfo } from "./compiled/layout.js";

/** The properties that lead to the declared field with this whole name. A property may have a dot of its own. */
export function pathOfField({ fields = [], properties = [] }: FieldInfo, name: string): string[] | undefined {
  for (const [at, field] of fields.entries()) {
    const rest = field.name === name ? [] : name.startsWith(`${field.name}.`) && pathOfField(field, name);
    if (rest) return [properties[at]!, ...rest];
  }
  return undefined;
}

/** Undefined if an object on the way is null. */
export function valueAtPath(row: unknown, path: readonly string[]): unknown {
  return path.reduce((value, property) => (value as Record<string, unknown> | null | undefined)?.[property], row);
}

/** Changes the row itself, unless an object on the way is null. */
export function setAtPath(row: unknown, path: readonly string[], value: unknown): void {
  Object(valueAtPath(row, path.slice(0, -1)))[path[path.length - 1]!] = value;
}
