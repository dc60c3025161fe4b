// Erases the values of the fields that a schema has reserved. They are first marked, which stops the programs that know
// them and makes all others leave them out. When no row has them, they leave the record, and their names are free.
import type { MigrateOptions } from "../api.js";
import { descriptionOf } from "../catalog/descriptions.js";
import { type CatalogRecord, counterKey, editedFields, isKeptUp, progressKey } from "../catalog/record.js";
import { amendRecord, readState, refuseIfOutdated, storeRecord } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import type { CatalogView } from "../catalog/view.js";
import { isErasing, withoutErased } from "../rows/compiled/carry.js";
import { counterName, layoutPaths } from "../rows/compiled/counter.js";
import type { StoredField } from "../rows/compiled/layout.js";
import { unfitRow } from "../rows/format.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { schemaOutdated } from "../store/errors.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import { RowWriter } from "../writes/writer.js";
import { clearSomeEntries } from "./clear.js";
import { nextRowsOfPass, TableJob } from "./pass.js";

/** The record with marks on the reserved fields, or null if there is none to mark. An earlier name just goes. */
export function withReservedMarked({
  info,
  record,
  layout,
  isNewest,
}: Pick<TableState, "info" | "record" | "layout" | "isNewest">): CatalogRecord | null {
  // To an earlier schema, a field of the reserved name is one that has been added since.
  if (!layout || !isNewest || info.rows.dropped.length === 0) return null;
  const inUse = new Map(
    layoutPaths(layout)
      .map((path) => path[path.length - 1]!)
      .map((one) => [one.stored, one.property]),
  );
  const [, adoptedAt] = record.row!.schemas[record.row!.schemas.length - 1]!;
  let isChanged = false;
  const marked = editedFields(record, (field, around) => {
    // So it is to one that has been rolled back to.
    if (field.since > adoptedAt) return field;
    const prefix = around.reduce((text, object) => `${text}${inUse.get(object) ?? object.name}.`, "");
    const isReserved = (name: string): boolean => info.rows.dropped.includes(prefix + name);
    const formerly = field.formerly?.filter((name) => !isReserved(name));
    const erases = isReserved(field.name) && !field.erasing && !inUse.has(field);
    if (!erases && formerly?.length === field.formerly?.length) return field;
    isChanged = true;
    return erases ? { ...field, erasing: true } : { ...field, formerly: formerly! };
  });
  return isChanged ? marked : null;
}

export function isBeingErased({ row }: CatalogRecord): boolean {
  return row?.fields.some(isErasing) ?? false;
}

export async function eraseReserved(
  table: OpenTable,
  options: MigrateOptions,
  { records, numbers }: CatalogView,
): Promise<void> {
  const first = await readState(records, table);
  if (!isBeingErased(first.record) && !withReservedMarked(first)) return;
  const progress = progressKey(table.info.key.number, "erasing");
  await new TableJob(table, options).repeat(async (tx, state, count) => {
    const marked = withReservedMarked(state);
    if (marked) {
      refuseIfOutdated(state);
      const holder = state.foreign.find((index) => !descriptionOf(index, marked.row!));
      if (holder) {
        const happened = `index ${holder.name} = ${holder.number}, which this schema lacks, holds a reserved field`;
        throw schemaOutdated(happened, `Add ${holder.number} to reserved`, { table: table.info });
      }
      storeRecord(tx, table, marked);
      tx.set(progress, undefined);
      return {};
    }
    if (!isBeingErased(state.record)) return { isLast: true };
    if (amendRecord(tx, table, state, state.retiredByWrite)) return {};
    // An index that is out of service may have been covering, and still hold rows as they once were.
    for (const { number } of state.record.indexes.filter((index) => !isKeptUp(index))) {
      await numbers.refuseShared(state.record.number, [number], table.info);
      if (await clearSomeEntries(tx, number, count)) return {};
    }
    const { rows, isLast } = await nextRowsOfPass(tx, table, progress, count);
    const erased = rows.map((row) => ({ key: row.key, value: rowWithoutErased(state, row) }));
    await new RowWriter(tx).rewrite(
      table,
      erased.filter(({ value }, at) => !sameBytes(value, rows[at]!.value)),
    );
    if (isLast) {
      tx.set(progress, undefined);
      forgetErased(tx, table, state.record);
    }
    return { isLast, rows: rows.length };
  });
}

export function rowWithoutErased({ info, record }: TableState, { key, value }: StoreRead): Uint8Array {
  try {
    return withoutErased(record.row!.fields, value!);
  } catch (error) {
    throw unfitRow(info, key, error);
  }
}

export function forgetErased(tx: ByteTransaction, table: OpenTable, record: CatalogRecord): void {
  const removeCounts = (field: StoredField, around: StoredField[]): void => {
    if (field.counter) tx.set(counterKey(record.number, counterName([...around, field])), undefined);
    for (const inner of field.fields ?? []) removeCounts(inner, [...around, field]);
  };
  const rest = editedFields(record, (field, around) => {
    if (!field.erasing) return field;
    removeCounts(field, around);
    return null;
  });
  storeRecord(tx, table, rest);
}
