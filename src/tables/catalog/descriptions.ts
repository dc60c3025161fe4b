// Reads a key's definition in a record of compiled rows. That says all there is to the key, so any program can write it.
// docs/format.md has the grammar.

import { TAG_NULL_FIRST, TAG_NULL_LAST } from "../../runtime/tags.js";
import { limitsOnWrites } from "../rows/compiled/fit.js";
import { allowsNull, type StoredField } from "../rows/compiled/layout.js";
import type { ColumnForm } from "../rows/described/columns.js";
import { storedValueReader } from "../rows/described/stored-values.js";
import type { KeyDefinition } from "../rows/table.js";
import type { StoredRow } from "./record.js";

/** A field, by its ids as in `#3.0`, and as the way to it from the row. */
export interface LabelledField {
  readonly label: string;
  readonly path: readonly StoredField[];
}

export interface ColumnDescription extends LabelledField, ColumnForm {
  readonly isEach: boolean;
}

export interface TestDescription extends LabelledField {
  /** The values that pass, as they are stored. Null stands for all but null. */
  readonly values: readonly unknown[] | null;
}

export interface KeyDescription {
  readonly isUnique: boolean;
  readonly isCovering: boolean;
  readonly columns: readonly ColumnDescription[];
  readonly tests: readonly TestDescription[];
}

/** It gives null for a key with anything in it that this Centimal cannot write, or with a field that has been erased. */
export function descriptionOf({ layout, codes }: KeyDefinition, row: StoredRow): KeyDescription | null {
  const [, unique, columnsText, covering, testsText] =
    /^(unique )?\(([^)]+)\)( covering)?(?: where (.+))?$/s.exec(layout) ?? [];
  const columns = columnsText?.split(", ").map((text, position) => columnIn(text, row, codes[`${position}`]));
  const tests = testsText === undefined ? [] : testsIn(testsText, row);
  if (!columns || columns.includes(null) || tests === null) return null;
  return { isUnique: !!unique, isCovering: !!covering, columns: columns as ColumnDescription[], tests };
}

export function fieldLabelled(label: string | undefined, row: StoredRow): LabelledField | null {
  const path: StoredField[] = [];
  for (const id of label?.slice(1).split(".") ?? []) {
    const field = (path[path.length - 1] ?? row).fields?.find((one) => one.id === Number(id));
    if (!field || field.erasing) return null;
    path.push(field);
  }
  return label && storedValueReader(path[path.length - 1]!.type) ? { label, path } : null;
}

export function columnIn(text: string, row: StoredRow, nullCode: number | undefined): ColumnDescription | null {
  const [, each, label, type, list, collation, desc, raw] =
    /^(each )?(#[\d.]+) (\w+)(\[\])?( nocase| rtrim| casefold)?( desc)?( raw)?$/.exec(text) ?? [];
  const field = fieldLabelled(label, row);
  if (!field || !storedValueReader(type!) || (collation && type !== "text")) return null;
  const traits = { isEach: !!each, isList: !!list, isDescending: !!desc, isRaw: !!raw };
  return { ...field, ...traits, type: type!, collation, nullByte: nullCode };
}

export function testsIn(text: string, row: StoredRow): TestDescription[] | null {
  const literal = String.raw`"(?:[^"\\]|\\.)*"|-?\d+n?|true|false|null`;
  const pattern = new RegExp(String.raw`(#[\d.]+) (?:is not null|in \(((?:(?:${literal})(?:, )?)+)\))(?: and |$)`, "y");
  const tests: TestDescription[] = [];
  while (pattern.lastIndex < text.length) {
    const [, label, listed] = pattern.exec(text) ?? [];
    const field = fieldLabelled(label, row);
    if (!field) return null;
    const values = listed ? listed.match(new RegExp(literal, "g"))!.map((one) => storedLiteral(one, field)) : null;
    if (values?.includes(undefined)) return null;
    tests.push({ ...field, values });
  }
  return tests;
}

export function storedLiteral(text: string, { path }: LabelledField): unknown {
  const value: unknown = /\dn$/.test(text) ? BigInt(text.slice(0, -1)) : JSON.parse(text);
  const { members } = path[path.length - 1]!;
  if (members && value !== null) return members.find(([name]) => name === value)?.[1];
  return typeof value === "boolean" ? Number(value) : value;
}

/**
 * Codes for the columns that have no byte for null, although a row can now bring one, as after its field has been dropped.
 * Without an entry, such a row would be missed by queries and by the index's reference. They are those that a `?` gives.
 */
export function lackingNullCodes({ columns, tests }: KeyDescription): KeyDefinition["codes"] {
  const mayBeNull = ({ label, path, isEach, nullByte }: ColumnDescription): boolean =>
    nullByte === undefined &&
    !isEach &&
    path.some((field) => allowsNull(field.type, limitsOnWrites(field))) &&
    !tests.some((test) => test.label === label && !test.values?.includes(null));
  const codes = columns.map((column, at) => [at, column.isDescending ? TAG_NULL_LAST : TAG_NULL_FIRST]);
  return Object.fromEntries(codes.filter((_, at) => mayBeNull(columns[at]!)));
}
