// Finds the columns of a stored key by their tags alone, so it also works on a key that the schema no longer accepts.
import { copyOf } from "../../runtime/buffers.js";
import { readBytes, writeBytes, writeRaw } from "../../runtime/bytes.js";
import { closeDraft, grownView, openDraft } from "../../runtime/query/draft.js";
import {
  NEGATIVE_SHIFT,
  TAG_BYTES,
  TAG_FLOAT64,
  TAG_LARGE,
  TAG_LIST,
  TAG_NULL_FIRST,
  TAG_NULL_LAST,
  TAG_RAW,
  TAG_SMALL,
  TAG_TEXT,
  TAG_ZERO,
} from "../../runtime/tags.js";
import type { Draft, IndexInfo } from "../../runtime/types.js";
import type { AnyIndex, KeyedTable } from "../rows/table.js";
import { copyBytes, pooledBytes } from "../store/bytes.js";

/** Where the value that starts at `at` ends. In a damaged key that is somewhere after `at`, perhaps past the key's end. */
export function valueEnd(key: Uint8Array, at: number, flip: number): number {
  const end = key.length;
  const tag = key[at++]! ^ flip;
  if (tag === TAG_RAW) return Math.max(at, end);
  if (tag === TAG_FLOAT64) return at + 8;
  if (tag === TAG_TEXT || tag === TAG_BYTES || tag === TAG_LIST) {
    const holdsValues = tag === TAG_LIST;
    // No list lies in a list, so the recursion is one deep.
    while (at < end && key[at] !== flip)
      at = holdsValues && key[at] !== (tag ^ flip) ? valueEnd(key, at, flip) : at + 1;
    return at + 1;
  }
  const negative = tag < TAG_ZERO;
  const size = negative ? (tag ^ 0xff) - NEGATIVE_SHIFT : tag;
  // Null, NaN, zero and the infinities are a tag alone.
  if (size < TAG_SMALL || size > TAG_LARGE) return at;
  const mask = negative ? flip ^ 0xff : flip;
  if (size === TAG_SMALL || size === TAG_LARGE)
    at += (key[at]! ^ (size === TAG_SMALL ? mask ^ 0xff : mask)) > 240 ? 2 : 1;
  // Each digit but the last has its low bit set.
  while (at < end && (key[at]! ^ mask) & 1) at++;
  return at + 1;
}

/** Where the column at `position` starts, which is where the one before it ends. */
export function columnStart({ table, columns }: IndexInfo, key: Uint8Array, position: number): number {
  let at = table.length;
  for (let column = 0; column < position; column++) at = valueEnd(key, at, columns[column]!.descending ? 0xff : 0);
  return Math.min(at, key.length);
}

/** Puts together the primary key that an entry holds. For a damaged entry, it is some key in the table's range. */
export function primaryKeyIn(table: KeyedTable, index: AnyIndex, entry: Uint8Array): Uint8Array {
  const prefix = table.key.info.table;
  if (!index.endsWithKey) return scatteredKeyIn(table, index, entry);
  const start = columnStart(index.info, entry, index.keyColumns[0]!);
  const key = pooledBytes(prefix.length + entry.length - start);
  for (let at = 0; at < prefix.length; at++) key[at] = prefix[at]!;
  copyBytes(entry, start, entry.length, key, prefix.length);
  return key;
}

export function scatteredKeyIn(table: KeyedTable, index: AnyIndex, entry: Uint8Array): Uint8Array {
  const draft = openDraft(table.key.info.table);
  for (let place = 0; place < index.keyColumns.length; place++) appendKeyColumn(draft, table, place, index, entry);
  const key = copyOf(draft.bytes, draft.end);
  closeDraft(draft);
  return key;
}

/** Copies a column of the primary key out of an entry, where its direction, its nulls and `raw` may be otherwise. */
export function appendKeyColumn(
  draft: Draft,
  table: KeyedTable,
  place: number,
  index: AnyIndex,
  entry: Uint8Array,
): void {
  const position = index.keyColumns[place]!;
  const from = index.info.columns[position]!;
  const to = table.key.info.columns[place]!;
  const flip = from.descending ? 0xff : 0;
  const start = columnStart(index.info, entry, position);
  const end = Math.min(valueEnd(entry, start, flip), entry.length);
  const view = grownView(draft, 2 * entry.length, to);
  const tag = entry[start]! ^ flip;
  const wantsRaw = table.key.endsRaw && place === index.keyColumns.length - 1;
  if (tag === TAG_NULL_FIRST || tag === TAG_NULL_LAST) draft.bytes[draft.end++] = to.nullByte ?? TAG_NULL_FIRST;
  else if (tag === TAG_RAW && !wantsRaw) {
    draft.end = writeBytes(view, draft.end, entry.subarray(start + 1), end - start - 1, to.descending ? 0xff : 0);
  } else if (tag === TAG_BYTES && wantsRaw) {
    try {
      const bytes = readBytes(entry, start, end, flip, Infinity, from);
      draft.end = writeRaw(view, draft.end, bytes, bytes.length);
    } catch {
      // A damaged entry. The key stays cut short, and finds no row.
    }
  } else {
    const mask = from.descending === to.descending ? 0 : 0xff;
    for (let at = start; at < end; at++) draft.bytes[draft.end++] = entry[at]! ^ mask;
  }
}
