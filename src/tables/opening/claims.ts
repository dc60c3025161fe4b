// Gives each table of a schema its record in the store.
import { type Claimant, claimTable } from "../catalog/claim.js";
import type { NumberRegister } from "../catalog/numbers.js";
import { type CatalogRecord, entryOfSchema, recordOfTable, recordsOfTables, standingOf } from "../catalog/record.js";
import type { AnyTable } from "../rows/table.js";
import type { CommitTarget } from "../transaction/commit.js";
import { openingFaults } from "./faults.js";
import { announceTable } from "./newer.js";
import { resetTables } from "./reset.js";

export interface ClaimOptions extends Claimant {
  /** Whether the stored tables that are in the way are deleted. */
  readonly resets: boolean;
  /** The tables' records, if the caller has just read them. */
  readonly records?: readonly (CatalogRecord | undefined)[] | undefined;
}

export async function claimTables(
  target: CommitTarget,
  tables: readonly AnyTable[],
  options: ClaimOptions,
  numbers: NumberRegister,
): Promise<CatalogRecord[]> {
  const before = await clearTheWay(target, tables, options, numbers);
  const added = tables.find((_, at) => before[at] === undefined);
  const isUnchanged = (table: AnyTable, at: number): boolean =>
    before[at]?.row !== undefined && !before[at].dropping && standingOf(table, before[at]).isNewest;
  // It comes first, so that an opening which stops in between does it again. A version shows in every record anyway.
  if (added && !options.version) await announceTable(target, tables.filter(isUnchanged), added.key.number);
  const records: CatalogRecord[] = [];
  for (const [at, table] of tables.entries())
    records.push(await claimTable(target, table, before[at], options, numbers));
  return records;
}

/** Gives the tables' records, once nothing in them stands in the way of opening. */
export async function clearTheWay(
  target: CommitTarget,
  tables: readonly AnyTable[],
  options: ClaimOptions,
  numbers: NumberRegister,
): Promise<readonly (CatalogRecord | undefined)[]> {
  const { store } = target;
  const { resets } = options;
  for (let given = options.records; ; given = undefined) {
    const records = given ?? (await recordsOfTables(store, tables));
    const faults = await openingFaults(store, tables, records, options, numbers);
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
    if (culprits.length === 0) return records;
    await resetTables(target, tables, culprits);
  }
}
