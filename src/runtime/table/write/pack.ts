// The rows of one commit, packed.
import { borrowScratch, scratch } from "../../buffers.js";
import { VIEW } from "../../types.js";
import { type AnyTable, checkedValues, checkFields, distinctKeys, type TableKeyInfo } from "../rows.js";
import { copySpan } from "../store/bytes.js";
import { appendItem, appendRoom, clearList, doubled, emptyListLike, type PackedList } from "../store/packed.js";
import { checkedBytes, type PreparedRow, type RowFormat } from "../store/values.js";

/** The keys of one index's entries. Those of a row start at `firsts[row]`, and end where the next row's start. */
export interface PackedEntries {
  readonly keys: PackedList;
  firsts: Uint32Array;
}

/** It has as many rows as values. A row that was refused may have left keys behind them, and no row may follow that. */
export interface RowPack {
  readonly keys: PackedList;
  readonly values: PackedList;
  readonly entries: PackedEntries[];
}

/** It starts with room for about as much as `like` holds. */
export function emptyRowPack({ indexes }: AnyTable, like?: RowPack): RowPack {
  const entries = indexes.map((_, at) => ({
    keys: emptyListLike(like?.entries[at]?.keys),
    firsts: new Uint32Array(16 + (like?.keys.length ?? 0)),
  }));
  return { keys: emptyListLike(like?.keys), values: emptyListLike(like?.values), entries };
}

export function clearedPack(pack: RowPack): RowPack {
  for (const list of [pack.keys, pack.values, ...pack.entries.map(({ keys }) => keys)]) clearList(list);
  return pack;
}

/** The entries that come from now on are those of this row. */
export function beginEntriesOf(entries: PackedEntries, row: number): void {
  if (row === entries.firsts.length) entries.firsts = doubled(entries.firsts);
  entries.firsts[row] = entries.keys.length;
}

/** Copies a row in, and gives its position. */
export function packRow(pack: RowPack, row: PreparedRow): number {
  appendItem(pack.keys, row.key);
  appendItem(pack.values, row.value);
  for (let position = 0; position < row.entries.length; position++) {
    const entries = pack.entries[position]!;
    for (const key of row.entries[position]!) appendItem(entries.keys, key);
    beginEntriesOf(entries, pack.keys.length);
  }
  return pack.keys.length - 1;
}

/** Does what `prepareRow` and `packRow` do together, without an array for each key. */
export function checkAndPackRow(pack: RowPack, format: RowFormat, row: unknown): void {
  const { info } = format;
  const fields = checkedValues(info, row, info.unkeyed);
  try {
    appendKey(pack.keys, info.key, info.keyOf(fields));
    for (let position = 0; position < info.indexes.length; position++) {
      const index = info.indexes[position]!;
      const entries = pack.entries[position]!;
      const given = index.keysOf(fields);
      if (given.length === 1) appendKey(entries.keys, index, given[0]!);
      else for (const key of distinctKeys(index, fields)) appendItem(entries.keys, key);
      beginEntriesOf(entries, pack.keys.length);
    }
  } catch (error) {
    checkFields(info.fields, fields);
    throw error;
  }
  appendItem(pack.values, checkedBytes(format, row, fields));
}

export function appendKey(list: PackedList, { encodeInto }: TableKeyInfo, key: object): void {
  const length = encodeInto(key as never, scratch, 0);
  const start = appendRoom(list, length);
  copySpan(borrowScratch()[VIEW]!, 0, length, list.view, start);
}
