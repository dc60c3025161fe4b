// What opening a table does to its record: it writes a first one, or takes in the fields of a new schema.
import { nameWithin, someLayout } from "../rows/compiled/carry.js";
import type { FieldLayout, StoredField } from "../rows/compiled/layout.js";
import type { AnyTable } from "../rows/table.js";
import { DEPLOY_LATER, schemaOutdated, type TableError } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { withOwnKeys } from "./amendments.js";
import { hasRows } from "./emptiness.js";
import { FieldAdoption, SCHEMAS_REMEMBERED } from "./fields.js";
import { keyDefinitions, layoutOf } from "./layouts.js";
import type { NumberRegister } from "./numbers.js";
import {
  type CatalogIndex,
  type CatalogRecord,
  catalogKey,
  entryOfSchema,
  recordBytes,
  recordOfTable,
  STEP_DONE,
  standingOf,
  stepKey,
  type VersionStamp,
  withoutProbe,
} from "./record.js";
import { droppedTable, otherForm, requireSamePrimaryKey } from "./refusals.js";
import { compareVersions } from "./versions.js";

export interface RecordChange {
  readonly record: CatalogRecord;
  /** Why the change cannot be made if the table has rows. */
  readonly unlessRows: TableError | undefined;
}

/** What counts of the schema that opens a table, beside the table itself. */
export interface Claimant {
  readonly isCompiled: boolean;
  readonly reserved: readonly number[];
  readonly version?: ClaimedVersion | undefined;
}

export interface ClaimedVersion {
  readonly stamp: VersionStamp;
  /** Set if the store seemed to have no table of the schema. */
  readonly expectsNewStore: boolean;
  /** The names of the steps that a table does not need, if it is made now. */
  stepsBefore(table: AnyTable): string[];
}

/**
 * Not every store can check that a table is still empty at a commit. So a change that needs this takes two: the first
 * puts a probe into the record, and any write then takes that away, which makes the second conflict. `unused` are the
 * numbers that were found without keys.
 */
export async function changeRecord(
  tx: ByteTransaction,
  table: AnyTable,
  claimant: Claimant,
  numbers: NumberRegister,
  unused: ReadonlySet<number>,
): Promise<TableError | undefined> {
  tx.errorContext = { table };
  const stored = await recordOfTable(tx, table.key.number, table);
  const change = changeFor(table, stored, claimant);
  if (change === null) return undefined;
  const write = (record: CatalogRecord): void =>
    tx.set(catalogKey(record.number), recordBytes({ ...record, revision: (stored?.revision ?? 0) + 1 }));
  if (stored === undefined || stored.dropped) await numbers.claim(tx, table, [table.key.number]);
  if (change.unlessRows && (await hasRows(tx.store, table, stored ? undefined : unused))) {
    if (stored?.emptinessProbe) write(withoutProbe(stored));
    return change.unlessRows;
  }
  if (change.unlessRows && stored && !stored.emptinessProbe) {
    write({ ...stored, emptinessProbe: true });
    return undefined;
  }
  write(withoutProbe(change.record));
  const isMade = !stored?.row || stored.dropped;
  for (const name of (isMade && claimant.version?.stepsBefore(table)) || [])
    tx.set(stepKey(table.key.number, name), Uint8Array.of(STEP_DONE));
  return undefined;
}

/** Null if the record needs no change. Versions are told apart by their numbers, and other schemas by their arrival. */
export function changeFor(table: AnyTable, stored: CatalogRecord | undefined, claimant: Claimant): RecordChange | null {
  const { isCompiled, reserved, version } = claimant;
  const order = isCompiled && stored?.row && !stored.dropping ? compareVersions(version?.stamp, stored.version) : 0;
  if (order < 0) return entryOfSchema(table, stored!) ? null : withEarlierVersion(table, stored!);
  if (order > 0 && version?.expectsNewStore)
    throw schemaOutdated("another release has just made this table", "Open the tables again", { table });
  const change = order > 0 ? asNewest(table, stored!, reserved) : changeByArrival(table, stored, claimant);
  return change && version ? { ...change, record: { ...change.record, version: version.stamp } } : change;
}

