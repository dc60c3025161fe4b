// The edits that rely on a store's having had the release before. A schema with versions may make them all.
import { allFields, type RowField, type Schema, type Table } from "../model.js";
import { describe as quote } from "../runtime/errors.js";
import { notes } from "./catalogue.js";
import { type Change, note } from "./change.js";
import { FieldComparison } from "./fields.js";

export function editsNeedingEachRelease(old: Schema, next: Schema): Change[] {
  return old.tables.flatMap((was) => {
    const is = next.tables.find(({ key }) => key.index.table === was.key.index.table);
    return is ? editsOfTable(was, is).map(([{ span }, edit]) => note(span, notes.needsEachRelease(edit))) : [];
  });
}

type Edit = [place: Pick<RowField, "span">, edit: string];

function editsOfTable(old: Table, next: Table): Edit[] {
  const { heirs } = new FieldComparison(old, next, true);
  const ofFields = allFields(old.row).flatMap((field): Edit[] => {
    const heir = heirs.get(field);
    const reservation = next.dropped.find(({ name }) => name === field.name);
    if (!heir)
      return reservation ? [[reservation, `${quote(field.name)} is erased, and no step can read it any more`]] : [];
    if (field.was !== null && heir.was !== field.was)
      return [[heir, `the earlier name ${quote(field.was)} is forgotten`]];
    return field.nullable && !heir.nullable ? [[heir, `${quote(heir.name)} now has to have been filled in`]] : [];
  });
  const removed = old.steps.filter(({ name }) => !next.steps.some((step) => step.name === name));
  return [...ofFields, ...removed.map(({ name }): Edit => [next, `the step ${quote(name)} is gone`])];
}
