// Removes the indexes whose numbers a schema has reserved, or has given to something else.
import type { MigrateOptions } from "../api.js";
import {
  type CatalogIndex,
  type CatalogRecord,
  catalogKey,
  parseRecord,
  RESERVING_SCHEMA,
  recordBytes,
  recordOfTable,
  standingOf,
  withStage,
} from "../catalog/record.js";
import { readState } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import type { CatalogView } from "../catalog/view.js";
import type { KeyReader } from "../store/contract.js";
import { schemaOutdated } from "../store/errors.js";
import { type CommitTarget, commitWithRetries } from "../transaction/commit.js";
import { clearRetired } from "./clear.js";
import { dropLink } from "./references.js";

/** The indexes in a table's record whose numbers this schema uses in another table, as after two branches were merged. */
export function movedIndexes({ info, declared, definitions }: OpenTable, record: CatalogRecord): CatalogIndex[] {
  if (!record.row || standingOf(info, record).isSuperseded) return [];
  return record.indexes.filter(({ number }) => declared.has(number) && !definitions.has(number));
}

export async function refuseMoved(table: OpenTable, records: KeyReader): Promise<void> {
  const { info } = table;
  const [moved] = movedIndexes(table, (await readState(records, table)).record);
  if (!moved) return;
  const happened = `in this store, index ${moved.name} still has number ${moved.number}, which the schema gives to another`;
  throw schemaOutdated(happened, "Run migrate without addOnly", { table: info });
}

export function reservedIndexes({ reserved }: Pick<OpenTable, "reserved">, record: CatalogRecord): CatalogIndex[] {
  return record.indexes.filter(({ number }) => reserved.includes(number));
}

/** `choose` picks them from the record of the table at a position. */
export async function removeIndexes(
  target: CommitTarget,
  { records, numbers }: CatalogView,
  tables: readonly number[],
  choose: (record: CatalogRecord, position: number) => CatalogIndex[],
  { signal }: MigrateOptions,
): Promise<void> {
  for (const [at, { value }] of (await records.get(tables.map(catalogKey))).entries()) {
    const table = tables[at]!;
    const chosen = (record: CatalogRecord | undefined): CatalogIndex[] => (record ? choose(record, at) : []);
    const indexes = chosen(value && parseRecord(value, undefined));
    if (indexes.length === 0) continue;
    signal?.throwIfAborted();
    await commitWithRetries(target, async (tx) => {
      const record = await recordOfTable(tx, table);
      const inUse = chosen(record).filter(({ stage }) => stage !== "retired");
      if (inUse.length > 0) tx.set(catalogKey(table), recordBytes(withStage(record!, inUse, "retired")));
    });
    for (const { number } of indexes) await clearRetired(target, numbers, table, number, { freesNumber: true, signal });
  }
}

/**
 * A table that is reserved, and not dropped, keeps its rows, and loses its references and its reserved indexes. Its record
 * notes that as it would a later schema, so that no earlier release brings them back.
 */
export async function retireTables(
  target: CommitTarget,
  catalog: CatalogView,
  reserved: readonly number[],
  options: MigrateOptions,
): Promise<void> {
  if (reserved.length === 0) return;
  const choose = (record: CatalogRecord): CatalogIndex[] => reservedIndexes({ reserved }, record);
  const losesAny = (record: CatalogRecord | undefined): record is CatalogRecord =>
    record?.row !== undefined && !record.dropping && (record.references !== undefined || choose(record).length > 0);
  for (const [at, { value }] of (await catalog.records.get(reserved.map(catalogKey))).entries()) {
    if (!losesAny(value && parseRecord(value, undefined))) continue;
    await commitWithRetries(target, async (tx) => {
      const before = await recordOfTable(tx, reserved[at]!);
      if (!losesAny(before)) return;
      for (const link of before.references ?? []) await dropLink(tx, link);
      const record = (await recordOfTable(tx, before.number))!;
      const revision = record.revision + 1;
      const others = record.row!.schemas.filter(([digest]) => digest !== RESERVING_SCHEMA);
      const row = { ...record.row!, schemas: [...others, [RESERVING_SCHEMA, revision] as const] };
      const droppedIndexes = [
        ...new Set([...(record.droppedIndexes ?? []), ...choose(record).map(({ number }) => number)]),
      ];
      tx.set(catalogKey(record.number), recordBytes({ ...record, revision, row, droppedIndexes }));
    });
  }
  await removeIndexes(target, catalog, reserved, choose, options);
}
