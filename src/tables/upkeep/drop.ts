// Deletes a table that a schema no longer has. Its record says so first and changes last, so a run that was stopped can go on.
import { describe, invalidArgument, KeyError } from "../../runtime/errors.js";
import type { MigrateOptions } from "../api.js";
import {
  type CatalogRecord,
  catalogKey,
  counterKey,
  numbersOf,
  recordBytes,
  recordOfTable,
} from "../catalog/record.js";
import type { CatalogView } from "../catalog/view.js";
import { RangeReader, ReadSizer } from "../store/batches.js";
import { TableError } from "../store/errors.js";
import { rangeOfNumber, rangeOfPrefix, rangePast } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import { type CommitTarget, commitWithRetries } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { storeLink } from "./references.js";

export function checkDropped(given: unknown, reserved: readonly number[]): number[] {
  if (!Array.isArray(given)) throw invalidArgument("migrate", "a list of table numbers as drop", given);
  for (const number of given) {
    if (reserved.includes(number)) continue;
    throw new KeyError(
      "invalid-argument",
      `drop has ${describe(number)}, which is no number that the schema reserves`,
      "migrate",
    );
  }
  return [...given];
}

/** `dropped` are all the tables that this call drops. They may refer to each other. */
export async function dropTable(
  target: CommitTarget,
  { records, numbers }: CatalogView,
  number: number,
  dropped: number[],
  { signal }: MigrateOptions,
): Promise<void> {
  const first = await recordOfTable(records, number);
  if (first === undefined || first.dropped) return;
  await numbers.refuseShared(number, numbersOf(first));
  await commitWithRetries(target, (tx) => beginDrop(tx, number, dropped));
  await purgeTable(target, number, { signal });
}

/** From this commit on, no program can use the table. */
export async function beginDrop(tx: ByteTransaction, number: number, dropped: readonly number[]): Promise<void> {
  const before = await recordOfTable(tx, number);
  if (before === undefined || before.dropping) return;
  const referrer = before.referrers?.find(({ child }) => !dropped.includes(child));
  if (referrer) {
    const problem = `table ${before.name} cannot be dropped, since table number ${referrer.child} refers to it`;
    throw new TableError("still-referenced", problem, {});
  }
  for (const link of before.references ?? []) await storeLink(tx, link, undefined);
  const record = (await recordOfTable(tx, number))!;
  tx.set(catalogKey(number), recordBytes({ ...record, revision: record.revision + 1, dropping: true }));
}

/**
 * Deletes what is left of a table that is being dropped. One of compiled rows keeps its record and its counts, so that an
 * earlier release neither makes it again nor gives a number twice. With `forgets`, any schema may start it afresh.
 */
export async function purgeTable(
  target: CommitTarget,
  number: number,
  { forgets = false, signal }: { forgets?: boolean; signal?: MigrateOptions["signal"] } = {},
): Promise<void> {
  const sizer = new ReadSizer("rows");
  const key = catalogKey(number);
  const notes = rangePast(rangeOfPrefix(key), key, false);
  const counts = rangeOfPrefix(counterKey(number, ""));
  await new BatchCommitter(target).repeat(
    async (tx, count) => {
      const record = await recordOfTable(tx, number);
      if (!record?.dropping || (record.dropped && !forgets)) return false;
      const keepsCounts = !forgets && record.row !== undefined;
      const ranges = [
        // The numbers of a table that is gone may have been given to others.
        ...(record.dropped ? [] : numbersOf(record).map(rangeOfNumber)),
        ...(keepsCounts
          ? [
              { ...notes, lt: counts.gte },
              { ...notes, gte: counts.lt },
            ]
          : [notes]),
      ];
      const found = await new RangeReader(tx.store, ranges, sizer).next(count);
      for (const read of found) tx.set(read.key, undefined);
      if (found.length === 0) tx.set(key, record.row && recordBytes(droppedRecord(record, forgets)));
      return found.length > 0;
    },
    (hadKeys) => {
      signal?.throwIfAborted();
      return hadKeys;
    },
  );
}

export function droppedRecord({ revision, number, name, key, row }: CatalogRecord, forgets: boolean): CatalogRecord {
  const schemas = forgets ? [] : row!.schemas;
  return {
    revision: revision + 1,
    number,
    name,
    key,
    indexes: [],
    row: { ...row!, schemas },
    dropping: true,
    dropped: true,
  };
}
