// The indexes and references that a version's steps meet. They are those that the release before it would have left, as
// far as the rows allow. None stops the store if a later version drops it.
import { KeyError } from "../../runtime/errors.js";
import type { MigrateOptions } from "../api.js";
import { descriptionOf } from "../catalog/descriptions.js";
import { type CatalogIndex, withStage } from "../catalog/record.js";
import { amendRecord, readState, storeRecord } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { type CatalogView, viewOfCatalog } from "../catalog/view.js";
import type { AnyIndex, AnyTable, KeyPart, TableKeyInfo } from "../rows/table.js";
import type { KeyReader } from "../store/contract.js";
import { hasCode, isRowAtFault } from "../store/errors.js";
import { commitWithRetries } from "../transaction/commit.js";
import { migrateTables } from "../upkeep/migrate.js";
import { storeLink } from "../upkeep/references.js";

export interface Constraint {
  readonly table: OpenTable;
  readonly key: TableKeyInfo;
  readonly part: KeyPart;
}

export function isDroppedLater({ droppedLater }: TableKeyInfo, part: KeyPart): boolean {
  return droppedLater === "index" || droppedLater === part;
}

export function hasConstraint(constraints: readonly Constraint[], key: TableKeyInfo, part: KeyPart): boolean {
  return constraints.some((one) => one.key === key && one.part === part);
}

/** `before` are the tables of the version before. */
export async function runStepsAfter(
  before: readonly AnyTable[],
  tables: readonly OpenTable[],
  run: () => Promise<void>,
  options: MigrateOptions,
): Promise<void> {
  const inherited = new Map(before.flatMap(({ key, indexes }) => [key, ...indexes].map((one) => [one.number, one])));
  const catalog = viewOfCatalog(tables[0]!.connection);
  for (const table of tables) {
    await buildInherited(table, inherited, catalog, options);
    await retireDroppedUniques(table, catalog.records);
  }
  for (const givenUp: Constraint[] = []; ; ) {
    try {
      return await run();
    } catch (error) {
      const spared = constraintsAtFault(error, tables).filter(
        ({ key, part }) => isDroppedLater(key, part) && !hasConstraint(givenUp, key, part),
      );
      if (spared.length === 0) throw error;
      for (const constraint of spared) await giveUp(constraint);
      givenUp.push(...spared);
    }
  }
}

/** It leaves out what the rows do not allow, since the steps may be there to mend just that. */
export async function buildInherited(
  table: OpenTable,
  inherited: ReadonlyMap<number, TableKeyInfo>,
  catalog: CatalogView,
  { signal, onProgress }: MigrateOptions,
): Promise<void> {
  const { obsolete } = await readState(catalog.records, table);
  const failed: Constraint[] = [];
  const leavesOut = (key: TableKeyInfo, part: KeyPart): boolean => {
    const earlier = inherited.get(key.number);
    if (!earlier || (part === "reference" && !earlier.references)) return true;
    // This version's own definition of an index comes after its steps, as it would without skipping.
    if (obsolete.some(({ number }) => number === key.number) && outlineOf(earlier) !== outlineOf(key)) return true;
    return hasConstraint(failed, key, part);
  };
  for (;;) {
    try {
      return await migrateTables([table], { signal, onProgress, addOnly: true, redefines: true, leavesOut }, catalog);
    } catch (error) {
      if (!isRowAtFault(error)) throw error;
      const atFault = constraintsAtFault(error, [table]).filter(({ key, part }) => !leavesOut(key, part));
      if (atFault.length === 0) return;
      failed.push(...atFault);
    }
  }
}

/** A key's definition without the names of its fields, which a version may change. */
export function outlineOf(key: TableKeyInfo): string {
  const { columns, where = [] } = key.shape;
  const { unique, covering } = key as AnyIndex;
  return JSON.stringify([unique, covering, ...[...columns, ...where].map(([, ...traits]) => traits)]);
}

/** A `unique` that the schema has dropped must not stand in the way of what a step writes through `tx`. */
export async function retireDroppedUniques(table: OpenTable, records: KeyReader): Promise<void> {
  const dropped = ({ obsolete, record }: TableState): CatalogIndex[] =>
    obsolete.filter((index) => descriptionOf(index, record.row!)?.isUnique);
  if (dropped(await readState(records, table)).length === 0) return;
  await commitWithRetries(table.connection, async (tx) => {
    const state = await readState(tx, table);
    amendRecord(tx, table, state, dropped(state));
  });
}

export function constraintsAtFault(error: unknown, tables: readonly OpenTable[]): Constraint[] {
  return tables.flatMap((table): Constraint[] => {
    const { name, indexes } = table.info;
    const ofIndex = (key: TableKeyInfo | undefined): Constraint[] => (key ? [{ table, key, part: "index" }] : []);
    if (error instanceof KeyError) return ofIndex(indexes.find(({ info }) => info.name === error.index));
    if (!hasCode(error, "unique-violation", "missing-reference", "still-referenced") || error.table !== name) return [];
    if (error.code === "unique-violation") return ofIndex(indexes.find((index) => index.name === error.index));
    // The error of a deletion names only the table that is referred to.
    const references =
      error.code === "still-referenced"
        ? table.referrers.filter(({ cascades, nulls }) => !cascades && !nulls)
        : table.references.filter(({ index }) => (index?.name ?? null) === error.index);
    return references.map(({ child, from }) => ({ table: child, key: from, part: "reference" }));
  });
}

export function giveUp({ table, key, part }: Constraint): Promise<void> {
  return commitWithRetries(table.connection, async (tx) => {
    const { record } = await readState(tx, table);
    if (part === "reference") return storeLink(tx, table.references.find(({ from }) => from === key)!.link, undefined);
    storeRecord(
      tx,
      table,
      withStage(
        record,
        record.indexes.filter(({ number }) => number === key.number),
        "retired",
      ),
    );
  });
}
