// `once`: whether an entry is the first that its row has in a query. That follows from the row alone, so it holds across pages.
import { compareBytes } from "../../runtime/buffers.js";
import { columnStart } from "../indexes/columns.js";
import { parentInStoredRow, readFields } from "../rows/fields.js";
import { entryKeys } from "../rows/keys.js";
import type { AnyIndex, AnyTable } from "../rows/table.js";
import { sameBytes } from "../store/bytes.js";
import { isInSomeRange } from "../store/ranges.js";
import type { EntrySelection } from "./selection.js";

export function firstMatchTest(
  table: AnyTable,
  index: AnyIndex,
  { ranges, reverse, mergeFrom }: EntrySelection,
): (row: unknown, entry: Uint8Array) => boolean {
  // A row with many entries comes as the same object for each.
  const firsts = new WeakMap<object, Uint8Array>();
  const isSelected = (key: Uint8Array): boolean => isInSomeRange(ranges, key);
  const merged = (key: Uint8Array): Uint8Array => key.subarray(columnStart(index.info, key, mergeFrom));
  const isBefore = (a: Uint8Array, b: Uint8Array): boolean =>
    (compareBytes(merged(a), merged(b)) || compareBytes(a, b)) < 0 !== reverse;
  return (row, entry) => {
    if (!firsts.has(row as object)) {
      const selected = entryKeys(index, index.keysOf(readFields(table, row, parentInStoredRow))).filter(isSelected);
      firsts.set(
        row as object,
        selected.reduce((first, key) => (isBefore(key, first) ? key : first), entry),
      );
    }
    return sameBytes(firsts.get(row as object), entry);
  };
}
