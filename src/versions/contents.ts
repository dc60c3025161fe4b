// What makes one version of a schema differ from another.
import { digestOf, digestOfParts } from "../check/table/shape.js";
import type { Enum, Schema, TableKey } from "../model.js";

/** Any part of a model, as a text that neither comments nor layout change. An enum or a table that it names is just that name. */
export function contentsOf(model: object): string {
  return JSON.stringify(model, (name, value) => {
    if (name === "span" || name === "doc") return undefined;
    if (name === "enum") return (value as Enum | null)?.name;
    if (name === "reference")
      return value && { ...value, table: (value as TableKey["reference"])!.table.key.index.table };
    // Its spelling makes no difference, as between `now` and `NOW`.
    if (name === "default") return value && { ...value, text: undefined };
    return typeof value === "bigint" || (typeof value === "number" && !Number.isFinite(value)) ? String(value) : value;
  });
}

/** The order of the declarations makes no difference, since it changes when one moves to another file. */
export function hasSameContents(a: Schema, b: Schema): boolean {
  const textOf = ({ enums, indexes, tables, reserved }: Schema): string =>
    [...enums, ...indexes, ...tables, ...reserved].map(contentsOf).sort().join();
  return textOf(a) === textOf(b);
}

/** Stands for all of a version that bears on a store. Stores compare these, so their form never changes. */
export function digestOfVersion({ tables, reserved }: Schema): string {
  const parts = tables.map((table) => [digestOf(table), table.steps.map(({ name }) => name).sort()]);
  return digestOfParts([...parts, ...reserved.map(({ id }) => id)]).slice(-8);
}
