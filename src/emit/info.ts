import { type Constant, constantOf, constantsOf } from "../code/declarations.js";
import { stringLiteral } from "../code/escape.js";
import { braces, type Code, hex, lines, opening } from "../code/lines.js";
import type { ModuleScope } from "../code/scope.js";
import { elementOf, typeOf } from "../columns/index.js";
import { maxKeyLength } from "../columns/lengths.js";
import type { Column } from "../model.js";
import { nullByte, tableBytes } from "../values/stored.js";
import type { IndexContext } from "./index-context.js";
import { queryWriter } from "./query-writer.js";

/** A description is one line up to this width, so that those of an index read as a table. */
export const INFO_WIDTH = 130;

/** What errors and queries need to know of an index and its columns. Encoding and decoding do not walk it. */
export function emitInfo(context: IndexContext): string {
  const { index, scope, label } = context;
  const columns = index.columns.map((column, position) =>
    columnConstant(context.columnInfo(position), column, label, scope, context.isOfTable),
  );
  const table = tableBytes(index.table).map((byte) => hex(byte));
  const maxLength = maxKeyLength(index);
  // A bound is longer than any key only if its value lies outside a column's arguments, or the index's limit.
  const mayClip =
    maxLength < Infinity && (index.limit !== null || index.columns.some((column) => argsOf(column).length > 0));
  const fields = braces(
    [
      `name: ${label},`,
      `table: [${table.join(", ")}],`,
      `decode: ${context.member("decodeFrom")},`,
      mayClip && [`maxLength: ${maxLength},`, `clip: ${scope.use("clipBound")},`],
      `columns: [${columns.map(({ name }) => name).join(", ")}],`,
    ],
    INFO_WIDTH,
  );
  return constantsOf([...columns, constantOf(context.member("info"), scope.use("IndexInfo"), fields)]);
}

/** `label` is the name of its index, as code. */
export function columnConstant(
  name: string,
  column: Column,
  label: string,
  scope: ModuleScope,
  shares: boolean,
): Constant {
  const fields = columnFields(column, describingFields(column, { label }), scope);
  // The description of a list's elements has the place too.
  if (shares && column.list === null)
    return sharingTraits(name, "ColumnInfo", `${column.type.name}$column`, fields, scope);
  return constantOf(name, scope.use("ColumnInfo"), braces(fields, INFO_WIDTH));
}

/** A description whose first two properties are its place. All with the same others share those, under a name like `stem`. */
export function sharingTraits(
  name: string,
  type: "ColumnInfo" | "FieldInfo",
  stem: string,
  properties: Code,
  scope: ModuleScope,
): Constant {
  const [index, own, ...traits] = lines(properties);
  const declare = (shared: string): Constant =>
    constantOf(shared, `${scope.use("Traits")}<${scope.use(type)}>`, braces(traits, INFO_WIDTH));
  const shared = scope.share(`${type} ${traits.join()}`, stem, declare, scope.sharedEarly);
  const place = [index!, own!].map((property) => property.slice(property.indexOf(" ") + 1, -1));
  return constantOf(name, "", `/* @__PURE__ */ ${scope.call("placedAt", ...place, shared)}`);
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

function columnFields(column: Column, describing: Code, scope: ModuleScope): Code {
  const { query } = typeOf(column);
  const args = argsOf(column);
  const hasElement = column.list !== null && column.type.args.length > 0;
  return [
    describing,
    column.nullable && `nullByte: ${hex(nullByte(column))},`,
    `write: ${queryWriter(column, scope)},`,
    args.length > 0 && [`args: [${args.join(", ")}],`, `checkArgs: ${scope.use(query.checkArgs!)},`],
    hasElement && opening("element: ", braces(columnFields(elementOf(column), describing, scope)), ","),
    query.bounds !== undefined &&
      `writeBound: ${queryWriter({ ...query.bounds, descending: column.descending }, scope)},`,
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
