// Follows each field through a schema's versions. It lets the engine's own code take them into a record, one after the
// other, so it finds just what a store would.
import { limitsOf, storedTypeOf } from "../columns/fields.js";
import { isObject, propertyOfField, type RowField, type Schema, type Table } from "../model.js";
import { FieldAdoption } from "../tables/catalog/fields.js";
import { layoutOf } from "../tables/catalog/layouts.js";
import { type CatalogRecord, editedFields, type StoredRow } from "../tables/catalog/record.js";
import { layoutPaths } from "../tables/rows/compiled/counter.js";
import type { FieldInfo } from "../tables/rows/compiled/layout.js";
import type { AnyTable } from "../tables/rows/table.js";
import { hasCode } from "../tables/store/errors.js";
import { withReservedMarked } from "../tables/upkeep/erase.js";

export interface Lineage {
  /** Two fields of any versions have one id if a store keeps their values in one place. */
  ids: Map<RowField, string>;
  /** For each table that a store which has had the versions before would refuse: the engine's message. */
  refusals: Map<Table, string>;
}

export function lineageOf(versions: readonly Schema[]): Lineage {
  const lineage: Lineage = { ids: new Map(), refusals: new Map() };
  const rows = new Map<number | null, StoredRow>();
  for (const [at, { tables }] of versions.entries()) {
    for (const table of tables) {
      const number = table.key.index.table;
      const before = rows.get(number) ?? { fields: [], nextId: 0, schemas: [] };
      try {
        rows.set(number, takeIn(table, before, at + 1, lineage.ids));
      } catch (error) {
        if (!hasCode(error, "schema-outdated")) throw error;
        lineage.refusals.set(table, error.message);
        // The versions after it then only serve the stores that began here.
        rows.set(number, takeIn(table, { ...before, fields: [] }, at + 1, lineage.ids));
      }
    }
  }
  return lineage;
}

/** Gives the record's fields after this version has opened the store and has migrated it. */
function takeIn(table: Table, before: StoredRow, revision: number, ids: Lineage["ids"]): StoredRow {
  const declared = new Map<FieldInfo, RowField>();
  const objectInfo = (fields: RowField[]): Pick<FieldInfo, "fields" | "properties"> => ({
    fields: fields.map(fieldInfo),
    properties: fields.map(propertyOfField),
  });
  const fieldInfo = (field: RowField): FieldInfo => {
    const members = isObject(field)
      ? undefined
      : field.type.enum?.members.map(({ name, number }) => [name, number] as const);
    const info = {
      ...{ index: table.name, name: field.name, expected: "", type: storedTypeOf(field), limits: limitsOf(field) },
      ...(field.was !== null && { was: field.was }),
      ...(members && { members }),
      ...(isObject(field) && objectInfo(field.fields)),
    };
    declared.set(info, field);
    return info;
  };
  const root = { index: table.name, name: "", expected: "", type: "object", limits: {}, ...objectInfo(table.row) };
  const dropped = table.dropped.map(({ name }) => name);
  // No code has been compiled yet, and none of this needs any.
  const info = { name: table.name, rows: { info: root, digest: `${revision}`, dropped } } as unknown as AnyTable;

  const { row } = new FieldAdoption(info, before, revision, 0);
  const layout = layoutOf(info, row);
  for (const path of layoutPaths(layout))
    ids.set(declared.get(path.at(-1)!.info)!, `${table.key.index.table} ${path.map(({ id }) => id).join(".")}`);
  const marked = withReservedMarked({ info, record: { revision, row } as CatalogRecord, layout, isNewest: true });
  return marked ? editedFields(marked, (field) => (field.erasing ? null : field)).row! : row;
}
