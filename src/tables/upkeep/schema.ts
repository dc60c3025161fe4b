// All that one call of `migrate` does for one schema, in its order. What cannot be taken back comes last.
import { recordsOfTables } from "../catalog/record.js";
import { readState } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { hasLaterVersion } from "../catalog/versions.js";
import type { CatalogView } from "../catalog/view.js";
import type { DeclaredStep } from "../rows/table.js";
import type { CommitTarget } from "../transaction/commit.js";
import { dropTable } from "./drop.js";
import { eraseReserved } from "./erase.js";
import { migrateTables } from "./migrate.js";
import type { JobOptions } from "./pass.js";
import { giveUpReferences } from "./references.js";
import { movedIndexes, refuseMoved, removeIndexes, reservedIndexes, retireTables } from "./reserved.js";
import { reviveTable, rollBackTable, rollForward } from "./roll-back.js";
import type { TablesIn } from "./steps/batch.js";
import { dueSteps, type GivenStep, requireFunctions } from "./steps/given.js";
import { runSteps } from "./steps/run.js";

/** The name of the symbol under which the command gives `migrate` a function, to hear of the tables that a later schema has. */
export const SUPERSEDED_HOOK = "centimal.onSuperseded";

/** With `isLaterVersion`, this `migrate` does nothing at all. */
export type SupersededHook = (table: string, isLaterVersion?: true) => void;

export interface MigratedSchema {
  readonly target: CommitTarget;
  readonly tables: readonly OpenTable[];
  readonly reserved: readonly number[];
  readonly steps: readonly DeclaredStep[];
  readonly tablesIn: TablesIn;
}

export interface SchemaOptions extends JobOptions {
  /** Is called in place of `run`, if any step is due. */
  readonly aroundSteps?: (run: () => Promise<void>, tables: readonly OpenTable[]) => Promise<void>;
  readonly endsAfterSteps?: boolean;
}

/** Call it through `migrateIfDue`, which has checked the options. */
export async function migrateSchema(
  schema: MigratedSchema,
  steps: readonly GivenStep[],
  options: SchemaOptions,
  catalog: CatalogView,
): Promise<void> {
  const { target, tables: declared, reserved } = schema;
  const { addOnly, rollBack = false } = options;
  const dropped = [...(options.drop ?? [])];
  const onSuperseded = Reflect.get(options, Symbol.for(SUPERSEDED_HOOK)) as SupersededHook | undefined;
  const { numbers } = catalog;
  const records = await recordsOfTables(
    catalog.records,
    declared.map(({ info }) => info),
  );
  const ofLaterVersion = declared.filter(({ version }, at) => hasLaterVersion(records[at], version));
  if (ofLaterVersion.length > 0 && !rollBack) {
    for (const { info } of ofLaterVersion) onSuperseded?.(info.name, true);
    return;
  }

  // The tables that a later schema has dropped are left out, unless they are brought back.
  const gone = declared.filter((_, at) => records[at]?.dropping && records[at].row);
  const tables = declared.filter((table) => rollBack || !gone.includes(table));
  const isInService = ({ table }: DeclaredStep): boolean => tables.some(({ info }) => info.name === table.name);
  if (!addOnly) await requireFunctions("migrate", catalog.records, schema.steps.filter(isInService), steps);
  for (const table of rollBack ? gone : []) await reviveTable(table, numbers);
  for (const table of tables) {
    if (!rollBack) await rollForward(table, catalog.records);
    if (!addOnly) await giveUpReferences(table, rollBack, catalog.records);
    if (rollBack) await rollBackTable(table, numbers);
  }
  for (const table of onSuperseded ? declared : [])
    if (!tables.includes(table) || (await readState(catalog.records, table)).isSuperseded)
      onSuperseded!(table.info.name);
  if (addOnly) {
    for (const table of tables) await refuseMoved(table, catalog.records);
    return migrateTables(tables, options, catalog);
  }

  const remove = (choose: typeof movedIndexes): Promise<void> => {
    const owners = tables.map(({ info }) => info.key.number);
    return removeIndexes(target, catalog, owners, (record, at) => choose(tables[at]!, record), options);
  };
  await remove(movedIndexes);
  await runDueSteps({ ...schema, tables }, steps, options, catalog);
  if (options.endsAfterSteps) return;
  await migrateTables(tables, options, catalog);
  for (const number of dropped) await dropTable(target, catalog, number, dropped, options);
  await remove(reservedIndexes);
  await retireTables(target, catalog, reserved, options);
  for (const table of tables) await eraseReserved(table, options, catalog);
}

/** Each of the steps that is on one of these tables, with that. */
export function stepsOnTables(
  tables: readonly OpenTable[],
  steps: readonly GivenStep[],
): (DeclaredStep & { step: GivenStep })[] {
  return steps.flatMap((step) => {
    const table = tables.find(({ info }) => info.name === step.table)?.info;
    return table ? { name: step.name, table, step } : [];
  });
}

export async function runDueSteps(
  { tables, tablesIn }: MigratedSchema,
  steps: readonly GivenStep[],
  options: SchemaOptions,
  { records }: CatalogView,
): Promise<void> {
  const due = (await dueSteps(records, stepsOnTables(tables, steps))).map(({ step }) => step);
  const run = (): Promise<void> => runSteps(tables, tablesIn, due, options);
  if (due.length > 0) await (options.aroundSteps ? options.aroundSteps(run, tables) : run());
}
