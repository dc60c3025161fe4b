import { writeConstant } from "../code/constant-bytes.js";
import { type Declaration, functionOf } from "../code/declarations.js";
import { propertyOf } from "../code/escape.js";
import { block, type Code, indent } from "../code/lines.js";
import { typeOf, typescriptOf } from "../columns/index.js";
import { checkedLimit } from "../columns/lengths.js";
import { tableBytes } from "../values/stored.js";
import { roomFor } from "./column.js";
import type { IndexContext } from "./index-context.js";

export function emitEncodeInto(context: IndexContext): Declaration {
  const { index, scope, label } = context;
  const name = context.member("encodeInto");
  const columns = context.columnCodes();
  const table = tableBytes(index.table);
  const limit = checkedLimit(index);
  // A value that is a view of the target would be overwritten while it is read.
  const mayOverlap = index.columns.some((column) => typeOf(column).mayOverlap);
  const unfit = [
    mayOverlap ? "!view?.own" : "view === undefined",
    "(at !== offset && offset !== undefined)",
    "at + room > view.size",
  ];

  const body: Code = [
    `let ${columns.map((code) => `${code.variable}: ${typescriptOf(code.spec)}`).join(", ")}, view: ${scope.use("View")} | undefined;`,
    // Getters all run here, before the first byte is written, so they may encode too. Unlike a test for a missing
    // key or target, the `try` costs nothing.
    "try {",
    indent([
      columns.map((code, position) => `${code.variable} = ${propertyOf("key", index.columns[position]!.name)};`),
      `view = target[${scope.use("VIEW")}];`,
    ]),
    block("} catch (error)", `throw ${scope.call("unreadable", label, "key", "target", "error")};`),
    `if (typeof key !== "object") throw ${scope.call("unreadable", label, "key", "target")};`,
    columns.map((code) => code.check()),
    `const room = ${roomFor(columns, table.length)};`,
    "let at = offset! & 0x3fffffff;",
    block(
      `if (${unfit.join(" || ")})`,
      `return ${scope.call("encodeByCopy", name, label, context.keyLiteral(), "room", "target", "offset")};`,
    ),
    limit !== null && "const start = at;",
    table.length > 0 && [`// table ${index.table}`, writeConstant(table)],
    columns.map((code, position) => [context.comment(position), code.write()]),
    limit !== null && `if (at - start > ${limit}) throw ${scope.call("keyTooLong", label, "at - start", limit)};`,
    "return at;",
  ];
  return functionOf(
    name,
    [
      ["key", context.local],
      ["target", scope.use("Target")],
      ["offset?", "number"],
    ],
    "number",
    body,
  );
}
