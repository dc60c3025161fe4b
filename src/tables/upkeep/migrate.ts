import type { NumberRegister } from "../catalog/numbers.js";
import type { CatalogIndex } from "../catalog/record.js";
import { readState } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import type { CatalogView } from "../catalog/view.js";
import { hasCode, isRowAtFault } from "../store/errors.js";
import { IndexBuilder, needsMigration } from "./build.js";
import { clearRetired } from "./clear.js";
import { FieldNarrower, narrowedFields } from "./narrow.js";
import type { JobOptions, TableJob } from "./pass.js";
import { ReferenceChecker, referencesToCheck } from "./references.js";

/**
 * Checks narrowed fields, builds indexes and checks references. Nothing is published before all tables are done. So if a row of any table
 * stands in the way, every mark can still be taken back, and the release that is running goes on writing.
 */
export async function migrateTables(
  tables: readonly OpenTable[],
  options: JobOptions,
  { records, numbers }: CatalogView,
): Promise<void> {
  options.signal?.throwIfAborted();
  const narrowers: FieldNarrower[] = [];
  const builders: IndexBuilder[] = [];
  const checkers: ReferenceChecker[] = [];
  for (const table of tables) {
    const state = await readState(records, table);
    if (!options.addOnly && narrowedFields(state).size > 0) narrowers.push(new FieldNarrower(table, options));
    const references = referencesToCheck(table, state, options);
    if (references.length > 0) checkers.push(new ReferenceChecker(table, options, references));
    if (!needsMigration(state, options)) continue;
    await numbers.refuseSharedIndexes(table.info);
    builders.push(new IndexBuilder(table, options, numbers));
  }
  const jobs = [...narrowers, ...builders, ...checkers];
  try {
    for (const job of jobs.slice(0, -1)) await job.run(false);
    for (const job of [...jobs].reverse()) await job.run(true);
  } catch (error) {
    // After any other error, such as an abort or a lost connection, the next call goes on from where this one stopped.
    const isUndone = ({ hasMarked }: TableJob): boolean =>
      isRowAtFault(error) || (hasMarked && hasCode(error, "schema-outdated"));
    for (const job of [...checkers, ...narrowers].filter(isUndone)) await job.takeMarksBack();
    await undoMarks(builders.filter(isUndone), numbers);
    throw error;
  }
}

/** Every table is reopened to writes before the first entry is deleted, which may take long. */
export async function undoMarks(builders: readonly IndexBuilder[], numbers: NumberRegister): Promise<void> {
  const retired: [OpenTable, CatalogIndex[]][] = [];
  for (const builder of builders) retired.push([builder.table, await builder.takeMarksBack()]);
  for (const [{ info, connection }, marks] of retired) {
    for (const { number, replaced } of marks)
      await clearRetired(connection, numbers, info.key.number, number, { freesNumber: replaced.length === 0 });
  }
}
