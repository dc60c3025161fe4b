// The rows of one commit, packed.
import type { AnyTable } from "../rows.js";
import { appendItem, emptyPackedList, type PackedList } from "../store/packed.js";
import type { PreparedRow } from "../store/values.js";

/** The keys of one index's entries. Those of a row start at `firsts[row]`, and end where the next row's start. */
export interface PackedEntries {
  readonly keys: PackedList;
  readonly firsts: number[];
}

export interface RowPack {
  readonly keys: PackedList;
  readonly values: PackedList;
  readonly entries: PackedEntries[];
}

export function emptyRowPack({ indexes }: AnyTable): RowPack {
  const entries = indexes.map(() => ({ keys: emptyPackedList(), firsts: [0] }));
  return { keys: emptyPackedList(), values: emptyPackedList(), entries };
}

/** Copies a row in, and gives its position. */
export function packRow(pack: RowPack, row: PreparedRow): number {
  appendItem(pack.keys, row.key);
  appendItem(pack.values, row.value);
  for (let position = 0; position < row.entries.length; position++) {
    const { keys, firsts } = pack.entries[position]!;
    for (const key of row.entries[position]!) appendItem(keys, key);
    firsts.push(keys.length);
  }
  return pack.keys.length - 1;
}
