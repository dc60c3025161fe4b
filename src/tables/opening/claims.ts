// Gives each table of a schema its record in the store.

import { type Claimant, changeFor, changeRecord } from "../catalog/claim.js";
import { unusedNumbers } from "../catalog/emptiness.js";
import { claimCountKey, type NumberRegister } from "../catalog/numbers.js";
import {
  type CatalogRecord,
  catalogKey,
  entryOfSchema,
  recordOfTable,
  recordsOfTables,
  standingOf,
} from "../catalog/record.js";
import { hasLaterVersion } from "../catalog/versions.js";
import type { CatalogView } from "../catalog/view.js";
import type { AnyTable } from "../rows/table.js";
import type { TableError } from "../store/errors.js";
import { whenNeeded } from "../store/when-needed.js";
import { BatchCommitter } from "../transaction/batch-committer.js";
import type { CommitTarget } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import type { JobOptions } from "../upkeep/pass.js";
import { openingFaults } from "./faults.js";
import { completeNewTable } from "./new-tables.js";
import { announceTable } from "./newer.js";
import { resetTables } from "./reset.js";

export interface ClaimOptions extends Claimant, Pick<JobOptions, "leavesOut"> {
  /** Whether the stored tables that are in the way are deleted. */
  readonly resets: boolean;
  /** Whether a new table gets its indexes and references too. */
  readonly completes: boolean;
}

/** Gives the tables' records, which then are of this program's form of rows, and have its fields. */
export async function claimTables(
  target: CommitTarget,
  tables: readonly AnyTable[],
  options: ClaimOptions,
  catalog: CatalogView,
): Promise<CatalogRecord[]> {
  const { records: before, unused } = await clearTheWay(target, tables, options, catalog);
  const added = tables.find((_, at) => before[at] === undefined);
  const isUnchanged = (table: AnyTable, at: number): boolean =>
    before[at]?.row !== undefined && !before[at].dropping && standingOf(table, before[at]).isNewest;
  // It comes first, so that an opening which stops in between does it again. A version shows in every record anyway.
  if (added && !options.version) await announceTable(target, tables.filter(isUnchanged), added.key.number);
  const completes = options.completes && !before.some((record) => hasLaterVersion(record, options.version?.stamp));
  const committer = new BatchCommitter(target);
  for (let records = before; ; records = await recordsOfTables(catalog.records, tables)) {
    const due = tables.filter((table, at) => !records[at] || changeFor(table, records[at], options));
    if (due.length === 0) return records as CatalogRecord[];
    await committer.commitAll(
      due.length,
      (tx, start, end) => changeRecords(tx, due.slice(start, end), { ...options, completes }, catalog.numbers, unused),
      (refusal) => {
        if (refusal) throw refusal;
      },
    );
  }
}

/** It gives the refusal of a table that has gained rows since it was looked at. */
export async function changeRecords(
  tx: ByteTransaction,
  tables: readonly AnyTable[],
  options: ClaimOptions,
  numbers: NumberRegister,
  unused: ReadonlySet<number>,
): Promise<TableError | undefined> {
  await tx.load([claimCountKey(), ...tables.map(({ key }) => catalogKey(key.number))]);
  const made = tables.filter(({ key }) => tx.valueAt(catalogKey(key.number)) === undefined);
  for (const table of tables) {
    const refusal = await changeRecord(tx, table, options, numbers, unused);
    if (refusal) return refusal;
  }
  for (const table of options.completes ? made : []) await completeNewTable(tx, table, options, numbers, unused);
  return undefined;
}

/** Gives the tables' records once nothing in them stands in the way of opening, and the new numbers that have no keys. */
export async function clearTheWay(
  target: CommitTarget,
  tables: readonly AnyTable[],
  options: ClaimOptions,
  catalog: CatalogView,
): Promise<{ records: (CatalogRecord | undefined)[]; unused: ReadonlySet<number> }> {
  const { store } = target;
  const { resets } = options;
  for (; ; catalog.records.forget()) {
    const records = await recordsOfTables(catalog.records, tables);
    const unused = await unusedNumbers(
      store,
      tables.filter((_, at) => !records[at]),
    );
    const faults = await openingFaults(store, tables, records, options, catalog.numbers, unused);
    // Another program with this schema may have opened the store meanwhile, and written the rows that were found.
    const latest = faults.length > 0 ? await recordsOfTables(store, tables) : records;
    if (latest.some((record, at) => record?.revision !== records[at]?.revision)) continue;
    // A table that has been dropped opens, but cannot be used.
    const isDropped = (record: CatalogRecord | undefined, at: number): record is CatalogRecord =>
      !!record?.dropping && entryOfSchema(tables[at]!, record) !== undefined;
    const culprits = resets ? records.filter(isDropped) : [];
    for (const { refusal, culprit } of faults) {
      const position = tables.findIndex(({ key }) => key.number === culprit);
      const record = resets && (position < 0 ? await recordOfTable(store, culprit) : records[position]);
      // Keys without a record were not written by tables, so they are not ours to delete.
      if (!record) throw refusal;
      culprits.push(record);
    }
    if (culprits.length === 0) return { records, unused };
    await (await whenNeeded("migrate", resetTables))(target, tables, culprits);
  }
}
