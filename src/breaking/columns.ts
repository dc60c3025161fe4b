import { declarationOf, typeOf, typescriptOf } from "../columns/index.js";
import { maxKeyLength, valuesOf } from "../columns/lengths.js";
import type { Column, Enum, Index, Member } from "../model.js";
import { exact } from "../values/exact.js";
import { unfoldedText } from "../values/sets.js";
import { NULL, type Stored } from "../values/stored.js";
import { breaks, notes } from "./catalogue.js";
import { broken, type Change, note } from "./change.js";
import { listOf, Witnesses } from "./witness.js";

/** The digits of 2^60 and of 1e23. As doubles, neither has just the value that its digits have as an integer. */
const INEXACT_DOUBLES = [exact(1_152_921_504_606_847_000n), exact(1n, 23)];

/** Whether `next` reads, and writes again, every key of `old`. Table numbers are judged elsewhere. */
export function compareColumns(old: Index, next: Index): Change[] {
  const witnesses = new Witnesses(old);
  const reshaped = compareOrder(old, next, witnesses);
  if (reshaped.length > 0) return reshaped;

  const changes = old.columns.flatMap((_, position) => new ColumnPair(witnesses, next, position).changes());
  const longest = maxKeyLength(old);
  const { limit } = next;
  if (limit !== null && longest > limit) {
    changes.push(
      broken(next.span, breaks.limitTightened(limit, longest), old, next, () => witnesses.longerThan(limit)),
    );
  }
  return changes;
}

function compareOrder(old: Index, next: Index, witnesses: Witnesses): Change[] {
  const placeIn = (index: Index, { name }: Column): number => index.columns.findIndex((column) => column.name === name);
  const report = (at: Column | Index, wording: Change["wording"]): Change =>
    broken(at.span, wording, old, next, () => witnesses.key());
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
    if (old.type.enum && next.type.enum && (old.list === null) === (next.list === null))
      changes.push(...this.memberChanges(old.type.enum, next.type.enum));
    if (!changes.some((change) => change.breaking)) changes.push(...this.valueChanges());
    if (old.name !== next.name) changes.push(note(next.span, notes.renamed("column", old.name, next.name)));
    return changes;
  }

  private broken(wording: Change["wording"], value?: Stored, span = this.next.span): Change {
    return broken(span, wording, this.witnesses.index, this.reader, () => this.witnesses.key(this.position, value));
  }

  /** A value of the old column's type, as that column stores it. */
  private asStored(value: Stored): Stored {
    return this.old.list === null ? value : listOf(value, 1);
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
      const samples = unfoldedText(next.collation ?? old.collation).map((text) => this.asStored(text));
      changes.push(
        this.broken(wording, samples.find((text) => this.witnesses.canHold(this.position, text)) ?? samples[0]),
      );
    }
    if (old.raw !== next.raw) changes.push(this.broken(breaks.rawChanged(next.name, next.raw)));
    return changes;
  }

  private memberChanges(old: Enum, next: Enum): Change[] {
    return lostMembers(old, next).flatMap(({ member: { name, number }, namesake, heir }) => {
      const value = this.asStored(exact(BigInt(number)));
      if (!this.witnesses.canHold(this.position, value)) return [];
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
    if (lost === "unknown") return [{ ...this.broken(breaks.narrowed(next.name, from, to)), findWitness: () => null }];
    if (lost !== null) return [this.broken(breaks.narrowed(next.name, from, to), lost)];
    const inexact = INEXACT_DOUBLES.map((value) => this.asStored(value)).find((value) =>
      this.witnesses.canHold(this.position, value),
    );
    if (old.type.name === "float" && next.type.name === "any" && inexact) {
      return [this.broken(breaks.floatToAny(next.name), inexact)];
    }
    const [was, is] = [typeOf(old).meaning, typeOf(next).meaning];
    if (was && is && was !== is) return [this.broken(breaks.meaningChanged(next.name, from, to))];
    return typescriptOf(old) === typescriptOf(next) && was === is
      ? []
      : [note(next.span, notes.typeChanged(next.name, from, to))];
  }
}

/** A member that no longer has both its name and its number, and the members that have them now. */
interface LostMember {
  member: Member;
  namesake: Member | undefined;
  heir: Member | undefined;
}

/** Two enums are compared once, however many columns name them. */
const comparedEnums = new WeakMap<Enum, WeakMap<Enum, LostMember[]>>();

export function lostMembers(old: Enum, next: Enum): LostMember[] {
  if (!comparedEnums.has(old)) comparedEnums.set(old, new WeakMap());
  const byNext = comparedEnums.get(old)!;
  if (!byNext.has(next)) {
    const byName = new Map(next.members.map((member) => [member.name, member]));
    const byNumber = new Map(next.members.map((member) => [member.number, member]));
    const lost = old.members
      .map((member) => ({ member, namesake: byName.get(member.name), heir: byNumber.get(member.number) }))
      .filter(({ member, namesake }) => namesake?.number !== member.number);
    byNext.set(next, lost);
  }
  return byNext.get(next)!;
}
