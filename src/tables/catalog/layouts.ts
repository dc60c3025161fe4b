// Finds a program's fields in a table's record, and its keys' definitions from that.
import { layoutPaths } from "../rows/compiled/counter.js";
import type { FieldInfo, FieldLayout, StoredField } from "../rows/compiled/layout.js";
import { type AnyTable, type KeyDefinition, quotedPath, type TableKeyInfo } from "../rows/table.js";
import { hexAsBytes } from "../store/bytes.js";
import { DEPLOY_LATER, schemaOutdated } from "../store/errors.js";
import { hasName } from "./fields.js";
import type { StoredRow } from "./record.js";

/**
 * The layout of a schema that the record has taken in. With `before`, the layout from an earlier revision, fields are
 * found by their ids: a running program is not led astray if a name comes to mean another field.
 */
export function layoutOf(table: AnyTable, row: StoredRow, before?: FieldLayout): FieldLayout {
  const [, adoptedAt = 0] = row.schemas.find(([digest]) => digest === table.rows.digest) ?? [];
  const bind = (info: FieldInfo, stored: StoredField, property: string, earlier?: FieldLayout): FieldLayout => {
    const all = stored.fields ?? [];
    const fields = (info.fields ?? []).map((field, position) => {
      const [name, known] = [info.properties![position]!, earlier?.fields[position]];
      const found = all.find((one) =>
        known ? one.id === known.id && one.since === known.stored.since : hasName(one, name) && one.since <= adoptedAt,
      );
      if (found?.type === field.type && !found.erasing) return bind(field, found, name, known);
      throw schemaOutdated(`a later schema has erased ${field.name}, or started the table afresh`, DEPLOY_LATER, {
        table,
      });
    });
    const positions = new Array<number>(stored.nextId ?? 0).fill(-1);
    for (const [position, { id }] of fields.entries()) positions[id] = position;
    const members = info.members && [...(stored.members ?? []), ...info.members];
    return {
      info,
      stored,
      property,
      id: stored.id,
      fill: stored.fill === undefined ? null : hexAsBytes(stored.fill),
      names: members ? new Map(members.map(([name, number]) => [number, name])) : null,
      fields,
      positions,
      isOfNewestSchema: row.schemas[row.schemas.length - 1]?.[0] === table.rows.digest,
      unknown: all.filter(({ id, erasing }) => positions[id] === -1 && !erasing),
    };
  };
  return bind(table.rows.info, { ...row, id: 0, name: "", type: "object", since: 0, limits: {} }, "", before);
}

/** The definition of each key of a table, by its number. Stores compare these texts, so their form never changes. */
export type KeyDefinitions = ReadonlyMap<number, KeyDefinition>;

/** With a layout, a field is named by its ids, as in `#3.0`, so that it can be renamed. */
export function keyDefinitions(table: AnyTable, layout: FieldLayout | null): KeyDefinitions {
  const labels = fieldLabels(layout);
  const label = (field: string): string => labels.get(field) ?? field;
  const define = ({ number, shape }: TableKeyInfo, isUnique: boolean, isCovering = false): [number, KeyDefinition] => {
    const columns = shape.columns.map(([field, form, each]) => `${each ? "each " : ""}${label(field)} ${form}`);
    const tests = [...new Set(shape.where?.map(([field, test]) => `${label(field)} ${test}`))].sort();
    const where = tests.length > 0 ? ` where ${tests.join(" and ")}` : "";
    const text = `${isUnique ? "unique " : ""}(${columns.join(", ")})${isCovering ? " covering" : ""}${where}`;
    return [number, { layout: text, codes: shape.codes ?? {} }];
  };
  return new Map([
    define(table.key, true),
    ...table.indexes.map((index) => define(index, index.unique, index.covering)),
  ]);
}

export function fieldLabels(layout: FieldLayout | null): Map<string, string> {
  const label = (path: FieldLayout[]): [string, string] => [
    quotedPath(path.map(({ property }) => property)),
    `#${path.map(({ id }) => id).join(".")}`,
  ];
  return new Map(layout ? layoutPaths(layout).map(label) : []);
}

/** For a message: the layout of a primary key, with the names of its fields in place of their ids. */
export function namedLayout(layout: string, row: StoredRow | undefined): string {
  if (row === undefined) return layout;
  return layout.replace(/#([\d.]+)/g, (_, ids: string) => {
    let fields = row.fields;
    const names = ids.split(".").map((id) => {
      const field = fields.find((one) => one.id === Number(id));
      fields = field?.fields ?? [];
      return field?.name ?? id;
    });
    return quotedPath(names);
  });
}
