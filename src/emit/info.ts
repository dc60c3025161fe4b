import { constantOf, type Declaration, functionOf, type Parameter } from "../code/declarations.js";
import { stringLiteral } from "../code/escape.js";
import { block, type Code, hex, indent } from "../code/lines.js";
import type { ModuleScope } from "../code/scope.js";
import { acceptedTypeOf, declarationOf, elementOf, typeOf } from "../columns/index.js";
import { maxKeyLength } from "../columns/lengths.js";
import type { Column, ColumnSpec } from "../model.js";
import { SMALL_VALUE } from "../runtime/query/draft.js";
import { nullByte, tableBytes } from "../values/stored.js";
import { ColumnCode, roomFor } from "./column.js";
import type { IndexContext } from "./index-context.js";

/** What errors and queries need to know of an index and its columns. Encoding and decoding do not walk it. */
export function emitInfo(context: IndexContext): Declaration[] {
  const { index, scope, label } = context;
  const columns = index.columns.map((column, position) =>
    constantOf(
      context.columnInfo(position),
      scope.use("ColumnInfo"),
      block("", columnFields(column, describingFields(column, context), scope)),
    ),
  );
  const table = tableBytes(index.table).map((byte) => hex(byte));
  const maxLength = maxKeyLength(index);
  // A bound is longer than any key only if its value lies outside a column's arguments, or the index's limit.
  const mayClip =
    maxLength < Infinity && (index.limit !== null || index.columns.some((column) => argsOf(column).length > 0));
  const fields = block("", [
    `name: ${label},`,
    `table: [${table.join(", ")}],`,
    `decode: ${context.member("decodeFrom")},`,
    mayClip && [`maxLength: ${maxLength},`, `clip: ${scope.use("clipBound")},`],
    `columns: [${columns.map(({ name }) => name).join(", ")}],`,
  ]);
  return [...columns, constantOf(context.member("info"), scope.use("IndexInfo"), fields)];
}

/** The fields of a `ColumnInfo` that errors read. */
export function describingFields(column: Column, { label }: { label: string }): Code {
  const { expected } = typeOf(column);
  return [
    `index: ${label},`,
    `name: ${stringLiteral(column.name)},`,
    `expected: ${stringLiteral(column.nullable ? `${expected}, or null` : expected)},`,
    column.descending && "descending: true,",
  ];
}

export function columnFields(column: Column, describing: Code, scope: ModuleScope): Code {
  const { query } = typeOf(column);
  const args = argsOf(column);
  const hasElement = column.list !== null && column.type.args.length > 0;
  return [
    describing,
    column.nullable && `nullByte: ${hex(nullByte(column))},`,
    `write: ${writerOf(column, scope)},`,
    args.length > 0 && [`args: [${args.join(", ")}],`, `checkArgs: ${scope.use(query.checkArgs!)},`],
    hasElement && ["element: {", indent(columnFields(elementOf(column), describing, scope)), "},"],
    query.bounds !== undefined && `writeBound: ${writerOf(query.bounds, scope)},`,
    `cut: ${scope.use(query.cut)},`,
    query.startsWith !== undefined && `startsWith: ${scope.use(query.startsWith)},`,
    query.openEnded === true && "openEnded: true,",
    query.highestTag !== undefined && `highestTag: ${hex(query.highestTag)},`,
  ];
}

/** What narrows the column within its type, as code. Empty where nothing does. */
function argsOf({ type, list }: Column): string[] {
  if (list !== null) return list < Infinity || type.args.length > 0 ? [String(list)] : [];
  return type.args.map((arg) => (type.name === "bigint" ? `${arg}n` : String(arg)));
}

/** A type's code for checking and writing, as a function for queries. Columns share it whatever their bounds. */
function writerOf(column: ColumnSpec, scope: ModuleScope): string {
  const plain = {
    ...column,
    type: { ...column.type, args: [] },
    list: column.list && Infinity,
    nullable: false,
    descending: false,
  };
  const declaration = declarationOf(plain);
  const variant = column.collation ?? (column.raw ? "raw" : "");
  const wanted = `${column.type.name}$write${variant.replace(/^./, (letter) => letter.toUpperCase())}${column.list ? "List" : ""}`;
  return scope.share(`write ${declaration}`, wanted, (name) => {
    const code = new ColumnCode(plain, "$value", { scope, column: "column", last: true, compact: false });
    const parameters: Parameter[] = [
      ["draft", scope.use("Draft")],
      ["$value", acceptedTypeOf(plain)],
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
    return { ...functionOf(name, parameters, "number", body), doc: [`Writes any \`${declaration}\` for a query.`] };
  });
}
