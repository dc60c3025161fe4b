// Compares rows and entries, beside live writes. A write may make an entry look wrong for a moment, so each suspect is
// looked at again in a transaction, and counts only if that commits.
import type { VerifyOptions, VerifyReport } from "../api.js";
import { NumberRegister } from "../catalog/numbers.js";
import { builtSince, readState, refuseIfOutdated, storedIndex } from "../catalog/state.js";
import type { OpenTable, Reference, TableState } from "../catalog/table.js";
import { addEntries, type EntryOfRow, kindOfIndex, type OwnedEntry, rowKeyOfEntry } from "../indexes/kinds.js";
import { RowsBehindEntries, sizerFor } from "../queries/finder.js";
import { entriesOfRows } from "../queries/owners.js";
import type { AnyIndex } from "../rows/table.js";
import { BATCH_ROWS, ReadSizer, scanBatches } from "../store/batches.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead, StoreReader } from "../store/contract.js";
import { rangeOfNumber } from "../store/ranges.js";
import { TimeSlicer } from "../store/timers.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import type { CommitTarget } from "../transaction/commit.js";
import { readLeading } from "../transaction/leading.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { allEntriesOf, ownedEntries } from "./owed.js";
import { brokenEntries } from "./references.js";

/** Gives the function to call after each batch of a pass, with the size of that batch. */
export function passProgress(
  { info }: OpenTable,
  index: AnyIndex | null,
  { onProgress, signal }: VerifyOptions,
): (count: number) => void {
  let checked = 0;
  return (count) => {
    checked += count;
    if (count > 0) onProgress?.({ table: info.name, index: index?.name ?? null, checked });
    signal?.throwIfAborted();
  };
}

export async function verifyTables(
  { store }: CommitTarget,
  tables: readonly OpenTable[],
  options: VerifyOptions,
): Promise<VerifyReport> {
  options.signal?.throwIfAborted();
  const report: VerifyReport = { rows: 0, missing: 0, stray: 0 };
  const numbers = new NumberRegister(store);
  for (const table of tables) {
    const state = await requireComplete(store, table, table.info.indexes);
    // Those of other schemas too, by their description.
    const indexes = state.allIndexes.filter((index) => storedIndex(state, index)?.stage === "built");
    await numbers.refuseShared(
      state.record.number,
      indexes.map(({ number }) => number),
      table.info,
    );
    await verifyTable(table, indexes, options, report);
  }
  for (const reference of tables.flatMap(({ references }) => references))
    report.broken = (report.broken ?? 0) + (await countBroken(reference, options));
  return report;
}

/** Each batch is a transaction, so that a row which goes together with the one it refers to does not count. */
export async function countBroken(reference: Reference, options: VerifyOptions): Promise<number> {
  const advance = passProgress(reference.child, reference.index, options);
  const { info, connection, rowSizer } = reference.child;
  let [range, broken] = [rangeOfNumber(info.key.number), 0];
  await new BatchCommitter(connection).repeat(
    async (tx, count) => {
      const { rows, rest } = await readLeading(tx, range, count, rowSizer);
      return { rest, checked: rows.length, found: (await brokenEntries(tx, reference, rows)).length };
    },
    ({ rest, checked, found }) => {
      advance(checked);
      [range, broken] = [rest ?? range, broken + found];
      return rest !== null;
    },
  );
  return broken;
}

/** Adds one table's counts to the report. Strays go first, since one may stand where a unique index lacks an entry. */
export async function verifyTable(
  table: OpenTable,
  indexes: readonly AnyIndex[],
  options: VerifyOptions,
  report: VerifyReport,
): Promise<void> {
  const { repair = false } = options;
  const { info, connection } = table;
  const { store } = connection;
  const committer = new BatchCommitter(connection);
  const confirm = <Suspect>(
    fault: "stray" | "missing",
    suspects: Suspect[],
    recheck: (tx: ByteTransaction, batch: Suspect[]) => Promise<number>,
  ): Promise<void> =>
    committer.commitAll(
      suspects.length,
      async (tx, start, end) => {
        tx.errorContext = { table: info };
        await requireComplete(tx, table, indexes);
        return recheck(tx, suspects.slice(start, end));
      },
      (count) => {
        report[fault] += count;
      },
    );

  for (const index of indexes) {
    for await (const suspects of suspectedStrays(table, index, options))
      await confirm("stray", suspects, (tx, keys) => recheckStrays(tx, table, index, keys, repair));
  }
  const advance = passProgress(table, null, options);
  for await (const rows of scanBatches(store, [rangeOfNumber(info.key.number)], table.rowSizer)) {
    report.rows += rows.length;
    const state = await requireComplete(store, table, indexes);
    const entries = rows.map((row) => allEntriesOf(state, row));
    for (const index of indexes) {
      const suspects = await entriesLacking(store, index, ownedEntries(state, index, rows, entries));
      await confirm("missing", suspects, (tx, batch) => recheckMissing(tx, table, index, batch, repair));
    }
    advance(rows.length);
  }
  await requireComplete(store, table, indexes);
}

