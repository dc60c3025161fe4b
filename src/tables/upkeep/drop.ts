// Deletes a table that a schema no longer has. Its record goes last, so a run that was stopped can go on.
import { describe, invalidArgument, KeyError } from "../../runtime/errors.js";
import type { MigrateOptions } from "../api.js";
import type { NumberRegister } from "../catalog/numbers.js";
import { catalogKey, recordBytes, recordOfTable } from "../catalog/record.js";
import { RangeReader, ReadSizer } from "../store/batches.js";
import { TableError } from "../store/errors.js";
import { rangeOfNumber, rangeOfPrefix, rangePast } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import { type CommitTarget, commitWithRetries } from "../transaction/commit.js";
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
  numbers: NumberRegister,
  number: number,
  dropped: number[],
  { signal }: MigrateOptions,
): Promise<void> {
  const first = await recordOfTable(target.store, number);
  if (first === undefined) return;
  await numbers.refuseShared(number, [number, ...first.indexes.map((index) => index.number)]);
  await commitWithRetries(target, async (tx) => {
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
  });

  const sizer = new ReadSizer("rows");
  const key = catalogKey(number);
  await new BatchCommitter(target).repeat(
    async (tx, count) => {
      const record = await recordOfTable(tx, number);
      if (!record?.dropping) return false;
      const ranges = [record, ...record.indexes].map((one) => rangeOfNumber(one.number));
      const found = await new RangeReader(tx.store, [...ranges, rangePast(rangeOfPrefix(key), key, false)], sizer).next(
        count,
      );
      for (const read of found.length > 0 ? found : [{ key }]) tx.set(read.key, undefined);
      return found.length > 0;
    },
    (hadKeys) => {
      signal?.throwIfAborted();
      return hadKeys;
    },
  );
}