/** A schema may be the newest although the record has had its table before. */
export function asNewest(table: AnyTable, stored: CatalogRecord, reserved: readonly number[]): RecordChange {
  if (standingOf(table, stored).isNewest) return { record: stored, unlessRows: undefined };
  const schemas = stored.row!.schemas.filter(([digest]) => digest !== table.rows.digest);
  return withOwnFields(table, { ...stored, row: { ...stored.row!, schemas } }, reserved);
}

/** For a version that is older than the store. It changes no field, so it has to find each of its own. */
export function withEarlierVersion(table: AnyTable, stored: CatalogRecord): RecordChange {
  const schemas = stored.row!.schemas.slice(1 - SCHEMAS_REMEMBERED);
  const [newest, , ...reservations] = schemas.pop()!;
  schemas.push([table.rows.digest, stored.revision], [newest, stored.revision + 1, ...reservations]);
  const record = { ...stored, row: { ...stored.row!, schemas } };
  const layout = layoutOf(table, record.row);
  requireSamePrimaryKey(table, record, keyDefinitions(table, layout));
  // Nothing would tell it that such a field is a later one, and after a roll-back it would erase that.
  const hasReserved = (object: FieldLayout): boolean =>
    object.unknown.some((field) => table.rows.dropped.includes(nameWithin(object, field)));
  if (someLayout(layout, hasReserved))
    throw schemaOutdated("a later version has a field whose name this one reserves", DEPLOY_LATER, { table });
  return { record, unlessRows: undefined };
}

export function changeByArrival(
  table: AnyTable,
  stored: CatalogRecord | undefined,
  { isCompiled, reserved }: Claimant,
): RecordChange | null {
  const isSameForm = stored !== undefined && isCompiled === (stored.row !== undefined);
  // A schema that comes again is an earlier release. If its table has been dropped, it opens, and cannot use that one.
  const known = isSameForm && entryOfSchema(table, stored);
  if (known) {
    const [, adoptedAt, reservations = 0] = known;
    // Unless it has since dropped an index. It is then a later one, whose table is as it once was.
    const isDropped = ({ number, stage, since }: CatalogIndex): boolean =>
      reserved.includes(number) && stage !== "retired" && since > adoptedAt;
    const isLater = reserved.length > reservations && stored.indexes.some(isDropped);
    return isLater && !stored.dropping && standingOf(table, stored).isSuperseded
      ? asNewest(table, stored, reserved)
      : null;
  }
  if (stored?.dropping && !stored.dropped) throw droppedTable(table, stored);
  if (isSameForm && !stored.dropped) return isCompiled ? withOwnFields(table, stored, reserved) : null;
  const { number } = table.key;
  const revision = (stored?.revision ?? 0) + 1;
  // A program that still runs on a table which is gone must not take a new field for one of its own.
  const blank = { fields: [], nextId: stored?.row?.nextId ?? 0, schemas: [] };
  const row = isCompiled ? new FieldAdoption(table, blank, revision, reserved.length).row : undefined;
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
export function withOwnFields(table: AnyTable, stored: CatalogRecord, reserved: readonly number[]): RecordChange {
  const revision = stored.revision + 1;
  const { row, unfilled } = new FieldAdoption(table, stored.row!, revision, reserved.length);
  const definitions = keyDefinitions(table, layoutOf(table, row));
  const record = withOwnKeys(table, definitions, { ...stored, revision, row });
  requireSamePrimaryKey(table, record, definitions);
  if (unfilled === undefined) return { record, unlessRows: undefined };
  const happened = `stored rows have no value for the new field ${unfilled.name}`;
  const isLeftOut = ({ name }: StoredField): boolean => !table.rows.info.properties!.includes(name);
  const renamed = stored.row!.fields.find((field) => isLeftOut(field) && field.type === unfilled.type);
  const remedy = renamed
    ? `If it is ${renamed.name} under a new name, end it with was ${JSON.stringify(renamed.name)}, and otherwise give it a ?`
    : "Give it a ?, which can go once a step has filled it in";
  return { record, unlessRows: schemaOutdated(happened, remedy, { table }) };
}
