// The errors for a record that does not let this program go on. Each says what happened, and then the one thing to do.
import type { AnyIndex, AnyTable } from "../rows/table.js";
import { DEPLOY_LATER, GO_BACK, schemaOutdated, TableError, UPGRADE_CENTIMAL } from "../store/errors.js";
import { type KeyDefinitions, namedLayout } from "./layouts.js";
import { type CatalogIndex, type CatalogRecord, type CatalogReference, definitionsAgree } from "./record.js";
import type { TableState } from "./table.js";

export function lostRecord(table: AnyTable): TableError {
  return schemaOutdated("the store has lost its record of this table", "Open the tables again", { table });
}

export function droppedTable(table: AnyTable, { dropped }: CatalogRecord): TableError {
  const happened = `a later schema has dropped this table${dropped ? "" : ", and migrate is deleting it"}`;
  return schemaOutdated(happened, DEPLOY_LATER, { table });
}

export function otherForm(table: AnyTable, isCompiled: boolean): TableError {
  if (!isCompiled) return schemaOutdated("the store has compiled rows", "Open it without values", { table });
  const remedy = "Open it with values, and to change their form, copy them to a new table with putMany(old.scan())";
  return schemaOutdated("the store has rows that were stored with values", remedy, { table });
}

export function requireSamePrimaryKey(table: AnyTable, record: CatalogRecord, definitions: KeyDefinitions): void {
  const [stored, wanted] = [record.key, definitions.get(table.key.number)!];
  if (definitionsAgree(stored, wanted)) return;
  const [from, to] = [stored, wanted].map(
    ({ layout, codes }) =>
      namedLayout(layout, record.row) + (stored.layout === wanted.layout ? ` with ${JSON.stringify(codes)}` : ""),
  );
  const remedy = "Declare a table with a new number, and copy the rows into it";
  throw schemaOutdated(`the primary key cannot change from ${from} to ${to}`, remedy, { table });
}

export function cannotKeepUp({ info: table, layout }: TableState, { name, number }: CatalogIndex): TableError {
  if (layout) {
    const happened = `writing would leave index ${name} = ${number} behind, since it uses what this Centimal cannot write`;
    return schemaOutdated(happened, UPGRADE_CENTIMAL, { table });
  }
  const isRedefined = table.indexes.some((index) => index.number === number);
  const cause = isRedefined ? "the store has a later definition of it" : "this schema lacks it";
  return schemaOutdated(`writing would leave index ${name} = ${number} behind, since ${cause}`, DEPLOY_LATER, {
    table,
  });
}

export function cannotKeepTo({ info: table, layout }: TableState, { index, parent }: CatalogReference): TableError {
  const cause = layout ? "uses what this Centimal cannot read" : "this schema lacks";
  const happened = `this write could break the reference from number ${index} to table ${parent}, which ${cause}`;
  return schemaOutdated(happened, layout ? UPGRADE_CENTIMAL : DEPLOY_LATER, { table });
}

/** `stored` is what the record says of the index, if it has it as this program defines it. */
export function indexNotBuilt(state: TableState, index: AnyIndex, stored: CatalogIndex | undefined): TableError {
  const refusal = (problem: string): TableError =>
    new TableError("index-not-built", problem, { table: state.info, index });
  if (stored && stored.stage !== "retired")
    return refusal("this index is still being built. Call migrate() to finish it");
  if (isTakenAway(state, index)) return refusal(`a later schema has dropped or changed this index. ${GO_BACK}`);
  const happened = stored
    ? "this index was retired, by a program with another schema or by a migrate() that failed"
    : "the store does not have this index as the schema defines it";
  return refusal(`${happened}. Call migrate()`);
}

export function migratedByLater(table: AnyTable): TableError {
  return schemaOutdated("a later schema has begun to migrate this table", "Call migrate() with that schema", { table });
}

export function givenUpMeanwhile(
  what: "index" | "reference",
  table: AnyTable,
  index: AnyIndex | undefined,
): TableError {
  const happened = `this ${what} was given up half-way, by a program with another schema or by a migrate() that failed`;
  return schemaOutdated(happened, "Call migrate() again", { table, index });
}

/** Whether a later schema has dropped one of this program's indexes, or given its number another definition. */
export function isTakenAway({ info, record, indexes, isSuperseded }: TableState, index: AnyIndex): boolean {
  const stored = record.indexes.find(({ number }) => number === index.number);
  const isRedefined = stored !== undefined && stored !== indexes[info.indexes.indexOf(index)];
  return isSuperseded && (isRedefined || (record.droppedIndexes?.includes(index.number) ?? false));
}
