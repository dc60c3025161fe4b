// A type's code for checking and writing a value, as a function for queries. Columns share it whatever their bounds.
import { type Declaration, functionOf, type Parameter } from "../code/declarations.js";
import type { ModuleScope } from "../code/scope.js";
import { acceptedTypeOf, builtinType, declarationOf, plainColumn, TYPE_NAMES } from "../columns/index.js";
import { COLLATIONS, type ColumnSpec } from "../model.js";
import { SMALL_VALUE } from "../runtime/query/draft.js";
import { ColumnCode, roomFor } from "./column.js";

/** Gives the name of the function for this column. */
export function queryWriter(column: ColumnSpec, scope: ModuleScope): string {
  const plain = {
    ...column,
    type: { ...column.type, args: [] },
    list: column.list && Infinity,
    nullable: false,
  };
  const declare = (name: string): Declaration => declareWriter(name, plain, scope);
  if (!plain.type.enum) return scope.common(writerName(plain), declare);
  return scope.share(`write ${declarationOf(plain)}`, writerName(plain), declare);
}

/** Each such function that needs nothing of a schema, by its name. */
export function commonWriters(): [string, (scope: ModuleScope) => string][] {
  const columns = TYPE_NAMES.flatMap((name): ColumnSpec[] => {
    const { modifier } = builtinType(name)!;
    const variants = [
      { collation: null, raw: false },
      ...(modifier === "collate" ? COLLATIONS.map((collation) => ({ collation, raw: false })) : []),
      ...(modifier === "raw" ? [{ collation: null, raw: true }] : []),
    ];
    return variants.flatMap((variant) => [null, Infinity].map((list) => ({ ...plainColumn(name), ...variant, list })));
  });
  return [...columns, ...columns.map((column) => ({ ...column, descending: true }))].map((column) => [
    writerName(column),
    (scope) => queryWriter(column, scope),
  ]);
}

function writerName({ type, collation, raw, list, descending }: ColumnSpec): string {
  const variant = collation ?? (raw ? "raw" : "");
  return `${type.name}$write${variant.replace(/^./, (letter) => letter.toUpperCase())}${list ? "List" : ""}${descending ? "Descending" : ""}`;
}

function declareWriter(name: string, column: ColumnSpec, scope: ModuleScope): Declaration {
  const code = new ColumnCode(column, "$value", { scope, column: "column", last: true, compact: false });
  const parameters: Parameter[] = [
    ["draft", scope.use("Draft")],
    ["$value", acceptedTypeOf(column)],
    ["column", scope.use("ColumnInfo")],
  ];
  const room = roomFor([code], 0);
  const isSmall = typeof room === "number" && room <= SMALL_VALUE;
  const body = [
    code.check(),
    "let at = draft.end;",
    `const view = ${isSmall ? "draft.view" : scope.call("grownView", "draft", room, "column")};`,
    code.write(),
    "return at;",
  ];
  const doc = [`Writes any \`${declarationOf(column)}\` for a query.`];
  return { ...functionOf(name, parameters, "number", body), doc };
}
