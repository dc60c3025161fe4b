// From changed rows to the writes that keep their entries in step.
import { compareBytes } from "../../buffers.js";
import { byteOrderOf } from "../../many/sort.js";
import { type AnyIndex, keysNotIn } from "../rows.js";
import { type Attempt, readInto } from "../store/attempt.js";
import { NO_BYTES, sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { uniqueViolation } from "../store/errors.js";
import { indexesToKeep, type OpenTable } from "../store/state.js";
import type { PreparedRow } from "../store/values.js";
import { formerEntries } from "./former.js";

/** A row as it was read, and what is to be stored in its place: nothing, to delete it. */
export interface RowChange {
  readonly before: StoreRead;
  after: PreparedRow | undefined;
}

/** An entry, and the primary key of the row that gives it. */
export interface OwnedEntry {
  readonly key: Uint8Array;
  readonly owner: Uint8Array;
}

/** Adds the writes for these rows, each of which comes once, to the attempt. */
export async function planWrites(attempt: Attempt, table: OpenTable, all: RowChange[]): Promise<void> {
  if (all.length === 0) return;
  attempt.culprit = { table: table.info, key: all[0]!.before.key };
  const kept = await indexesToKeep(attempt, table);
  const changes = all.filter(({ before, after }) => !sameBytes(before.value, after?.value));
  for (const { before, after } of changes) attempt.writes.push({ key: before.key, value: after?.value });
  const former = await formerEntries(attempt.store, table, changes, kept);
  for (const [position, index] of table.info.indexes.entries()) {
    if (!kept[position]) continue;
    const removed: OwnedEntry[] = [];
    const added: OwnedEntry[] = [];
    for (let at = 0; at < changes.length; at++) {
      const owner = changes[at]!.before.key;
      const old = former[at]?.[position];
      const next = changes[at]!.after?.entries[position];
      if (old) for (const key of keysNotIn(old, next)) removed.push({ key, owner });
      if (next) for (const key of keysNotIn(next, old)) added.push({ key, owner });
    }
    await planEntries(attempt, table, index, removed, added);
  }
}

/** Entries are written in key order, in which a B-tree takes them fastest. */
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
  let at = 0;
  for (const { key, value: before } of await readInto(attempt, keys)) {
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
export function inKeyOrder<Item extends { readonly key: Uint8Array }>(items: Item[]): Item[] {
  if (items.length < 64) return [...items].sort((a, b) => compareBytes(a.key, b.key));
  const offsets = new Uint32Array(items.length + 1);
  const order = new Uint32Array(items.length);
  for (let at = 0; at < items.length; at++) {
    offsets[at + 1] = offsets[at]! + items[at]!.key.length;
    order[at] = at;
  }
  const bytes = new Uint8Array(offsets[items.length]!);
  let end = 0;
  // Keys are short, and `set` is slow to start.
  for (const { key } of items) for (let at = 0; at < key.length; at++) bytes[end++] = key[at]!;
  const sorted: Item[] = [];
  for (const at of byteOrderOf(bytes, offsets, order)) sorted.push(items[at]!);
  return sorted;
}