/** A check that could not look at every index fails. */
export async function requireComplete(
  reader: StoreReader,
  table: OpenTable,
  indexes: readonly AnyIndex[],
): Promise<TableState> {
  const state = await readState(reader, table);
  refuseIfOutdated(state);
  for (const index of indexes) builtSince(state, index);
  return state;
}

/** `row` is what the store has under the primary key that the entry points to. */
export function hasRightValue(
  { info }: OpenTable,
  index: AnyIndex,
  entry: StoreRead,
  row: Uint8Array | undefined,
): boolean {
  return (
    row !== undefined && sameBytes(entry.value, kindOfIndex(index).entryValue(rowKeyOfEntry(info, index, entry), row))
  );
}

/** The keys of the entries that their rows do not have, or that have the wrong value. */
export async function* suspectedStrays(
  table: OpenTable,
  index: AnyIndex,
  options: VerifyOptions,
): AsyncGenerator<Uint8Array[], void> {
  const advance = passProgress(table, index, options);
  const target = { reader: table.connection.store, table, index };
  // Also for a covering index, whose copies of the rows are just what is in doubt.
  const finder = new RowsBehindEntries(target, (entry, row) => hasRightValue(table, index, entry, row));
  await finder.guard.begin();
  for await (const entries of scanBatches(target.reader, [rangeOfNumber(index.number)], sizerFor(target))) {
    const suspects: Uint8Array[] = [];
    for (let at = 0; at < entries.length; ) {
      for (const row of await finder.itemsFrom(entries, at)) {
        if (row === undefined) suspects.push(entries[at]!.key);
        at++;
      }
    }
    yield suspects;
    advance(entries.length);
  }
}

export async function recheckStrays(
  tx: ByteTransaction,
  table: OpenTable,
  index: AnyIndex,
  keys: Uint8Array[],
  repair: boolean,
): Promise<number> {
  const entries = (await tx.get(keys)).filter(({ value }) => value !== undefined);
  const owned = entries.map((entry) => ({ ...entry, rowKey: rowKeyOfEntry(table.info, index, entry) }));
  await tx.load(owned.map(({ rowKey }) => rowKey));
  const plausible = owned.filter((entry) => hasRightValue(table, index, entry, tx.valueAt(entry.rowKey)));
  const sound = new Set((await entriesOfRows(tx, table, index, plausible)).map(({ key }) => key));
  const strays = entries.filter(({ key }) => !sound.has(key));
  if (repair) for (const { key } of strays) tx.set(key, undefined);
  return strays.length;
}

/** Of these entries, those that the store lacks, or has with another value. */
export async function entriesLacking(
  reader: StoreReader,
  index: AnyIndex,
  entries: readonly EntryOfRow[],
): Promise<EntryOfRow[]> {
  const { entryValue } = kindOfIndex(index);
  const [slicer, sizer] = [new TimeSlicer(), new ReadSizer("entries")];
  const lacking: EntryOfRow[] = [];
  for (let start = 0; start < entries.length; ) {
    await slicer.yieldIfDue();
    const batch = entries.slice(start, start + (index.covering ? sizer.count : BATCH_ROWS));
    const found = await sizer.measure(reader.get(batch.map(({ key }) => key)));
    lacking.push(...batch.filter(({ rowKey, row }, at) => !sameBytes(found[at]!.value, entryValue(rowKey, row))));
    start += batch.length;
  }
  return lacking;
}

export async function recheckMissing(
  tx: ByteTransaction,
  table: OpenTable,
  index: AnyIndex,
  suspects: OwnedEntry[],
  repair: boolean,
): Promise<number> {
  const owed = await entriesOfRows(tx, table, index, suspects);
  // The rows may have changed since they were first read.
  const missing = await entriesLacking(
    tx,
    index,
    owed.map((entry) => ({ ...entry, row: tx.valueAt(entry.rowKey)! })),
  );
  if (repair) await addEntries(tx, table.info, index, missing);
  return missing.length;
}
