import type { ColumnSpec, Index } from "../model.js";
import { onlyNull, union, type ValueSet } from "../values/sets.js";
import { tableBytes } from "../values/stored.js";
import { typeOf } from "./index.js";

export function valuesOf(column: ColumnSpec): ValueSet {
  const { values } = typeOf(column);
  return column.nullable ? union(values, onlyNull) : values;
}

/** The lengths of the shortest and the longest key that the columns allow, whatever the limit. */
export function keyLengths({ table, columns }: Index): { min: number; max: number } {
  const prefix = tableBytes(table).length;
  const sets = columns.map(valuesOf);
  return {
    min: sets.reduce((sum, set) => sum + set.minLength, prefix),
    max: sets.reduce((sum, set) => sum + set.maxLength, prefix),
  };
}

export function maxKeyLength(index: Index): number {
  return Math.min(keyLengths(index).max, index.limit ?? Infinity);
}

/** The limit, where the columns' bounds do not prove it. */
export function checkedLimit(index: Index): number | null {
  return index.limit !== null && keyLengths(index).max > index.limit ? index.limit : null;
}
