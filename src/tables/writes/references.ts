// Keeps references whole through one group of writes: it finds the rows that a deletion takes along or changes, and at
// the end makes sure that no row refers to one that is not there.
import { referencesInForce } from "../catalog/references.js";
import { readState } from "../catalog/state.js";
import type { OpenTable, ReferenceInForce, ReferenceKeys } from "../catalog/table.js";
import { rowKeyOfEntry } from "../indexes/kinds.js";
import {
  missingReference,
  referredKey,
  referringPrefix,
  referringRange,
  stillReferenced,
} from "../indexes/reference.js";
import { rowKeysOfEntries } from "../queries/owners.js";
import type { EncodedRow } from "../rows/format.js";
import type { AnyIndex } from "../rows/table.js";
import { scanBatches } from "../store/batches.js";
import { bytesAsText } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { type ByteRange, rangeOfPrefix, scanRange } from "../store/ranges.js";
import { TimeSlicer } from "../store/timers.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { type Orphan, withoutParents } from "./set-null.js";

/** A row that has to exist at the end, unless by then nothing refers to it. */
export interface NeededRow {
  readonly reference: ReferenceKeys;
  readonly key: Uint8Array;
  /** Where the entries that refer to it are. */
  readonly range: ByteRange;
  readonly wasDeleted: boolean;
}

/** `entry` is one of the reference's index, or a row's key. With a null in it, it needs no row. */
export function rowNeededBy(reference: ReferenceKeys, entry: Uint8Array): NeededRow | null {
  const key = referredKey(reference, entry);
  if (key === null) return null;
  const range = (key.length > 0 && referringRange(reference, key)) || rangeOfPrefix(referringPrefix(reference, entry));
  return { reference, key, range, wasDeleted: false };
}

export function loadNeeded(tx: ByteTransaction, needed: readonly (NeededRow | null)[]): Promise<void> | undefined {
  return tx.load(needed.flatMap((row) => (row && row.key.length > 0 ? [row.key] : [])));
}

/** For a row that has been loaded. */
export function isStored(tx: ByteTransaction, { key }: NeededRow): boolean {
  return key.length > 0 && tx.valueAt(key) !== undefined;
}

/** The first entry that refers to the row, if any does. */
export async function firstReferrer(tx: ByteTransaction, { range }: NeededRow): Promise<StoreRead | undefined> {
  return (await scanRange(tx, range, 1))[0];
}

/** The rows of one table that a deletion takes along, and those in which it sets fields to null. */
export interface AffectedRows {
  readonly deleted: Uint8Array[];
  readonly nulled: EncodedRow[];
}

/** What a keeper needs of the writer that it serves. */
export interface KeptWriter {
  readonly tx: ByteTransaction;
  withHiddenEntries(index: AnyIndex | null, entries: readonly StoreRead[]): readonly StoreRead[];
}

export class ReferenceKeeper {
  private readonly writer: KeptWriter;
  private readonly tx: ByteTransaction;
  /** By the start of the range, which has the number of the reference's index. */
  private readonly needed = new Map<string, NeededRow>();
  private readonly known = {
    references: new Map<OpenTable, ReferenceInForce[]>(),
    referrers: new Map<OpenTable, ReferenceInForce[]>(),
  };
  private readonly slicer = new TimeSlicer();

  constructor(writer: KeptWriter) {
    this.writer = writer;
    this.tx = writer.tx;
  }

  /** `entry` is a new one of the reference's index, or the key of a new row. It gives the key of a row that is newly needed. */
  noteAdded(reference: ReferenceKeys, entry: Uint8Array): Uint8Array | undefined {
    const target = bytesAsText(referringPrefix(reference, entry));
    const needed = this.needed.has(target) ? null : rowNeededBy(reference, entry);
    if (needed) this.needed.set(target, needed);
    return needed?.key;
  }

  /** What becomes of other rows if these are deleted, at any depth. It only reads, so that a failure changes nothing. */
  async rowsAffected(table: OpenTable, keys: Uint8Array[]): Promise<Map<OpenTable, AffectedRows>> {
    const affected = new Map<OpenTable, AffectedRows>();
    const rowsIn = (child: OpenTable): AffectedRows =>
      affected.get(child) ?? affected.set(child, { deleted: [], nulled: [] }).get(child)!;
    const going = new Set(keys.map(bytesAsText));
    const orphans = new Map<string, Orphan>();
    // It grows while it is gone through.
    const queue = keys.map((key) => ({ table, key }));
    for (const { table: parent, key } of queue) {
      await this.slicer.yieldIfDue();
      for (const reference of await this.inForce(parent, "referrers")) {
        const range = referringRange(reference, key);
        if (range === null) continue;
        // The record does not say what a deletion does, so a reference that this program lacks refuses it.
        const declared = "link" in reference ? reference : reference.declared;
        // Under an earlier definition of its index, a row may refer by fields that are not the ones to be set to null.
        if (!declared?.cascades && !(declared?.nulls && declared === reference))
          this.needed.set(bytesAsText(range.gte), { reference, key, range, wasDeleted: true });
        if (!declared?.cascades && !declared?.nulls) continue;
        const { child } = declared;
        for (const rowKey of await this.rowKeysIn(child, reference.index, range)) {
          const name = bytesAsText(rowKey);
          if (declared.nulls) {
            if (!orphans.has(name)) orphans.set(name, { child, key: rowKey, parents: [] });
            orphans.get(name)!.parents.push([declared, key]);
          } else if (going.size < going.add(name).size) {
            rowsIn(child).deleted.push(rowKey);
            queue.push({ table: child, key: rowKey });
          }
        }
      }
    }
    for (const [name, orphan] of orphans) {
      await this.slicer.yieldIfDue();
      if (!going.has(name)) rowsIn(orphan.child).nulled.push(withoutParents(this.tx, orphan));
    }
    return affected;
  }

  private async rowKeysIn(child: OpenTable, index: AnyIndex | null, range: ByteRange): Promise<Uint8Array[]> {
    const keys: Uint8Array[][] = [];
    for await (const entries of scanBatches(this.tx, [range], index ? undefined : child.rowSizer))
      keys.push(await rowKeysOfEntries(this.tx, child, index, this.writer.withHiddenEntries(index, entries)));
    return keys.flat();
  }

  async check(): Promise<void> {
    const { tx } = this;
    const needed = [...this.needed.values()];
    await loadNeeded(tx, needed);
    for (const row of needed) {
      if (isStored(tx, row)) continue;
      await this.slicer.yieldIfDue();
      const { reference, key, wasDeleted } = row;
      const entry = await firstReferrer(tx, row);
      if (entry === undefined) continue;
      const rowKey = referringRowKey(reference, entry);
      throw wasDeleted ? stillReferenced(reference, key, rowKey) : missingReference(reference, rowKey, entry.key);
    }
  }

  async inForce(table: OpenTable, side: "references" | "referrers"): Promise<ReferenceInForce[]> {
    const known = this.known[side];
    if (!known.has(table))
      known.set(table, await referencesInForce(this.tx, table, await readState(this.tx, table), side));
    return known.get(table)!;
  }
}

export function referringRowKey({ child, index }: ReferenceKeys, entry: StoreRead): Uint8Array {
  return index ? rowKeyOfEntry(child.info, index, entry) : entry.key;
}
