// A load takes rows in any order, so a row may refer to one that comes later. There may be millions of those. So each is
// noted in the store, with its line, in the commit of its row, and the notes are gone through at the end.
import { progressKey } from "../../catalog/record.js";
import type { OpenTable, Reference } from "../../catalog/table.js";
import { missingReference, orIfRefused, referringPrefix } from "../../indexes/reference.js";
import { entriesAt } from "../../rows/entries.js";
import type { EncodedRow } from "../../rows/format.js";
import { ReadSizer } from "../../store/batches.js";
import { bytesAsText, joinBytes, textAsBytes } from "../../store/bytes.js";
import type { StoreRead } from "../../store/contract.js";
import type { TableError } from "../../store/errors.js";
import { isInRange, rangeOfNumber, rangeOfPrefix } from "../../store/ranges.js";
import { BatchCommitter } from "../../transaction/batch-committer.js";
import { readLeading } from "../../transaction/leading.js";
import type { ByteTransaction } from "../../transaction/transaction.js";
import {
  firstReferrer,
  isStored,
  loadNeeded,
  type NeededRow,
  referringRowKey,
  rowNeededBy,
} from "../../writes/references.js";

/** The first entry of a batch that refers to some row, and the line that it came from. */
export interface ReferringEntry {
  readonly reference: Reference;
  readonly entry: Uint8Array;
  readonly line: number;
}

/** The references of one commit's rows. */
export class BatchReferences {
  private readonly byTarget = new Map<string, ReferringEntry>();

  add(table: OpenTable, row: EncodedRow, line: number): void {
    for (const reference of table.references) {
      const { index } = reference;
      for (const entry of index ? entriesAt(row.entries, table.info.indexes.indexOf(index)) : [row.key]) {
        const target = bytesAsText(referringPrefix(reference, entry));
        if (!this.byTarget.has(target)) this.byTarget.set(target, { reference, entry, line });
      }
    }
  }

  /** Leaves a note for each row that is referred to and not there yet. `loadName` tells it from another load's notes. */
  async noteMissing(tx: ByteTransaction, loadName: string): Promise<void> {
    const referring = [...this.byTarget.values()];
    const needed = referring.map(({ reference, entry }) => rowNeededBy(reference, entry));
    await loadNeeded(tx, needed);
    for (const [at, { reference, entry, line }] of referring.entries()) {
      if (!needed[at] || isStored(tx, needed[at])) continue;
      tx.set(joinBytes(notePrefix(reference.child), textAsBytes(`${loadName} ${line} ${at}`)), entry);
    }
  }
}

export function notePrefix({ info }: OpenTable): Uint8Array {
  return progressKey(info.key.number, "loading");
}

export interface BrokenLine {
  readonly line: number;
  readonly error: TableError;
}

/** Removes this load's notes on a table, and gives the first line whose row still refers to nothing. */
export async function firstBrokenLine(
  table: OpenTable,
  loadName: string,
  signal: { throwIfAborted(): void } | undefined,
): Promise<BrokenLine | undefined> {
  const sizer = new ReadSizer("entries");
  let range = rangeOfPrefix(notePrefix(table));
  let first: BrokenLine | undefined;
  await new BatchCommitter(table.connection).repeat(
    async (tx, count) => {
      const { rows: notes, rest } = await readLeading(tx, range, count, sizer);
      return { rest, broken: await settleNotes(tx, table, notes, loadName) };
    },
    ({ rest, broken }) => {
      for (const one of broken) if (!first || one.line < first.line) first = one;
      range = rest ?? range;
      signal?.throwIfAborted();
      return rest !== null;
    },
  );
  return first;
}

/** The notes of another load are removed only once they are met. It may have failed, or may still be running. */
export async function settleNotes(
  tx: ByteTransaction,
  table: OpenTable,
  notes: StoreRead[],
  loadName: string,
): Promise<BrokenLine[]> {
  const needed = notes.map(({ value }) => rowNeededByNote(table, value!));
  await loadNeeded(tx, needed);
  const broken: BrokenLine[] = [];
  const prefixLength = notePrefix(table).length;
  for (const [at, { key }] of notes.entries()) {
    const [name, line] = bytesAsText(key.subarray(prefixLength)).split(" ");
    const row = needed[at];
    const entry = row && !isStored(tx, row) && (await firstReferrer(tx, row));
    if (!entry || name === loadName) tx.set(key, undefined);
    if (!entry || name !== loadName) continue;
    const { reference } = row;
    broken.push({
      line: Number(line),
      error: missingReference(reference, referringRowKey(reference, entry), entry.key),
    });
  }
  return broken;
}

/** Null also for a note that was left under another schema. */
export function rowNeededByNote({ references }: OpenTable, entry: Uint8Array): NeededRow | null {
  const reference = references.find(({ link }) => isInRange(rangeOfNumber(link.index), entry));
  return reference ? orIfRefused(() => rowNeededBy(reference, entry), null) : null;
}
