// What breaks in a table beyond its keys, which are compared as any index is.
import type { Span } from "../../grammar/syntax.js";
import { pathText } from "../check/table/fields.js";
import { testText } from "../check/table/where.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import { allowsValues, type Field, type Index, type Schema, type Table, type TableKey } from "../model.js";
import { breaks, notes } from "./catalogue.js";
import { type Change, note } from "./change.js";
import { FieldComparison } from "./fields.js";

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
  const isCompiled = !allowsValues(old) || !allowsValues(next);
  const comparisons = new Map<Table, FieldComparison>();
  const changes = [...usesIn(old)].flatMap(([number, was]) => {
    const is = nextUses.get(number);
    if (is === undefined || !(was.table ?? is.table)) return [];
    const subjects = [was.index.name, is.index.name];
    const broken = (span: Span, wording: Wording): Change => ({ breaking: true, wording, span, subjects });
    if (kindOf(was) !== kindOf(is))
      return broken(is.index.span, breaks.kindChanged(is.index.name, kindOf(was), kindOf(is)));
    if (!comparisons.has(was.table!))
      comparisons.set(was.table!, new FieldComparison(was.table!, is.table!, isCompiled));
    const fields = comparisons.get(was.table!)!;
    const differences = entryDifferences(was.key!, is.key!, fields).map((what) =>
      broken(is.index.span, breaks.entriesChanged(is.index.name, what)),
    );
    const ofFields = was.key === was.table!.key ? fields.changes : [];
    return [...differences, ...ofFields.map((one) => (one.breaking ? broken : note)(one.span, one.wording))];
  });
  const firstCompiled = next.tables.find((table) => table.needsCompiledRows);
  if (firstCompiled && allowsValues(old) && comparisons.size > 0)
    changes.push(note(firstCompiled.span, notes.valuesRefused()));
  return changes;
}

function entryDifferences(old: TableKey, next: TableKey, { heirs }: FieldComparison): string[] {
  const renamed = new Map(Array.from(heirs, ([was, is]) => [pathText(was), pathText(is)]));
  const before = parts(old, (field) => renamed.get(pathText(field)) ?? pathText(field));
  const after = parts(next, pathText);
  // Columns that came or went have been reported already.
  const isRefilled = old.sources.length === next.sources.length && before.fields !== after.fields;
  return [
    ...(old.covering !== next.covering ? ["whether it is covering"] : []),
    ...(before.where !== after.where ? ["its where"] : []),
    ...(before.each !== after.each ? ["its each"] : isRefilled ? ["the fields that it holds"] : []),
  ];
}

/** What decides which entries a row has, as texts that can be compared. */
function parts(
  { sources, tests }: TableKey,
  nameOf: (field: Field) => string,
): Record<"fields" | "each" | "where", string> {
  return {
    fields: sources.map(({ field }) => nameOf(field)).join(),
    each: sources.flatMap(({ field, each }) => (each ? nameOf(field) : [])).join(),
    where: [...new Set(tests.map((test) => `${nameOf(test.field)} ${testText(test)}`))].sort().join(" and "),
  };
}
