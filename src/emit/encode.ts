import { typeOf } from "../columns/index.js";
import { checkedLimit } from "../columns/lengths.js";
import { tableBytes } from "../values/stored.js";
import { block, type Code, propertyOf } from "./code.js";
import { roomFor } from "./column.js";
import { writeBytes } from "./constant-bytes.js";
import type { IndexContext } from "./index-context.js";
import type { Statement } from "./scope.js";
import { functionOf } from "./structures.js";

export function checkKey({ scope, label }: IndexContext, key: string): string {
  const error = scope.call("invalidArgument", label, '"a key object"', key);
  return `if (typeof ${key} !== "object" || ${key} === null) throw ${error};`;
}

export function emitEncodeInto(context: IndexContext): Statement {
  const { index, scope, label } = context;
  const columns = context.columnCodes();
  const table = tableBytes(index.table);
  const limit = checkedLimit(index);
  // A value that is a view of the target would be overwritten while it is read.
  const inPlace = !index.columns.some((column) => typeOf(column).mayOverlap);
  const reserve = scope.call("reserve", "room", label);
  const deliver = scope.call("deliver", "view", "at", "target", "offset", label);
  const length = inPlace ? "at - start" : "at";

  const body: Code = [
    checkKey(context, "key"),
    // Getters all run here, before the first byte is written, so they may encode too.
    columns.map((code, position) => `const ${code.variable} = ${propertyOf("key", index.columns[position]!.name)};`),
    columns.map((code) => code.check()),
    `const room = ${roomFor(columns, table.length)};`,
    inPlace
      ? [
          `let view = target?.[${scope.use("VIEW")}];`,
          `let at = typeof offset === "number" ? offset & 0x3fffffff : 0;`,
          "let inPlace = true;",
          block("if (view === undefined || at !== offset || at + room > target.length)", [
            `view = ${reserve};`,
            "at = 0;",
            "inPlace = false;",
          ]),
          limit !== null && "const start = at;",
        ]
      : [`const view = ${reserve};`, "let at = 0;"],
    table.length > 0 && [`// table ${index.table}`, writeBytes(table)],
    columns.map((code, position) => [context.comment(position), code.write()]),
    limit !== null && `if (${length} > ${limit}) throw ${scope.call("keyTooLong", label, length, limit)};`,
    `return ${inPlace ? `inPlace ? at : ${deliver}` : deliver};`,
  ];
  return functionOf(
    context.member("encodeInto"),
    [
      ["key", context.local],
      ["target", scope.use("Target")],
      ["offset", "number", "0"],
    ],
    "number",
    body,
  );
}
