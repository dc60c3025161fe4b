// What a dry run has found that a real one would do: how the records of its trial differ from those of the store.

import { allRecords } from "../../tables/catalog/numbers.js";
import {
  type CatalogIndex,
  type CatalogRecord,
  type CatalogReference,
  definitionsAgree,
} from "../../tables/catalog/record.js";
import { isSameLink } from "../../tables/catalog/references.js";
import { isWithinLimits } from "../../tables/rows/compiled/field-limits.js";
import type { StoredField } from "../../tables/rows/compiled/layout.js";
import type { Trial } from "./trials.js";

export interface PlannedChange {
  action:
    | "add table"
    | "drop table"
    | "add field"
    | "rename field"
    | "narrow field"
    | "erase field"
    | "build index"
    | "retire index"
    | "add reference"
    | "drop reference";
  /** Such as `Orders` or `Orders.customer`. */
  name: string;
}

export async function plannedChanges({ store, trial }: Trial): Promise<PlannedChange[]> {
  const byNumber = (records: CatalogRecord[]): Map<number, CatalogRecord> =>
    new Map(records.filter(({ dropped }) => !dropped).map((record) => [record.number, record]));
  const [before, after] = [byNumber(await allRecords(store)), byNumber(await allRecords(trial))];
  const tableName = (number: number): string => (after.get(number) ?? before.get(number))?.name ?? `table ${number}`;
  return [...new Set([...before.keys(), ...after.keys()])].flatMap((number): PlannedChange[] => {
    const [old, now] = [before.get(number), after.get(number)];
    if (!now) return [{ action: "drop table", name: old!.name }];
    if (!old) return [{ action: "add table", name: now.name }, ...referenceChanges(undefined, now, tableName)];
    return [
      ...fieldChanges(old.row?.fields ?? [], now.row?.fields ?? [], now.name),
      ...indexChanges(old, now),
      ...referenceChanges(old, now, tableName),
    ];
  });
}

function fieldChanges(before: StoredField[], after: StoredField[], object: string): PlannedChange[] {
  const change = (action: PlannedChange["action"], { name }: StoredField): PlannedChange => ({
    action,
    name: `${object}.${name}`,
  });
  const erased = before
    .filter((old) => !after.some(({ id }) => id === old.id))
    .map((old) => change("erase field", old));
  const others = after.flatMap((field) => {
    const old = before.find(({ id }) => id === field.id);
    if (!old) return [change("add field", field)];
    return [
      ...(old.name === field.name ? [] : [change("rename field", { ...old, name: `${old.name} to ${field.name}` })]),
      ...(isWithinLimits(old.limits, field.limits) ? [] : [change("narrow field", field)]),
      ...fieldChanges(old.fields ?? [], field.fields ?? [], `${object}.${field.name}`),
    ];
  });
  return [...others, ...erased];
}

function indexChanges(before: CatalogRecord, after: CatalogRecord): PlannedChange[] {
  const isAmong = (index: CatalogIndex, others: CatalogIndex[]): boolean =>
    others.some((other) => other.number === index.number && definitionsAgree(other, index));
  const built = ({ indexes }: CatalogRecord): CatalogIndex[] => indexes.filter(({ stage }) => stage === "built");
  // One that is out of service already still has its entries deleted.
  const isRetired = (index: CatalogIndex): boolean =>
    !isAmong(
      index,
      index.stage === "retired" ? after.indexes : after.indexes.filter(({ stage }) => stage !== "retired"),
    );
  const change = (action: PlannedChange["action"], { name }: CatalogIndex): PlannedChange => ({
    action,
    name: `${after.name}.${name}`,
  });
  return [
    ...before.indexes.filter(isRetired).map((index) => change("retire index", index)),
    ...built(after)
      .filter((index) => !isAmong(index, built(before)))
      .map((index) => change("build index", index)),
  ];
}

function referenceChanges(
  before: CatalogRecord | undefined,
  after: CatalogRecord,
  tableName: (number: number) => string,
): PlannedChange[] {
  const checked = (record: CatalogRecord | undefined): CatalogReference[] =>
    record?.references?.filter(({ stage }) => stage === "checked") ?? [];
  const onlyIn = (
    action: PlannedChange["action"],
    one: CatalogRecord | undefined,
    other: CatalogRecord | undefined,
  ): PlannedChange[] =>
    checked(one)
      .filter((link) => !checked(other).some((same) => isSameLink(same, link)))
      .map((link) => {
        const index = one!.indexes.find(({ number }) => number === link.index);
        return { action, name: `${after.name}${index ? `.${index.name}` : ""} to ${tableName(link.parent)}` };
      });
  return [...onlyIn("drop reference", before, after), ...onlyIn("add reference", after, before)];
}
