// Checks `references`, once all tables are known.
import type { Span, TableKeyNode, TableNode } from "../../../grammar/syntax.js";
import { storedTypeOf } from "../../columns/fields.js";
import { declarationOf } from "../../columns/index.js";
import { errors } from "../../diagnostics/catalogue.js";
import { allFields, type Column, type Table, type TableKey } from "../../model.js";
import type { CheckContext } from "../context.js";
import { nearestName } from "../type-hints.js";

/** `tables` has null for one that an error has lost. Each key that has a sound reference is given it. */
export function checkReferences(
  tables: Map<TableNode, Table | null>,
  lostNames: Set<string>,
  context: CheckContext,
): void {
  const byName = new Map(Array.from(tables, ([node, table]) => [node.name.text, { node, table }]));
  for (const [{ body }, table] of tables) {
    for (const node of body.entries.filter((entry) => "columns" in entry)) {
      const { reference } = node;
      if (reference === null || table === null) continue;
      const name = reference.table.text;
      const parent = byName.get(name);
      if (parent === undefined && !lostNames.has(name.toLowerCase()))
        context.report(reference.table, errors.unknownTable(name, nearestName(name, [...byName.keys()])));
      const key =
        node.kind === "key" ? table.key : table.indexes.find(({ index }) => index.span.start === node.name.start)!;
      const parentKey = parent?.node.body.entries.find((entry) => entry.kind === "key");
      if (!parent?.table || !isWhole(key, node) || !isWhole(parent.table.key, parentKey as TableKeyNode)) continue;
      if (!fits(key, node, parent.table, context)) continue;
      const { onDelete } = reference;
      const nulls = onDelete?.action === "set null" ? fieldsToNull(table, key, parent.table, onDelete, context) : [];
      key.reference = { table: parent.table, cascades: onDelete?.action === "cascade", nulls };
    }
  }
}

/** Whether no column of the key was left out for an error. */
function isWhole({ index }: TableKey, node: TableKeyNode): boolean {
  return node.columns.every(({ start }, at) => index.columns[at]?.span.start === start);
}

/** Direction, bounds and `?` may differ. Under another collation, the rows that refer to one would not lie together. */
function holds(column: Column, wanted: Column): boolean {
  const typeOf = (one: Column): string => storedTypeOf({ ...one, path: [], default: null, was: null });
  return (
    typeOf(column) === typeOf(wanted) && column.type.enum === wanted.type.enum && column.collation === wanted.collation
  );
}

function fits(key: TableKey, node: TableKeyNode, parent: Table, context: CheckContext): boolean {
  const reference = node.reference!;
  const wanted = parent.key.index.columns;
  const declared = wanted.map(
    (column) => `${column.name}: ${declarationOf({ ...column, descending: false, raw: false })}`,
  );
  const problems = context.problems.length;
  if (node.columns.length < wanted.length)
    context.report(reference, errors.shortReference(parent.name, declared.join(", ")));
  for (const [at, column] of key.index.columns.slice(0, Math.min(node.columns.length, wanted.length)).entries())
    if (!holds(column, wanted[at]!))
      context.report(column.span, errors.wrongReference(column.name, parent.name, declared[at]!));
  const { onDelete } = reference;
  if (onDelete && key.sources.some(({ each }) => each))
    context.report(onDelete, onDelete.action === "cascade" ? errors.cascadeWithEach() : errors.setNullWithEach());
  return context.problems.length === problems;
}

/** A field's own `?` counts, and not that of an object around it. */
function fieldsToNull(table: Table, key: TableKey, parent: Table, onDelete: Span, context: CheckContext): string[] {
  const referring = key.sources.slice(0, parent.key.sources.length).map(({ field }) => field.name);
  const nulls = allFields(table.row).flatMap(({ name, nullable }) =>
    nullable && referring.includes(name) ? name : [],
  );
  const keyed = nulls.find((name) => table.key.sources.some(({ field }) => field.name === name));
  if (nulls.length === 0) context.report(onDelete, errors.nothingToSetNull(referring.at(-1)!));
  else if (keyed !== undefined) context.report(onDelete, errors.setNullInKey(keyed));
  return nulls;
}
