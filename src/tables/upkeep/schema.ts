// All that one call of `migrate` does, in its order. What cannot be taken back comes last.
import type { MigrateOptions } from "../api.js";
import { NumberRegister } from "../catalog/numbers.js";
import type { OpenTable } from "../catalog/table.js";
import type { CommitTarget } from "../transaction/commit.js";
import { removeReserved } from "./clear.js";
import { checkDropped, dropTable } from "./drop.js";
import { eraseReserved } from "./erase.js";
import { migrateTables } from "./migrate.js";
import { giveUpReferences } from "./references.js";
import { rollBackTable } from "./roll-back.js";
import { checkSteps, runSteps } from "./steps.js";

export async function migrateSchema(
  target: CommitTarget,
  tables: readonly OpenTable[],
  reserved: readonly number[],
  options: MigrateOptions & { steps?: unknown },
): Promise<void> {
  const steps = checkSteps(options.steps ?? [], tables);
  const dropped = checkDropped(options.drop ?? [], reserved);
  options.signal?.throwIfAborted();
  const numbers = new NumberRegister(target.store);
  for (const table of tables) {
    await giveUpReferences(table, options.rollBack === true);
    if (options.rollBack) await rollBackTable(table, numbers);
  }
  await runSteps(steps, options);
  await migrateTables(tables, options, numbers);
  for (const number of dropped) await dropTable(target, numbers, number, dropped, options);
  await removeReserved(target, numbers, [...tables.map(({ info }) => info.key.number), ...reserved], reserved, options);
  for (const table of tables) await eraseReserved(table, options);
}
