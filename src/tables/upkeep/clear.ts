// Deletes the entries of indexes that are out of service.
import type { MigrateOptions } from "../api.js";
import type { NumberRegister } from "../catalog/numbers.js";
import { catalogKey, recordBytes, recordOfTable } from "../catalog/record.js";
import { RangeReader, ReadSizer } from "../store/batches.js";
import { rangeOfNumber } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import type { CommitTarget } from "../transaction/commit.js";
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
