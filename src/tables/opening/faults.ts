// Looks at all tables before the first is opened, so that an opening which is refused has changed nothing.
import { type Claimant, changeFor } from "../catalog/claim.js";
import { hasRows } from "../catalog/emptiness.js";
import { keyDefinitions, layoutOf } from "../catalog/layouts.js";
import { type NumberRegister, numberTaken } from "../catalog/numbers.js";
import { type CatalogRecord, entryOfSchema, numbersOf, standingOf } from "../catalog/record.js";
import { requireSamePrimaryKey } from "../catalog/refusals.js";
import type { AnyTable } from "../rows/table.js";
import type { StoreReader } from "../store/contract.js";
import { hasCode, type TableError } from "../store/errors.js";

export interface OpeningFault {
  readonly refusal: TableError;
  /** The number of the stored table that is in the way. */
  readonly culprit: number;
}

/** `records` are what the store has for each table. Of those without one, the `unused` numbers have no keys. */
export async function openingFaults(
  store: StoreReader,
  tables: readonly AnyTable[],
  records: readonly (CatalogRecord | undefined)[],
  claimant: Claimant,
  numbers: NumberRegister,
  unused: ReadonlySet<number>,
): Promise<OpeningFault[]> {
  const own = new Set(tables.map(({ key }) => key.number));
  const faults: OpeningFault[] = [];
  for (const [at, table] of tables.entries()) {
    const { number } = table.key;
    const stored = records[at];
    const rivals = await numbers.rivals(number, await numbersToClaim(store, table, stored, claimant), table);
    for (const rival of rivals) {
      const hasMoved = rival.number !== rival.table && own.has(rival.table);
      // `migrate` frees the number of an index that has moved, and another index can wait for that.
      if (hasMoved && claimant.isCompiled && rival.number !== number) continue;
      const remedy = hasMoved ? `First run migrate with a schema that reserves ${rival.number}` : undefined;
      faults.push({ refusal: numberTaken(rival, table, remedy), culprit: rival.table });
    }
    // The keys under its number would be taken for its rows.
    if (rivals.some((rival) => rival.number === number)) continue;
    const refusal = await refusalOfRecord(store, table, stored, claimant, unused);
    if (refusal) faults.push({ refusal, culprit: number });
  }
  return faults;
}

/** That of a new table, and those of the new indexes of a table without rows. */
export async function numbersToClaim(
  store: StoreReader,
  table: AnyTable,
  stored: CatalogRecord | undefined,
  claimant: Claimant,
): Promise<number[]> {
  const indexes = table.indexes.map(({ number }) => number);
  const isKnown = claimant.isCompiled && stored && entryOfSchema(table, stored);
  if (stored === undefined || (stored.dropped && !isKnown)) return [table.key.number, ...indexes];
  if (stored.dropping) return [];
  const dropped = isKnown && standingOf(table, stored).isSuperseded ? (stored.droppedIndexes ?? []) : [];
  const added = indexes.filter((number) => ![...numbersOf(stored), ...dropped].includes(number));
  return added.length > 0 && !(await hasRows(store, table)) ? added : [];
}

export async function refusalOfRecord(
  store: StoreReader,
  table: AnyTable,
  stored: CatalogRecord | undefined,
  claimant: Claimant,
  unused: ReadonlySet<number>,
): Promise<TableError | undefined> {
  try {
    const change = changeFor(table, stored, claimant);
    if (change) return change.unlessRows && (await hasRows(store, table, unused)) ? change.unlessRows : undefined;
    requireSamePrimaryKey(table, stored!, keyDefinitions(table, stored!.row ? layoutOf(table, stored!.row) : null));
    return undefined;
  } catch (error) {
    if (hasCode(error, "schema-outdated")) return error;
    throw error;
  }
}
