import { declarationOf, typeOf, typescriptOf } from "../columns/index.js";
import { maxKeyLength } from "../columns/lengths.js";
import type { ColumnSpec } from "../model.js";
import { tableBytes } from "../values/stored.js";
import { block, hex, stringLiteral } from "./code.js";
import { ColumnCode, roomFor } from "./column.js";
import type { IndexContext } from "./index-context.js";
import type { ModuleScope, Statement } from "./scope.js";
import { constantOf, docs, functionOf } from "./structures.js";

/** What errors and queries need to know of an index and its columns. Encoding and decoding do not walk it. */
export function emitLayout(context: IndexContext): Statement[] {
  const { index, scope, label } = context;
  const columns = index.columns.map((column, position) => {
    const { expected, query } = typeOf(column);
    const bounds = query.bounds ?? { ...column, type: { ...column.type, args: [] } };
    const fields = block("", [
      `index: ${label},`,
      `name: ${stringLiteral(column.name)},`,
      `expected: ${stringLiteral(column.nullable ? `${expected}, or null` : expected)},`,
      `descending: ${column.descending},`,
      `append: ${appendFunction(column, scope)},`,
      `appendBound: ${appendFunction({ ...bounds, nullable: false }, scope)},`,
      `cut: ${scope.use(query.cut)},`,
      query.startsWith !== undefined && `startsWith: ${scope.use(query.startsWith)},`,
      query.openEnded === true && "openEnded: true,",
    ]);
    return constantOf(context.member(position), scope.use("Column"), fields);
  });
  const layout = block("", [
    `name: ${label},`,
    `table: [${tableBytes(index.table)
      .map((byte) => hex(byte))
      .join(", ")}],`,
    `maxLength: ${maxKeyLength(index)},`,
    `columns: [${index.columns.map((_, position) => context.member(position)).join(", ")}],`,
  ]);
  return [...columns, constantOf(context.member("layout"), scope.use("Layout"), layout)];
}

/** A column's check and write code on its own, for queries. Columns that are declared alike share one. */
function appendFunction(column: ColumnSpec, scope: ModuleScope): string {
  const declaration = declarationOf(column);
  return scope.share(`append ${declaration}`, `append$$${column.type.name}`, (name) => {
    const code = new ColumnCode(column, scope, "column", "given");
    const body = [
      code.check(),
      `const view = ${scope.call("reserveAfter", "prefix", roomFor([code], 0), "column.index")};`,
      "let at = prefix.length;",
      code.write(),
      `return ${scope.call("copyOut", "view", "at")};`,
    ];
    const structure = functionOf(
      name,
      [
        ["prefix", "ArrayLike<number>"],
        ["given", typescriptOf(column)],
        ["column", scope.use("Column")],
      ],
      scope.use("Bytes"),
      body,
    );
    return { ...structure, docs: docs([`\`${declaration}\``]) };
  });
}
