// From changed rows to the writes that keep their entries in step.
import { keysNotIn } from "../rows.js";
import type { Attempt } from "../store/attempt.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { inItemOrder, itemOf } from "../store/packed.js";
import { indexesToKeep, type OpenTable } from "../store/state.js";
import { type OwnedEntry, planEntries } from "./entries.js";
import { formerEntries } from "./former.js";
import type { PackedEntries, RowPack } from "./pack.js";

/** A row as it was read, and the position in a pack of what is to be stored in its place. Without one, it is deleted. */
export interface RowChange {
  readonly before: StoreRead;
  readonly after: number | undefined;
}

/** Adds the writes for these rows, each of which comes once, to the attempt. */
export async function planWrites(attempt: Attempt, table: OpenTable, pack: RowPack, all: RowChange[]): Promise<void> {
  if (all.length === 0) return;
  attempt.culprit = { table: table.info, key: all[0]!.before.key };
  const kept = await indexesToKeep(attempt, table);
  const changes = all.filter(({ before: { value }, after }) =>
    value && after !== undefined ? !sameBytes(value, itemOf(pack.values, after)) : value || after !== undefined,
  );
  const stored: number[] = [];
  for (const { before, after } of changes) {
    if (after === undefined) attempt.writes.push({ key: before.key, value: undefined });
    else stored.push(after);
  }
  attempt.packed.push({ keys: pack.keys, values: pack.values, order: stored });

  const former = await formerEntries(attempt.store, table, changes, kept);
  for (const [position, index] of table.info.indexes.entries()) {
    if (!kept[position]) continue;
    const entries = pack.entries[position]!;
    const removed: OwnedEntry[] = [];
    const added: OwnedEntry[] = [];
    // The entries of new rows need no second look, unless another row may hold them, and so they stay packed.
    const fresh: number[] = [];
    for (let at = 0; at < changes.length; at++) {
      const { before, after } = changes[at]!;
      const old = former[at]?.[position];
      if (old || index.unique) {
        const next = after === undefined ? [] : entriesOfRow(entries, after);
        for (const key of keysNotIn(old ?? [], next)) removed.push({ key, owner: before.key });
        for (const key of keysNotIn(next, old)) added.push({ key, owner: before.key });
      } else for (let item = entries.firsts[after!]!; item < entries.firsts[after! + 1]!; item++) fresh.push(item);
    }
    attempt.packed.push({ keys: entries.keys, values: null, order: inItemOrder(entries.keys, fresh) });
    await planEntries(attempt, table, index, removed, added);
  }
}

export function entriesOfRow({ keys, firsts }: PackedEntries, row: number): Uint8Array[] {
  const entries: Uint8Array[] = [];
  for (let item = firsts[row]!; item < firsts[row + 1]!; item++) entries.push(itemOf(keys, item));
  return entries;
}
