// The entries that a row has in the store, before it is replaced or deleted.
import { copyOf } from "../../buffers.js";
import { appendValue, closeDraft, openDraft, successor } from "../../query/draft.js";
import { rowKeyOf } from "../columns.js";
import { scanBatches } from "../read/ranges.js";
import { type AnyIndex, distinctKeys, type FieldValues } from "../rows.js";
import { bytesAsText } from "../store/bytes.js";
import type { StoreRead, TableStore } from "../store/contract.js";
import type { OpenTable } from "../store/state.js";

/** The entries under one prefix of an index have to be searched for those of `rows`, which are known by primary key. */
export interface EntrySearch {
  index: AnyIndex;
  prefix: Uint8Array;
  rows: Map<string, Uint8Array[]>;
}

/**
 * For each row that exists, and each index that is `kept`, the keys of its entries in order. They follow from the row,
 * unless a field no longer fits the schema. The index is then searched for the entries that point to the row.
 */
export async function formerEntries(
  store: TableStore,
  table: OpenTable,
  rows: { before: StoreRead }[],
  kept: boolean[],
): Promise<(Uint8Array[][] | undefined)[]> {
  const searches = new Map<string, EntrySearch>();
  const entries = rows.map(({ before: { key, value } }) => {
    if (value === undefined) return undefined;
    const fields = fieldsIfReadable(table, value);
    return table.info.indexes.map((index, position) => {
      const derived = kept[position] ? keysIfFit(index, fields) : [];
      if (derived) return derived;
      const prefix = fitPrefix(index, fields);
      const search = searches.get(bytesAsText(prefix)) ?? { index, prefix, rows: new Map() };
      const found: Uint8Array[] = [];
      searches.set(bytesAsText(prefix), search);
      search.rows.set(bytesAsText(key), found);
      return found;
    });
  });
  for (const { index, prefix, rows: owners } of searches.values()) {
    for await (const batch of scanBatches(store, { gte: prefix, lt: successor(prefix, prefix.length) })) {
      for (const { key, value } of batch) owners.get(bytesAsText(rowKeyOf(table.info, index, key, value!)))?.push(key);
    }
  }
  return entries;
}

export function fieldsIfReadable({ info, values }: OpenTable, value: Uint8Array): FieldValues | null {
  try {
    return info.read(values.decode(value));
  } catch {
    return null;
  }
}

export function keysIfFit(index: AnyIndex, fields: FieldValues | null): Uint8Array[] | null {
  try {
    return fields && distinctKeys(index, fields);
  } catch {
    return null;
  }
}

/** The bytes that all of a row's entries start with: those of the leading columns that still fit. */
export function fitPrefix({ info, sources }: AnyIndex, fields: FieldValues | null): Uint8Array {
  const draft = openDraft(info.table);
  try {
    for (const [position, field] of sources.entries()) {
      if (fields === null || field === null) break;
      appendValue(draft, info.columns[position]!, fields[field]);
    }
  } catch {
    // The draft ends before the value that was refused.
  }
  const prefix = copyOf(draft.bytes, draft.end);
  closeDraft(draft);
  return prefix;
}
