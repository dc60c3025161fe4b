// What opening a table does to its record: it writes a first one, or takes in the fields of a new schema.
import type { AnyTable } from "../rows/table.js";
import type { StoreReader } from "../store/contract.js";
import { TableError } from "../store/errors.js";
import { rangeOfNumber, scanRange } from "../store/ranges.js";
import { type CommitTarget, commitWithRetries } from "../transaction/commit.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { FieldAdoption } from "./fields.js";
import { keyDefinitions, layoutOf } from "./layouts.js";
import type { NumberRegister } from "./numbers.js";
import { type CatalogRecord, catalogKey, recordBytes, recordOfTable, withoutProbe } from "./record.js";
import { beingDropped, otherForm, requireSamePrimaryKey } from "./state.js";

export interface RecordChange {
  readonly record: CatalogRecord;
  /** Why the change cannot be made if the table has rows. */
  readonly unlessRows: TableError | undefined;
}

export async function hasRows(reader: StoreReader, table: AnyTable): Promise<boolean> {
  return (await scanRange(reader, rangeOfNumber(table.key.number), 1)).length > 0;
}

/** Gives the table's record, which then is of this program's form of rows, and has its fields. */
export async function claimTable(
  target: CommitTarget,
  table: AnyTable,
  isCompiled: boolean,
  numbers: NumberRegister,
): Promise<CatalogRecord> {
  for (;;) {
    const stored = await recordOfTable(target.store, table.key.number, table);
    if (stored && !changeFor(table, stored, isCompiled)) return stored;
    const refusal = await commitWithRetries(target, (tx) => changeRecord(tx, table, isCompiled, numbers));
    if (refusal) throw refusal;
  }
}

/**
 * Not every store can check that a table is still empty at a commit. So a change that needs this takes two: the first
 * puts a probe into the record, and any write then takes that away, which makes the second conflict.
 */
export async function changeRecord(
  tx: ByteTransaction,
  table: AnyTable,
  isCompiled: boolean,
  numbers: NumberRegister,
): Promise<TableError | undefined> {
  tx.errorContext = { table };
  const stored = await recordOfTable(tx, table.key.number, table);
  const change = changeFor(table, stored, isCompiled);
  if (change === null) return undefined;
  const write = (record: CatalogRecord): void =>
    tx.set(catalogKey(record.number), recordBytes({ ...record, revision: (stored?.revision ?? 0) + 1 }));
  if (stored === undefined) await numbers.claim(tx, table, [table.key.number]);
  if (change.unlessRows && (await hasRows(tx.store, table))) {
    if (stored?.emptinessProbe) write(withoutProbe(stored));
    return change.unlessRows;
  }
  write(
    change.unlessRows && stored && !stored.emptinessProbe
      ? { ...stored, emptinessProbe: true }
      : withoutProbe(change.record),
  );
  return undefined;
}

export function changeFor(
  table: AnyTable,
  stored: CatalogRecord | undefined,
  isCompiled: boolean,
): RecordChange | null {
  if (stored?.dropping) throw beingDropped(table);
  if (stored && isCompiled === (stored.row !== undefined)) {
    const isKnown = stored.row?.schemas.some(([digest]) => digest === table.rows.digest) ?? true;
    return isKnown ? null : withOwnFields(table, stored);
  }
  const { number } = table.key;
  const revision = (stored?.revision ?? 0) + 1;
  const row = isCompiled ? new FieldAdoption(table, undefined, revision).row : undefined;
  const definitions = keyDefinitions(table, row ? layoutOf(table, row) : null);
  // The indexes of the other form keep their numbers, until those are reserved.
  const indexes = (stored?.indexes ?? [])
    .filter((index) => !definitions.has(index.number))
    .map((index) => ({ ...index, stage: "retired" as const }));
  const { referrers } = stored ?? {};
  const record = {
    revision,
    number,
    name: table.name,
    key: definitions.get(number)!,
    indexes,
    referrers,
    ...(row && { row }),
  };
  return { record, unlessRows: stored || isCompiled ? otherForm(table, isCompiled) : undefined };
}

/** Makes this program's schema the record's newest. */
export function withOwnFields(table: AnyTable, stored: CatalogRecord): RecordChange {
  const revision = stored.revision + 1;
  const { row, unfilled } = new FieldAdoption(table, stored.row, revision);
  const record = { ...stored, revision, row };
  requireSamePrimaryKey(table, record, keyDefinitions(table, layoutOf(table, row)));
  if (unfilled === undefined) return { record, unlessRows: undefined };
  const remedy = unfilled.isCounted ? "" : "give it a default, or ";
  const problem =
    `stored rows have no value for the new field ${unfilled.name}: ${remedy}add it with ?, fill it in, and then drop ` +
    'the ?. If it was renamed, end it with was "its earlier name"';
  return { record, unlessRows: new TableError("schema-outdated", problem, { table }) };
}
