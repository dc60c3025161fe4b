// `update` with a patch in place of a function.
import { isBytes } from "../../runtime/buffers.js";
import { describe, invalidArgument } from "../../runtime/errors.js";
import { isPlain } from "../../runtime/query/leading.js";

/** The function that gives a row with the patch's fields. The patch is copied, since the update runs after the call. */
export function patchFunction(table: string, patch: unknown): (row: unknown) => unknown {
  if (!isPlain(patch))
    throw invalidArgument(table, "the fields to replace, or a function that gives the new row", patch);
  const given = Object.entries(copyOfValue(patch, new Map()) as object).filter(([, value]) => value !== undefined);
  return (row) => ({ ...(row as object), ...Object.fromEntries(given) });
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
