// From changed rows to the writes that keep their entries in step.
import { keysNotIn } from "../rows.js";
import type { Attempt } from "../store/attempt.js";
import { sameBytes } from "../store/bytes.js";
import type { PackedWrites, StoreRead } from "../store/contract.js";
import { itemOf, type PackedList, sortByItem } from "../store/packed.js";
import { indexesToKeep, type OpenTable } from "../store/state.js";
import { type OwnedEntry, planEntries } from "./entries.js";
import { formerEntries } from "./former.js";
import type { PackedEntries, RowPack } from "./pack.js";

/** A row as it was read, and the position in a pack of what is to be stored in its place. Without one, it is deleted. */
export interface RowChange {
  readonly before: StoreRead;
  readonly after: number | undefined;
}

/**
 * Adds the writes for these rows, each of which comes once, to the attempt. `newRows` are the positions of further rows
 * in the pack, whose keys were read as absent.
 */
export async function planWrites(
  attempt: Attempt,
  table: OpenTable,
  pack: RowPack,
  all: RowChange[],
  newRows: Uint32Array = new Uint32Array(0),
): Promise<void> {
  if (all.length + newRows.length === 0) return;
  attempt.culprit = { table: table.info, key: all[0]?.before.key ?? itemOf(pack.keys, newRows[0]!) };
  const kept = await indexesToKeep(attempt, table);
  const changes = all.filter(({ before: { value }, after }) =>
    value && after !== undefined ? !sameBytes(value, itemOf(pack.values, after)) : value || after !== undefined,
  );
  const stored: number[] = [];
  for (const { before, after } of changes) {
    if (after === undefined) attempt.writes.push({ key: before.key, value: undefined });
    else stored.push(after);
  }
  for (const order of [stored, newRows]) attempt.packed.push({ keys: pack.keys, values: pack.values, order });

  const former = await formerEntries(attempt.store, table, changes, kept);
  for (const [position, index] of table.info.indexes.entries()) {
    if (!kept[position]) continue;
    const entries = pack.entries[position]!;
    const removed: OwnedEntry[] = [];
    const added: OwnedEntry[] = [];
    const compare = (owner: Uint8Array, old: Uint8Array[] | undefined, after: number | undefined): void => {
      const next = after === undefined ? [] : entriesOfRow(entries, after);
      for (const key of keysNotIn(old ?? [], next)) removed.push({ key, owner });
      for (const key of keysNotIn(next, old)) added.push({ key, owner });
    };
    for (const [at, { before, after }] of changes.entries()) compare(before.key, former[at]?.[position], after);
    // The entries of new rows need no second look, unless another row may hold them, and so they stay packed.
    if (index.unique) for (const row of newRows) compare(itemOf(pack.keys, row), undefined, row);
    else if (newRows.length > 0) attempt.packed.push(entryWrites(entries, newRows));
    await planEntries(attempt, table, index, removed, added);
  }
}

export function entryWrites({ keys, firsts }: PackedEntries, rows: Uint32Array): PackedWrites<PackedList> {
  const items = new Uint32Array(keys.length);
  let count = 0;
  for (let at = 0; at < rows.length; at++)
    for (let item = firsts[rows[at]!]!; item < firsts[rows[at]! + 1]!; item++) items[count++] = item;
  return { keys, values: null, order: sortByItem(keys, items.subarray(0, count)) };
}

export function entriesOfRow({ keys, firsts }: PackedEntries, row: number): Uint8Array[] {
  const entries: Uint8Array[] = [];
  for (let item = firsts[row]!; item < firsts[row + 1]!; item++) entries.push(itemOf(keys, item));
  return entries;
}
