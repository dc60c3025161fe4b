import { declarationOf, typeOf, typescriptOf } from "../columns/index.js";
import { maxKeyLength } from "../columns/lengths.js";
import type { ColumnSpec } from "../model.js";
import { nullByte, tableBytes } from "../values/stored.js";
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
    const write = writerOf(column, scope);
    const writeBound = writerOf(query.bounds ?? { ...column, type: { ...column.type, args: [] } }, scope);
    const fields = block("", [
      `index: ${label},`,
      `name: ${stringLiteral(column.name)},`,
      `expected: ${stringLiteral(column.nullable ? `${expected}, or null` : expected)},`,
      column.descending && "descending: true,",
      column.nullable && `nullByte: ${hex(nullByte(column))},`,
      `write: ${write},`,
      writeBound !== write && `writeBound: ${writeBound},`,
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

/** A column's check and write code on its own, for queries. Columns of one type share it, whatever their direction. */
function writerOf(column: ColumnSpec, scope: ModuleScope): string {
  const plain = { ...column, nullable: false, descending: false };
  const declaration = declarationOf(plain);
  return scope.share(`write ${declaration}`, `write$$${column.type.name}`, (name) => {
    const code = new ColumnCode(plain, scope, "column", "$value", true);
    const body = [
      code.check(),
      `const place = ${scope.call("reserve", `at + ${roomFor([code], 0)}`, "column.index")};`,
      `const view = place[${scope.use("VIEW")}]!;`,
      code.write(),
      `return ${scope.call("copyOf", "place", "at")};`,
    ];
    const structure = functionOf(
      name,
      [
        ["$value", typescriptOf(plain)],
        ["at", "number"],
        ["column", scope.use("Column")],
      ],
      scope.use("Bytes"),
      body,
    );
    return { ...structure, docs: docs([`\`${declaration}\``]) };
  });
}
