// The keys of rows and of their index entries, in hex, from the reference codec.
import { fold, keyBytes } from "../../support/reference.js";
import { toHex } from "../world/contents.js";

const columnCaches = new WeakMap();

function columnHex(column, value) {
  if (!columnCaches.has(column)) columnCaches.set(column, new Map());
  const cache = columnCaches.get(column);
  if (!cache.has(value))
    cache.set(value, toHex(keyBytes({ table: null, columns: [column] }, { [column.name]: value })));
  return cache.get(value);
}

/** The values of these columns, as they stand in a key. */
export const columnsHex = (columns, values) => columns.map((column) => columnHex(column, values[column.name])).join("");

/** `values` has all columns of the index. For a primary key, that may be the row. */
export const keyHex = (index, values) => index.number.toString(16).padStart(2, "0") + columnsHex(index.columns, values);

export const folded = (column, value) => (typeof value === "string" ? fold(column, value) : value);

const entryCaches = new WeakMap();

/** A row's entries in an index, each as `{ key, values, row }`. */
export function entriesOf(index, row) {
  if (!entryCaches.has(row)) entryCaches.set(row, []);
  const cache = entryCaches.get(row);
  cache[index.number] ??= makeEntries(index, row);
  return cache[index.number];
}

function makeEntries(index, row) {
  if (index.requiredSlot && row[index.requiredSlot] === null) return [];
  const each = index.columns.find((column) => column.each);
  return (each ? [...new Set(row[each.slot])] : [undefined]).map((element) => {
    const values = {};
    for (const column of index.columns) values[column.name] = folded(column, column.each ? element : row[column.slot]);
    return { key: keyHex(index, values), values, row };
  });
}

/** The key of the row that a row refers to through an index, or undefined for null. */
export function parentKeyOf(index, parent, row) {
  const id = row[index.columns[0].slot];
  return id === null ? undefined : keyHex(parent.key, { id });
}
