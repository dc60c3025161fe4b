// Takes indexes out of service, and deletes their entries.
import type { MigrateOptions } from "../api.js";
import type { NumberRegister } from "../catalog/numbers.js";
import {
  type CatalogRecord,
  catalogKey,
  parseRecord,
  recordBytes,
  recordOfTable,
  withStage,
} from "../catalog/record.js";
import { RangeReader, ReadSizer } from "../store/batches.js";
import { rangeOfNumber } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import { type CommitTarget, commitWithRetries } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";

/** Removes some entries of an index that no write keeps up, and tells whether there were any. */
export async function clearSomeEntries(tx: ByteTransaction, index: number, count: number): Promise<boolean> {
  const entries = await new RangeReader(tx.store, [rangeOfNumber(index)], new ReadSizer("entries")).next(count);
  for (const { key } of entries) tx.set(key, undefined);
  return entries.length > 0;
}

/**
 * Deletes the entries of a retired index, and with `freesNumber` takes it out of the record. It stops if another
 * program begins to build the index again.
 */
export async function clearRetired(
  target: CommitTarget,
  numbers: NumberRegister,
  table: number,
  index: number,
  { freesNumber, signal }: { freesNumber: boolean; signal?: MigrateOptions["signal"] },
): Promise<void> {
  await numbers.refuseShared(table, [index]);
  await new BatchCommitter(target).repeat(
    async (tx, count) => {
      const record = await recordOfTable(tx, table);
      if (!record?.indexes.some(({ number, stage }) => number === index && stage === "retired")) return false;
      if (await clearSomeEntries(tx, index, count)) return true;
      const indexes = record.indexes.filter(({ number }) => number !== index);
      if (freesNumber) tx.set(catalogKey(table), recordBytes({ ...record, revision: record.revision + 1, indexes }));
      return false;
    },
    (hadEntries) => {
      signal?.throwIfAborted();
      return hadEntries;
    },
  );
}

/** Removes the reserved indexes of these tables. A table may itself be reserved, and its rows stay. */
export async function removeReserved(
  target: CommitTarget,
  numbers: NumberRegister,
  tables: readonly number[],
  reserved: readonly number[],
  { signal }: MigrateOptions,
): Promise<void> {
  if (reserved.length === 0) return;
  const reservedIn = (record: CatalogRecord | undefined): CatalogRecord["indexes"] =>
    record?.indexes.filter(({ number }) => reserved.includes(number)) ?? [];
  for (const [at, { value }] of (await target.store.get(tables.map(catalogKey))).entries()) {
    const table = tables[at]!;
    const indexes = reservedIn(value && parseRecord(value, undefined));
    if (indexes.length === 0) continue;
    signal?.throwIfAborted();
    await commitWithRetries(target, async (tx) => {
      const record = await recordOfTable(tx, table);
      const inUse = reservedIn(record).filter(({ stage }) => stage !== "retired");
      if (inUse.length > 0) tx.set(catalogKey(table), recordBytes(withStage(record!, inUse, "retired")));
    });
    for (const { number } of indexes) await clearRetired(target, numbers, table, number, { freesNumber: true, signal });
  }
}
