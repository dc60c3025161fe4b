// Checks that every row fits the fields which a schema has narrowed. The narrower limits are first marked as `wanted`,
// and from then on no program can write a row outside them. Once all rows have passed, they are the field's `limits`.
import { type CatalogRecord, editedFields, progressKey } from "../catalog/record.js";
import { readState, storeRecord } from "../catalog/state.js";
import type { TableState } from "../catalog/table.js";
import { layoutPaths } from "../rows/compiled/counter.js";
import { type FieldLimits, isWithinLimits } from "../rows/compiled/field-limits.js";
import { ownLimits } from "../rows/compiled/fit.js";
import type { StoredField } from "../rows/compiled/layout.js";
import { entriesOfStoredRow } from "../rows/format.js";
import { commitWithRetries } from "../transaction/commit.js";
import { nextRowsOfPass, TableJob } from "./pass.js";

/** The fields in which stored rows may have more than this program allows, each with what it does allow. */
export function narrowedFields({ layout, isNewest }: TableState): Map<StoredField, FieldLimits> {
  // An earlier schema has not narrowed anything. A later one has widened it.
  const fields = layout && isNewest ? layoutPaths(layout).map((path) => path[path.length - 1]!) : [];
  const pairs = fields.map(({ stored, info }) => [stored, ownLimits(info)] as const);
  return new Map(pairs.filter(([stored, own]) => !isWithinLimits(stored.limits, own)));
}

export function withNarrowed(
  state: TableState,
  edit: (field: StoredField, own: FieldLimits) => StoredField,
): CatalogRecord {
  const narrowed = narrowedFields(state);
  return editedFields(state.record, (field) => (narrowed.has(field) ? edit(field, narrowed.get(field)!) : field));
}

export function withoutWanted({ wanted: _wanted, ...field }: StoredField): StoredField {
  return field;
}

export class FieldNarrower extends TableJob {
  /** Checks every row. With `publishes`, the record then says that they fit. */
  run(publishes: boolean): Promise<void> {
    const { table } = this;
    const progress = progressKey(table.info.key.number, "checking");
    return this.repeat(async (tx, state, count) => {
      const narrowed = [...narrowedFields(state)];
      if (narrowed.length === 0) return { isLast: true };
      if (narrowed.some(([{ wanted }, own]) => !wanted || !isWithinLimits(wanted, own))) {
        storeRecord(
          tx,
          table,
          withNarrowed(state, (field, wanted) => ({ ...field, wanted })),
        );
        tx.set(progress, undefined);
        return { hasMarked: true };
      }
      const { rows, isLast } = await nextRowsOfPass(tx, table, progress, count);
      for (const { key, value } of rows) entriesOfStoredRow(state, key, value!);
      if (isLast && publishes) {
        storeRecord(
          tx,
          table,
          withNarrowed(state, (field, limits) => ({ ...withoutWanted(field), limits })),
        );
        tx.set(progress, undefined);
      }
      return { isLast, rows: rows.length };
    });
  }

  /** Lets the release before this one write all that it could. */
  takeMarksBack(): Promise<void> {
    const { table } = this;
    return commitWithRetries(table.connection, async (tx) => {
      const state = await readState(tx, table);
      if (![...narrowedFields(state).keys()].some(({ wanted }) => wanted)) return;
      storeRecord(tx, table, withNarrowed(state, withoutWanted));
      tx.set(progressKey(table.info.key.number, "checking"), undefined);
    });
  }
}
