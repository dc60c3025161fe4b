import { KeyError } from "../../runtime/errors.js";
import type { MigrateOptions } from "../api.js";
import { refuseSharedIndexes } from "../catalog/numbers.js";
import type { CatalogIndex } from "../catalog/record.js";
import { type OpenTable, readState } from "../catalog/state.js";
import { hasCode } from "../store/errors.js";
import { IndexBuilder, needsMigration } from "./build.js";
import { clearRetired } from "./clear.js";

/**
 * Builds what these tables lack. No index is published before all are filled. So if a row of any table stands in the
 * way, every mark can still be taken back, and the release that is running goes on writing.
 */
export async function migrateTables(tables: readonly OpenTable[], options: MigrateOptions): Promise<void> {
  options.signal?.throwIfAborted();
  const builders: IndexBuilder[] = [];
  for (const table of tables) {
    if (!needsMigration(await readState(table.connection.store, table))) continue;
    await refuseSharedIndexes(table);
    builders.push(new IndexBuilder(table, options));
  }
  try {
    for (const builder of builders.slice(0, -1)) await builder.build(false);
    for (const builder of [...builders].reverse()) await builder.build(true);
  } catch (error) {
    // After any other error, such as an abort or a lost connection, the next call goes on from where this one stopped.
    if (error instanceof KeyError || hasCode(error, "unique-violation", "too-large")) await undoMarks(builders);
    else if (hasCode(error, "schema-outdated")) await undoMarks(builders.filter(({ hasMarked }) => hasMarked));
    throw error;
  }
}

/** Every table is reopened to writes before the first entry is deleted, which may take long. */
export async function undoMarks(builders: readonly IndexBuilder[]): Promise<void> {
  const retired: [OpenTable, CatalogIndex[]][] = [];
  for (const builder of builders) retired.push([builder.table, await builder.takeMarksBack()]);
  for (const [{ info, connection }, marks] of retired) {
    for (const { number, replaced } of marks)
      await clearRetired(connection.store, info.key.number, number, { freesNumber: replaced.length === 0 });
  }
}
