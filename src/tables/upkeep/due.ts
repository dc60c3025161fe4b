// Most calls of `migrate` have nothing to do. This tells so from one request, and without the code for the work.
import { KeyError } from "../../runtime/errors.js";
import type { MigrateOptions } from "../api.js";
import { catalogKey, recordOfTable, recordsOfTables, stepKey } from "../catalog/record.js";
import { foreignLinks } from "../catalog/references.js";
import { readState } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { hasLaterVersion } from "../catalog/versions.js";
import { viewOfCatalog } from "../catalog/view.js";
import type { DeclaredStep } from "../rows/table.js";
import type { KeyReader } from "../store/contract.js";
import { whenNeeded } from "../store/when-needed.js";
import { needsMigration } from "./build.js";
import { checkDropped } from "./drop.js";
import { isBeingErased, withReservedMarked } from "./erase.js";
import { referencesToCheck } from "./references.js";
import { movedIndexes, reservedIndexes } from "./reserved.js";
import { type MigratedSchema, migrateSchema, type SchemaOptions, SUPERSEDED_HOOK, stepsOnTables } from "./schema.js";
import { dueSteps, type GivenStep } from "./steps/given.js";

/** It gives the numbers of the tables to drop. */
export function checkMigration(
  { addOnly, rollBack, drop = [] }: MigrateOptions,
  reserved: readonly number[],
): number[] {
  const dropped = checkDropped(drop, reserved);
  if (!addOnly || (!rollBack && dropped.length === 0)) return dropped;
  throw new KeyError(
    "invalid-argument",
    "addOnly takes nothing away, so it cannot go with drop or rollBack",
    "migrate",
  );
}

export async function migrateIfDue(
  schema: MigratedSchema,
  steps: readonly GivenStep[],
  given: SchemaOptions,
): Promise<void> {
  const { target, tables, reserved } = schema;
  const options = { ...given, drop: checkMigration(given, reserved) };
  options.signal?.throwIfAborted();
  const catalog = viewOfCatalog(target);
  const allSteps = [...schema.steps, ...stepsOnTables(tables, steps)];
  await catalog.records.get([
    ...[...tables.map(({ info }) => info.key.number), ...reserved].map(catalogKey),
    ...allSteps.map(({ name, table }) => stepKey(table.key.number, name)),
  ]);
  if (await mayHaveWork(schema, allSteps, options, catalog.records))
    await (await whenNeeded("migrate", migrateSchema))(schema, steps, options, catalog);
}

/** It may say yes in vain, but has to for all that `migrateSchema` would do or refuse. */
export async function mayHaveWork(
  { tables, reserved }: MigratedSchema,
  steps: readonly DeclaredStep[],
  options: SchemaOptions,
  reader: KeyReader,
): Promise<boolean> {
  if (options.rollBack || Symbol.for(SUPERSEDED_HOOK) in options) return true;
  const records = await recordsOfTables(
    reader,
    tables.map(({ info }) => info),
  );
  if (tables.some(({ version }, at) => hasLaterVersion(records[at], version))) return false;
  if (records.some((record) => record?.dropping) || (await dueSteps(reader, steps)).length > 0) return true;
  for (const table of tables) if (tableMayHaveWork(table, await readState(reader, table), options)) return true;
  for (const number of reserved) {
    const record = await recordOfTable(reader, number);
    if (record && !record.dropped && (options.drop?.includes(number) || record.references)) return true;
    if (record && reservedIndexes({ reserved }, record).length > 0) return true;
  }
  return false;
}

export function tableMayHaveWork(table: OpenTable, state: TableState, options: SchemaOptions): boolean {
  const { record, isNewest, isSuperseded } = state;
  const lists = [
    referencesToCheck(table, state, options),
    foreignLinks(table, record, "references"),
    movedIndexes(table, record),
    reservedIndexes(table, record),
  ];
  return (
    (isNewest ? state.mayHaveUnfitRows : !isSuperseded) ||
    needsMigration(state, options) ||
    lists.some(({ length }) => length > 0) ||
    isBeingErased(record) ||
    withReservedMarked(state) !== null
  );
}
