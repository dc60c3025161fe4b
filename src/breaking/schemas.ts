import { declarationOf } from "../columns/index.js";
import { FILE_START } from "../diagnostics/source-text.js";
import type { Index, Schema } from "../model.js";
import { breaks, notes } from "./catalogue.js";
import { broken, type Change, note } from "./change.js";
import { compareColumns } from "./columns.js";
import { Witnesses } from "./witness.js";

/** Every way in which `next` treats the keys of `old` differently. It needs the two models and nothing else. */
export function compareSchemas(old: Schema, next: Schema): Change[] {
  const changes = old.indexes.flatMap((index) => compareIndex(index, old, next));
  for (const { table } of old.reserved) {
    const user = next.indexes.find((index) => index.table === table);
    if (user) changes.push({ breaking: true, wording: breaks.reservedReused(table), span: user.span });
    else if (!reservation(next, table)) changes.push(note(FILE_START, notes.unreserved(table)));
  }
  return changes;
}

function reservation(schema: Schema, table: number | null): Schema["reserved"][number] | undefined {
  return schema.reserved.find((entry) => entry.table === table);
}

function named(schema: Schema, name: string): Index | undefined {
  return schema.indexes.find((index) => index.name === name);
}

function compareIndex(index: Index, old: Schema, next: Schema): Change[] {
  const retired = reservation(next, index.table);
  if (retired) return [note(retired.span, notes.retired(index.name, retired.table))];

  const heir = findHeir(index, old, next);
  const namesake = named(next, index.name);
  const sample = (): ReturnType<Witnesses["key"]> => new Witnesses(index).key();
  if (heir === undefined) {
    if (namesake)
      return [
        broken(namesake.span, breaks.tableChanged(index.name, index.table, namesake.table), index, namesake, sample()),
      ];
    return [
      { ...broken(index.span, breaks.indexDropped(index.name, index.table), index, null, sample()), inOld: true },
    ];
  }
  if (heir.name === index.name) return compareColumns(index, heir);

  // If the heir's name belonged to another index that is not retired, this is no rename. That other index has changed
  // its number, and now reads these keys.
  const former = named(old, heir.name);
  if (former && !reservation(next, former.table)) {
    return [broken(heir.span, breaks.tableChanged(heir.name, former.table, heir.table), index, heir, sample())];
  }
  return [note(heir.span, notes.renamed("index", index.name, heir.name)), ...compareColumns(index, heir)];
}

/**
 * The index that now reads the keys of `index`: the one with its number, or without a number, the one with its name.
 * Failing that, a new index without a number that has just the same columns counts as the same one, renamed.
 */
function findHeir(index: Index, old: Schema, next: Schema): Index | undefined {
  if (index.table !== null) return next.indexes.find(({ table }) => table === index.table);
  const namesake = named(next, index.name);
  if (namesake) return namesake.table === null ? namesake : undefined;
  const shape = ({ columns }: Index): string =>
    JSON.stringify(columns.map((column) => [column.name, declarationOf(column)]));
  const alikeIn = (schema: Schema, other: Schema): Index[] =>
    schema.indexes.filter((one) => one.table === null && shape(one) === shape(index) && !named(other, one.name));
  return alikeIn(next, old)[alikeIn(old, next).indexOf(index)];
}
