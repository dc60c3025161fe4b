import { checkedLimit } from "../columns/lengths.js";
import type { Index } from "../model.js";
import { tableBytes } from "../values/stored.js";
import { block, type Code, indent, propertyName, stringLiteral } from "./code.js";
import { matchesBytes } from "./constant-bytes.js";
import { IndexContext } from "./index-context.js";
import type { ModuleScope, Statement } from "./scope.js";
import { docs, functionOf } from "./structures.js";

export function emitDecodeFrom(context: IndexContext): Statement {
  const { index, scope, label } = context;
  const columns = context.columnCodes();
  const table = tableBytes(index.table);
  const limit = checkedLimit(index);
  const fields = columns.map((code, position) => `${propertyName(index.columns[position]!.name)}: ${code.variable}`);
  const body: Code = [
    `${scope.call("checkSource", "source", "start", "end", label)};`,
    "let at = start;",
    table.length > 0 && [
      `if (!(${matchesBytes(table)})) throw ${scope.call("wrongTable", label, `"table ${index.table}"`, "at")};`,
      `at += ${table.length};`,
    ],
    limit !== null &&
      `if (end - start > ${limit}) throw ${scope.call("keyTooLong", label, "end - start", limit, `start + ${limit}`)};`,
    columns.map((code, position) => [context.comment(position), code.read()]),
    `if (at !== end) throw ${scope.call("trailingBytes", label, "at")};`,
    `return { ${fields.join(", ")} };`,
  ];
  return functionOf(
    context.member("decodeFrom"),
    [
      ["source", "Uint8Array"],
      ["start", "number", "0"],
      ["end", "number", "source?.length"],
    ],
    context.local,
    body,
  );
}

export function emitDecodeAny(indexes: Index[], scope: ModuleScope): Statement {
  const numbered = indexes.filter((index) => index.table !== null).map((index) => new IndexContext(index, scope));
  const cases = numbered.map(
    (context) =>
      `case ${context.index.table}: return { index: ${context.label}, key: ${context.member("decodeFrom")}(bytes) };`,
  );
  const results = numbered.map(({ label, local }) => `| { index: ${label}; key: ${local} }`);
  const body: Code = [
    `${scope.call("checkSource", "bytes", 0, "bytes?.length", "null")};`,
    cases.length > 0 && block(`switch (${scope.call("readTable", "bytes")}?.table)`, cases),
    `throw ${scope.call("wrongTable", "null", stringLiteral("one of this schema's numbered indexes"), 0)};`,
  ];
  const returnType = results.length > 0 ? ["(", ...indent(results), ")"].join("\n") : "never";
  return {
    ...functionOf("decodeAny", [["bytes", "Uint8Array"]], returnType, body),
    isExported: true,
    docs: docs(["Reads a key of any index that has a table number."]),
  };
}
