// The writes that add entries to an index and remove them. They come in key order, in which a B-tree takes them fastest.
import { compareBytes } from "../../buffers.js";
import { givenOrder } from "../../many/sort.js";
import type { AnyIndex } from "../rows.js";
import type { Attempt } from "../store/attempt.js";
import { NO_BYTES, sameBytes } from "../store/bytes.js";
import { uniqueViolation } from "../store/errors.js";
import { readStored } from "../store/gaps.js";
import { appendItem, emptyPackedList, sortByItem } from "../store/packed.js";
import type { OpenTable } from "../store/state.js";

/** An entry, and the primary key of the row that gives it. */
export interface OwnedEntry {
  readonly key: Uint8Array;
  readonly owner: Uint8Array;
}

export async function planEntries(
  attempt: Attempt,
  table: OpenTable,
  index: AnyIndex,
  removed: OwnedEntry[],
  added: OwnedEntry[],
): Promise<void> {
  if (index.unique) return planUnique(attempt, table, index, removed, added);
  for (const { key } of inKeyOrder(removed)) attempt.writes.push({ key, value: undefined });
  for (const { key } of inKeyOrder(added)) attempt.writes.push({ key, value: NO_BYTES });
}

/** All removals count before any claim, so rows may swap their values. */
export async function planUnique(
  attempt: Attempt,
  table: OpenTable,
  index: AnyIndex,
  removed: OwnedEntry[],
  added: OwnedEntry[],
): Promise<void> {
  const givenUp = new Set<OwnedEntry>(removed);
  // Of equal keys, the removals stay first.
  const touched = inKeyOrder([...removed, ...added]);
  const keys = touched.map(({ key }) => key).filter((key, at, all) => !sameBytes(key, all[at - 1]));
  const stored = await readStored(attempt, { length: keys.length, at: (position) => keys[position]! });
  let at = 0;
  for (const [position, key] of keys.entries()) {
    const before = stored.get(position)?.value;
    let holder = before;
    for (; at < touched.length && sameBytes(touched[at]!.key, key); at++) {
      const { owner } = touched[at]!;
      const isOwn = sameBytes(holder, owner);
      // While an index is being filled, a row's value may be another's entry, which has to stay.
      if (givenUp.has(touched[at]!)) holder = isOwn ? undefined : holder;
      else if (holder === undefined || isOwn) holder = owner;
      else throw uniqueViolation(table.info, index, key, owner, holder);
    }
    if (!sameBytes(holder, before)) attempt.writes.push({ key, value: holder });
  }
}

/** A sorted copy, in which equal keys keep their order. */
export function inKeyOrder(entries: OwnedEntry[]): OwnedEntry[] {
  if (entries.length < 64) return [...entries].sort((a, b) => compareBytes(a.key, b.key));
  const keys = emptyPackedList();
  for (const { key } of entries) appendItem(keys, key);
  return Array.from(sortByItem(keys, givenOrder(keys.length)), (at) => entries[at]!);
}
