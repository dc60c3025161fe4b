import { declarationOf, typeOf, typescriptOf } from "../columns/index.js";
import { maxKeyLength, valuesOf } from "../columns/lengths.js";
import type { Column, Enum, Index } from "../model.js";
import { exact } from "../values/exact.js";
import { NULL, type Stored } from "../values/stored.js";
import { breaks, notes } from "./catalogue.js";
import { broken, type Change, note } from "./change.js";
import { Witnesses } from "./witness.js";

/** Whether `next` reads, and writes again, every key of `old`. Table numbers are judged elsewhere. */
export function compareColumns(old: Index, next: Index): Change[] {
  const witnesses = new Witnesses(old);
  const reshaped = compareOrder(old, next, witnesses);
  if (reshaped.length > 0) return reshaped;

  const changes = old.columns.flatMap((_, position) => new ColumnPair(witnesses, next, position).changes());
  const longest = maxKeyLength(old);
  if (next.limit !== null && longest > next.limit) {
    changes.push(
      broken(next.span, breaks.limitTightened(next.limit, longest), old, next, witnesses.longerThan(next.limit)),
    );
  }
  return changes;
}

function compareOrder(old: Index, next: Index, witnesses: Witnesses): Change[] {
  const placeIn = (index: Index, { name }: Column): number => index.columns.findIndex((column) => column.name === name);
  const report = (at: Column | Index, wording: Change["wording"]): Change =>
    broken(at.span, wording, old, next, witnesses.key());
  const growth = next.columns.length - old.columns.length;
  // If more names are new than columns were added, the last count as added and the others as renamed.
  if (growth > 0) {
    const added = next.columns.filter((column) => placeIn(old, column) < 0).slice(-growth);
    return added.map((column) => report(column, breaks.columnAdded(column.name)));
  }
  if (growth < 0) {
    const removed = old.columns.filter((column) => placeIn(next, column) < 0).slice(growth);
    return removed.map((column) => report(next, breaks.columnRemoved(column.name)));
  }
  return next.columns.flatMap((column, position) => {
    const before = placeIn(old, column);
    return before < 0 || before === position
      ? []
      : report(column, breaks.columnMoved(column.name, before + 1, position + 1));
  });
}

/** One column, before and after. */
class ColumnPair {
  readonly witnesses: Witnesses;
  readonly reader: Index;
  readonly position: number;
  readonly old: Column;
  readonly next: Column;

  constructor(witnesses: Witnesses, reader: Index, position: number) {
    this.witnesses = witnesses;
    this.reader = reader;
    this.position = position;
    this.old = witnesses.index.columns[position]!;
    this.next = reader.columns[position]!;
  }

  changes(): Change[] {
    const { old, next } = this;
    const changes = this.layoutChanges();
    if (old.type.enum && next.type.enum) changes.push(...this.memberChanges(old.type.enum, next.type.enum));
    if (!changes.some((change) => change.breaking)) changes.push(...this.valueChanges());
    if (old.name !== next.name) changes.push(note(next.span, notes.renamed("column", old.name, next.name)));
    return changes;
  }

  private broken(wording: Change["wording"], value?: Stored, span = this.next.span): Change {
    return broken(span, wording, this.witnesses.index, this.reader, this.witnesses.key(this.position, value));
  }

  private layoutChanges(): Change[] {
    const { old, next } = this;
    const changes: Change[] = [];
    if (old.descending !== next.descending) changes.push(this.broken(breaks.directionChanged(next.name)));
    else if (old.nullable && next.nullable && old.nullsFirst !== next.nullsFirst) {
      changes.push(this.broken(breaks.nullOrderChanged(next.name), NULL));
    }
    if (old.collation !== next.collation) {
      const wording = breaks.collationChanged(next.name, old.collation ?? "none", next.collation ?? "none");
      changes.push(this.broken(wording, { kind: "text", size: 1, fill: next.collation === "rtrim" ? " " : "A" }));
    }
    if (old.raw !== next.raw) changes.push(this.broken(breaks.rawChanged(next.name, next.raw)));
    return changes;
  }

  private memberChanges(old: Enum, next: Enum): Change[] {
    if (sameMembers(old, next)) return [];
    const byName = new Map(next.members.map((member) => [member.name, member]));
    const byNumber = new Map(next.members.map((member) => [member.number, member]));
    return old.members.flatMap(({ name, number }) => {
      const value = exact(BigInt(number));
      const namesake = byName.get(name);
      const heir = byNumber.get(number);
      if (namesake?.number === number || !this.witnesses.canHold(this.position, value)) return [];
      if (namesake) return this.broken(breaks.memberRenumbered(name, number, namesake.number), value, namesake.span);
      if (heir === undefined) return this.broken(breaks.memberRemoved(name, number), value, next.span);
      // The number has a new name. Within one enum that is a rename, but in another enum it means something else.
      if (old.name !== next.name) return this.broken(breaks.meaningChanged(this.next.name, old.name, next.name), value);
      return note(heir.span, notes.renamed("member", name, heir.name));
    });
  }

  private valueChanges(): Change[] {
    const { old, next } = this;
    const [from, to] = [declarationOf(old), declarationOf(next)];
    // Equal declarations can differ only in an enum's members, which `memberChanges` has compared.
    if (from === to) return [];
    const lost = this.witnesses.outside(this.position, valuesOf(next));
    if (lost === "unknown") return [{ breaking: true, wording: breaks.narrowed(next.name, from, to), span: next.span }];
    if (lost !== null) return [this.broken(breaks.narrowed(next.name, from, to), lost)];
    const [was, is] = [typeOf(old).meaning, typeOf(next).meaning];
    if (was && is && was !== is) return [this.broken(breaks.meaningChanged(next.name, from, to))];
    return typescriptOf(old) === typescriptOf(next) ? [] : [note(next.span, notes.typeChanged(next.name, from, to))];
  }
}

function sameMembers(old: Enum, next: Enum): boolean {
  return old.members.every(
    ({ name, number }, at) => next.members[at]?.name === name && next.members[at].number === number,
  );
}
