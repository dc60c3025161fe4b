// What breaks in a table beyond its keys, which are compared as any index is. Stored rows hold names and values.
import type { Span } from "../../grammar/syntax.js";
import { pathText } from "../check/table/fields.js";
import { whereText } from "../check/table/where.js";
import { declarationOf, typeOf } from "../columns/index.js";
import { valuesOf } from "../columns/lengths.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import type { Field, Index, Schema, Table, TableKey } from "../model.js";
import { breaks } from "./catalogue.js";
import type { Change } from "./change.js";
import { Witnesses } from "./witness.js";

/** What a table number is used for. */
interface Use {
  index: Index;
  table?: Table;
  key?: TableKey;
}

function usesIn({ indexes, tables }: Schema): Map<number | null, Use> {
  const uses = new Map<number | null, Use>(indexes.map((index) => [index.table, { index }]));
  for (const table of tables) {
    for (const key of [table.key, ...table.indexes]) uses.set(key.index.table, { index: key.index, table, key });
  }
  return uses;
}

function kindOf({ table, key }: Use): string {
  if (!table) return "a plain index";
  return key === table.key
    ? "a table"
    : `${key!.unique ? "a unique" : "an"} index of table number ${table.key.index.table}`;
}

export function compareTables(old: Schema, next: Schema): Change[] {
  const nextUses = usesIn(next);
  return [...usesIn(old)].flatMap(([number, was]) => {
    const is = nextUses.get(number);
    if (is === undefined || !(was.table ?? is.table)) return [];
    const subjects = [was.index.name, is.index.name];
    const broken = (span: Span, wording: Wording): Change => ({ breaking: true, wording, span, subjects });
    if (kindOf(was) !== kindOf(is))
      return broken(is.index.span, breaks.kindChanged(is.index.name, kindOf(was), kindOf(is)));
    const differences = entryDifferences(was.key!, is.key!).map((what) =>
      broken(is.index.span, breaks.entriesChanged(is.index.name, what)),
    );
    const fields = was.key === was.table!.key ? compareFields(was.table!.fields, is.table!.fields) : [];
    return [...differences, ...fields.map(([span, wording]) => broken(span, wording))];
  });
}

function entryDifferences(old: TableKey, next: TableKey): string[] {
  const each = ({ sources }: TableKey): string =>
    sources.flatMap((source) => (source.each ? pathText(source.field) : [])).join();
  // Columns that came or went have been reported already.
  const isRefilled =
    old.sources.length === next.sources.length &&
    old.sources.some(({ field }, at) => pathText(field) !== pathText(next.sources[at]!.field));
  return [
    ...(whereText(old.tests) !== whereText(next.tests) ? ["its where"] : []),
    ...(each(old) !== each(next) ? ["its each"] : isRefilled ? ["the fields that it holds"] : []),
  ];
}

function compareFields(old: Field[], next: Field[]): [Span, Wording][] {
  const before = new Map(old.map((field) => [pathText(field), field]));
  const kept = new Set(next.map(pathText));
  // A field that is gone is no break in itself, since a row may carry more than its fields.
  const gone = old.filter((field) => !kept.has(pathText(field)));
  return next.flatMap((field): [Span, Wording][] => {
    const was = before.get(pathText(field));
    if (was) return retypings(was, field).map((wording) => [field.span, wording]);
    const former = gone.find(({ type, list }) => type.name === field.type.name && list === field.list);
    if (former) return [[field.span, breaks.fieldRenamed(former.name, field.name)]];
    return field.nullable ? [] : [[field.span, breaks.fieldAdded(field.name)]];
  });
}

function retypings(old: Field, next: Field): Wording[] {
  const retyped = [breaks.fieldRetyped(next.name, declarationOf(old), declarationOf(next))];
  if ((old.nullable && !next.nullable) || (old.list === null) !== (next.list === null) || old.list! > next.list!)
    return retyped;
  const [was, is] = [old, next].map((field): Field => {
    // A row holds a double as a number, whichever bytes a key would give it.
    const type = field.type.name === "float64" && !field.type.enum ? { ...field.type, name: "float" } : field.type;
    return { ...field, type, list: null, nullable: false };
  }) as [Field, Field];
  if (was.type.enum && is.type.enum) {
    const names = new Set(is.type.enum.members.map(({ name }) => name));
    return was.type.enum.members
      .filter(({ name }) => !names.has(name))
      .map(({ name }) => breaks.memberRenamedInRows(name, next.name));
  }
  // Types that are all strings, such as a date and a decimal, are written in forms of their own.
  const isSameForm =
    was.type.name === is.type.name || [was, is].every((field) => typeOf(field).typescript === "number");
  const alone = new Witnesses({ ...was, table: null, limit: null, columns: [was] });
  return isSameForm && !was.type.enum && !is.type.enum && alone.outside(0, valuesOf(is)) === null ? [] : retyped;
}
