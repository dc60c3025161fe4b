import type { AnyTable, FieldValues, TableKeyInfo } from "../table.js";

/**
 * A table whose rows have all come from its compiled check, or from its reader. The check has seen every field, and allows
 * more than a key does. Such a row has no getters either, so where its fields are just a key's columns, it is that key.
 */
export function forCheckedRows(table: AnyTable): AnyTable {
  const checked = { ...table, fields: [], unkeyed: [] };
  if (![table.key, ...table.indexes].every(holdsOwnFields)) return checked;
  const itself = (row: unknown): FieldValues => row as FieldValues;
  const indexes = table.indexes.map((index) =>
    isLikeRow(index) ? { ...index, keysOf: (row: object) => [row] } : index,
  );
  return { ...checked, read: itself, indexes, ...(isLikeRow(table.key) && { keyOf: itself }) };
}

/** Whether the key looks at no field that is nested. */
export function holdsOwnFields({ shape }: TableKeyInfo): boolean {
  return [...shape.columns, ...(shape.where ?? [])].every(([field]) => /^\w+$/.test(field));
}

export function isLikeRow({ shape, info }: TableKeyInfo): boolean {
  return !shape.where && shape.columns.every(([field, , each], at) => !each && field === info.columns[at]!.name);
}
