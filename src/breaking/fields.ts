// What an edit to a table's fields does to its stored rows.
import type { Span } from "../../grammar/syntax.js";
import { limitsOf, storedTypeOf, typeText } from "../columns/fields.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import { allFields, type Enum, isObject, isOptional, propertyOfField, type RowField, type Table } from "../model.js";
import { isWithinLimits } from "../tables/rows/compiled/field-limits.js";
import { breaks, notes } from "./catalogue.js";
import { lostMembers } from "./columns.js";

export interface FieldChange {
  breaking: boolean;
  span: Span;
  wording: Wording;
}

/** The fields of one table, before and after. */
export class FieldComparison {
  readonly changes: FieldChange[] = [];
  /** For each old field that is still there, the field that it now is. */
  readonly heirs = new Map<RowField, RowField>();
  /** Where neither schema needs compiled rows, either form may be in use. Rows with `values` hold names, not ids. */
  readonly #isCompiled: boolean;
  readonly #added: RowField[] = [];

  constructor(old: Table, next: Table, isCompiled: boolean) {
    this.#isCompiled = isCompiled;
    this.#compareObjects(old.row, next.row);
    const isReserved = ({ name }: RowField): boolean =>
      next.dropped.some((one) => name === one.name || name.startsWith(`${one.name}.`));
    const gone = allFields(old.row).filter((field) => !this.heirs.has(field) && !isReserved(field));
    for (const field of this.#added) this.#judgeAdded(field, gone, old);
  }

  #report(span: Span, wording: Wording, breaking = true): void {
    this.changes.push({ breaking, span, wording });
  }

  #compareObjects(old: RowField[], next: RowField[]): void {
    // A field that keeps its name goes first, so that another which asks for an earlier name of it is the one at fault.
    const keepsName = (field: RowField): boolean => old.some((one) => propertyOfField(one) === propertyOfField(field));
    for (const field of [...next.filter(keepsName), ...next.filter((one) => !keepsName(one))]) {
      const names = [propertyOfField(field), field.was].filter((name) => name !== null);
      const [was, other] = old.filter((one) => names.includes(propertyOfField(one)) || names.includes(one.was!));
      if (was === undefined) this.#added.push(field);
      else if (other || this.heirs.has(was)) this.#report(field.span, breaks.nameNotFree(field.name));
      else this.#compare(was, field);
    }
  }

  #compare(old: RowField, next: RowField): void {
    this.heirs.set(old, next);
    const [from, to] = [typeText(old), typeText(next)];
    if (storedTypeOf(old) !== storedTypeOf(next)) {
      this.#report(next.span, breaks.fieldRetyped(next.name, from, to));
      return;
    }
    if (propertyOfField(old) !== propertyOfField(next))
      this.#report(next.span, notes.renamed("field", old.name, next.name), false);
    if (!isWithinLimits(limitsOf(old), limitsOf(next)))
      this.#report(next.span, breaks.fieldNarrowed(next.name, from, to));
    if (isObject(old) && isObject(next)) this.#compareObjects(old.fields, next.fields);
    else if (!isObject(old) && !isObject(next) && old.type.enum)
      this.#compareMembers(old.type.enum, next.type.enum!, next);
  }

  #compareMembers(old: Enum, next: Enum, field: RowField): void {
    for (const { member, namesake, heir } of lostMembers(old, next)) {
      const { name, number } = member;
      if (namesake) {
        const renumbered = breaks.memberRenumbered(name, number, namesake.number);
        this.#report(namesake.span, this.#isCompiled ? renumbered : notes.ifCompiled(renumbered), this.#isCompiled);
      } else if (!this.#isCompiled) this.#report(field.span, breaks.memberRenamedInRows(name, field.name));
      else if (heir === undefined) this.#report(field.span, breaks.memberRemovedFromRows(name, field.name));
      else if (old.name === next.name) this.#report(heir.span, notes.renamed("member", name, heir.name), false);
      else this.#report(field.span, breaks.meaningChanged(field.name, old.name, next.name));
    }
  }

  /** A field that is gone is no break in itself. But beside a new one of its type, it was most likely renamed. */
  #judgeAdded(field: RowField, gone: RowField[], old: Table): void {
    if (old.dropped.some(({ name }) => name === field.name))
      this.#report(field.span, notes.nameReused(field.name), false);
    if (isObject(field) && (field.isImplied || (isOptional(field) && !field.nullable && !field.default))) {
      for (const inner of field.fields) this.#judgeAdded(inner, gone, old);
      return;
    }
    const isAlike = (one: RowField): boolean =>
      one.list === field.list &&
      (isObject(one) || isObject(field)
        ? isObject(one) && isObject(field) && !one.isImplied
        : one.type.name === field.type.name);
    const former = gone.find(isAlike);
    if (former) this.#report(field.span, breaks.fieldRenamed(former.name, field.name, this.#isCompiled));
    else if (!field.nullable && (!field.default || field.default.kind === "auto"))
      this.#report(field.span, breaks.fieldAdded(field.name, this.#isCompiled));
  }
}
