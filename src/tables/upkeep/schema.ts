// All that one call of `migrate` does, in its order. What cannot be taken back comes last.
import { KeyError } from "../../runtime/errors.js";
import type { MigrateOptions } from "../api.js";
import { NumberRegister } from "../catalog/numbers.js";
import { recordsOfTables } from "../catalog/record.js";
import { readState } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import type { CommitTarget } from "../transaction/commit.js";
import { checkDropped, dropTable } from "./drop.js";
import { eraseReserved } from "./erase.js";
import { migrateTables } from "./migrate.js";
import { giveUpReferences } from "./references.js";
import { movedIndexes, refuseMoved, removeIndexes, reservedIndexes, retireTables } from "./reserved.js";
import { reviveTable, rollBackTable, rollForward } from "./roll-back.js";
import { checkSteps, runSteps } from "./steps.js";

/** The name of the symbol under which the command gives `migrate` a function, to hear of the tables that a later schema has. */
export const SUPERSEDED_HOOK = "centimal.onSuperseded";

export async function migrateSchema(
  target: CommitTarget,
  declared: readonly OpenTable[],
  reserved: readonly number[],
  options: MigrateOptions & { steps?: unknown },
): Promise<void> {
  const { addOnly, rollBack = false } = options;
  const steps = checkSteps(options.steps ?? [], declared);
  const dropped = checkDropped(options.drop ?? [], reserved);
  if (addOnly && (rollBack || dropped.length > 0))
    throw new KeyError(
      "invalid-argument",
      "addOnly takes nothing away, so it cannot go with drop or rollBack",
      "migrate",
    );
  options.signal?.throwIfAborted();
  const numbers = new NumberRegister(target.store);
  const tables = await tablesInService(target, declared, numbers, rollBack);
  for (const table of tables) {
    if (!rollBack) await rollForward(table);
    if (!addOnly) await giveUpReferences(table, rollBack);
    if (rollBack) await rollBackTable(table, numbers);
  }
  const onSuperseded = Reflect.get(options, Symbol.for(SUPERSEDED_HOOK)) as ((table: string) => void) | undefined;
  for (const table of onSuperseded ? declared : [])
    if (!tables.includes(table) || (await readState(target.store, table)).isSuperseded) onSuperseded!(table.info.name);
  if (addOnly) {
    for (const table of tables) await refuseMoved(table);
    return migrateTables(tables, options, numbers);
  }

  const remove = (choose: typeof movedIndexes): Promise<void> => {
    const owners = tables.map(({ info }) => info.key.number);
    return removeIndexes(target, numbers, owners, (record, at) => choose(tables[at]!, record), options);
  };
  await remove(movedIndexes);
  await runSteps(
    steps.filter(({ table }) => tables.includes(table)),
    options,
  );
  await migrateTables(tables, options, numbers);
  for (const number of dropped) await dropTable(target, numbers, number, dropped, options);
  await remove(reservedIndexes);
  await retireTables(target, numbers, reserved, options);
  for (const table of tables) await eraseReserved(table, options);
}

/** Leaves out the tables that a later schema has dropped, or with `revives` brings them back. */
export async function tablesInService(
  { store }: CommitTarget,
  tables: readonly OpenTable[],
  numbers: NumberRegister,
  revives: boolean,
): Promise<readonly OpenTable[]> {
  const records = await recordsOfTables(
    store,
    tables.map(({ info }) => info),
  );
  const isDropped = (_: OpenTable, at: number): boolean =>
    records[at]?.dropping === true && records[at].row !== undefined;
  if (!revives) return tables.filter((table, at) => !isDropped(table, at));
  for (const table of tables.filter(isDropped)) await reviveTable(table, numbers);
  return tables;
}
