import { declarationOf } from "../columns/index.js";
import { type Index, idOf, type Reservation, type Schema } from "../model.js";
import { breaks, notes } from "./catalogue.js";
import { broken, type Change, note } from "./change.js";
import { compareColumns } from "./columns.js";
import { compareTables } from "./tables.js";
import { Witnesses } from "./witness.js";

/** One version of a schema, arranged so that no lookup walks all its indexes. */
class Lookup {
  readonly byName: Map<string, Index>;
  readonly byId: Map<Reservation["id"], Index>;
  readonly reserved: Map<Reservation["id"], Reservation>;

  constructor({ indexes, reserved }: Schema) {
    this.byName = new Map(indexes.map((index) => [index.name, index]));
    this.byId = new Map(indexes.map((index) => [idOf(index), index]));
    this.reserved = new Map(reserved.map((reservation) => [reservation.id, reservation]));
  }
}

/** Every way in which `next` treats the keys of `old` differently. It needs the two models and nothing else. */
export function compareSchemas(oldSchema: Schema, nextSchema: Schema): Change[] {
  const [old, next] = [new Lookup(oldSchema), new Lookup(nextSchema)];
  const renamed = renamedWithoutNumber(old, next);
  const changes = oldSchema.indexes.flatMap((index) =>
    compareIndex(index, next.byId.get(idOf(index)) ?? renamed.get(index), old, next),
  );
  for (const { id, span } of oldSchema.reserved) {
    const user = next.byId.get(id);
    if (user)
      changes.push({ breaking: true, wording: breaks.reservedReused(id), span: user.span, subjects: [user.name] });
    else if (!next.reserved.has(id)) {
      changes.push({ breaking: true, wording: breaks.unreserved(id), span, inOld: true, subjects: [String(id)] });
    }
  }
  return [...changes, ...compareTables(oldSchema, nextSchema)];
}

/** `heir` is the index that now reads the keys of `index`, if any does. */
function compareIndex(index: Index, heir: Index | undefined, old: Lookup, next: Lookup): Change[] {
  const retired = next.reserved.get(idOf(index));
  if (retired) return [note(retired.span, notes.retired(index.name, index.table))];
  if (heir?.name === index.name) return compareColumns(index, heir);

  const sample = (): ReturnType<Witnesses["key"]> => new Witnesses(index).key();
  const namesake = next.byName.get(index.name);
  // Code that names this index would read other keys, whether or not another index has taken over its own.
  if (namesake) {
    const moved = broken(
      namesake.span,
      breaks.tableChanged(index.name, index.table, namesake.table),
      index,
      namesake,
      sample,
    );
    return heir && !old.byName.has(heir.name) ? [moved, ...compareColumns(index, heir)] : [moved];
  }
  if (heir === undefined) {
    return [{ ...broken(index.span, breaks.indexDropped(index.name, index.table), index, null, sample), inOld: true }];
  }
  // If the heir's name belonged to another index that is not retired, this is no rename. That other index has changed
  // its number, and now reads these keys.
  const former = old.byName.get(heir.name);
  if (former && !next.reserved.has(idOf(former))) {
    return [broken(heir.span, breaks.tableChanged(heir.name, former.table, heir.table), index, heir, sample)];
  }
  return [note(heir.span, notes.renamed("index", index.name, heir.name)), ...compareColumns(index, heir)];
}

/** An index without a number counts as renamed when its name is gone, and a new one has just the same columns. */
function renamedWithoutNumber(old: Lookup, next: Lookup): Map<Index, Index | undefined> {
  const onlyIn = (one: Lookup, other: Lookup): Index[] =>
    [...one.byName.values()].filter(({ table, name }) => table === null && !other.byName.has(name));
  const shape = ({ columns }: Index): string =>
    JSON.stringify(columns.map((column) => [column.name, declarationOf(column)]));
  const added = new Map<string, Index[]>();
  for (const index of onlyIn(next, old)) added.set(shape(index), [...(added.get(shape(index)) ?? []), index]);
  const gone = onlyIn(old, next).filter(({ name }) => !next.reserved.has(name));
  return new Map(gone.map((index) => [index, added.get(shape(index))?.shift()]));
}
