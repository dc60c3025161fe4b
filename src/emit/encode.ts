import { writeConstant } from "../code/constant-bytes.js";
import { type Declaration, functionOf } from "../code/declarations.js";
import { propertyOf } from "../code/escape.js";
import { block, type Code, indent } from "../code/lines.js";
import { acceptedTypeOf, typeOf } from "../columns/index.js";
import { checkedLimit } from "../columns/lengths.js";
import { SCRATCH_SIZE } from "../runtime/buffers.js";
import { tableBytes } from "../values/stored.js";
import { roomFor } from "./column.js";
import type { IndexContext } from "./index-context.js";

/** Whether every key of the index has room in scratch. Its module then needs no code for those that have not. */
function fitsScratch(room: ReturnType<typeof roomFor>): boolean {
  return typeof room === "number" && room <= SCRATCH_SIZE;
}

/** The body of `encode`, as an expression. */
export function encodeExpression(context: IndexContext): string {
  const { scope } = context;
  const length = `${context.member("encodeInto")}(key, ${scope.use("scratch")}, 0)`;
  const room = roomFor(context.columnCodes(), tableBytes(context.index.table).length);
  return fitsScratch(room) ? scope.call("copyOf", "scratch", length) : scope.call("takeScratch", length);
}

export function emitEncodeInto(context: IndexContext): Declaration {
  const { index, scope, label } = context;
  const name = context.member("encodeInto");
  const columns = context.columnCodes();
  const table = tableBytes(index.table);
  const limit = checkedLimit(index);
  // A value that is a view of the target would be overwritten while it is read.
  const mayOverlap = index.columns.some((column) => typeOf(column).mayOverlap);
  const room = roomFor(columns, table.length);
  const isFixed = fitsScratch(room);
  const unfit = [
    mayOverlap ? "!view?.own" : "view === undefined",
    "(at !== offset && offset !== undefined)",
    `at + ${isFixed ? room : "room"} > view.size`,
  ];

  const key = context.keyLiteral();
  const byCopy = isFixed
    ? scope.call("copyInto", scope.use("scratch"), `${name}(${key}, scratch, 0)`, label, "target", "offset")
    : scope.call("encodeByCopy", name, label, key, "room", "target", "offset");

  const reads = [
    ...columns.map((code, position) => `${code.variable} = ${propertyOf("key", index.columns[position]!.name)};`),
    `view = target[${scope.use("VIEW")}];`,
  ];
  const body: Code = [
    `let ${columns.map((code) => `${code.variable}: ${acceptedTypeOf(code.spec)}`).join(", ")}, view: ${scope.use("View")} | undefined;`,
    // Getters all run here, before the first byte is written, so they may encode too. Unlike a test for a missing
    // key or target, the `try` costs nothing.
    reads.length > 4 ? block("try", reads) : `try { ${reads.join(" ")} }`,
    `catch (error) { throw ${scope.call("unreadable", label, "key", "target", "error")}; }`,
    `if (typeof key !== "object") throw ${scope.call("unreadable", label, "key", "target")};`,
    columns.map((code) => code.check()),
    !isFixed && `const room = ${room};`,
    "let at = offset! & 0x3fffffff;",
    `if (${unfit.join(" || ")})`,
    indent(`return ${byCopy};`),
    limit !== null && "const start = at;",
    table.length === 1
      ? `${writeConstant(table)} // table ${index.table}`
      : table.length > 1 && [`// table ${index.table}`, writeConstant(table)],
    columns.map((code, position) => [context.comment(position), code.write()]),
    limit !== null && `if (at - start > ${limit}) throw ${scope.call("keyTooLong", label, "at - start", limit)};`,
    "return at;",
  ];
  return functionOf(
    name,
    [
      ["key", context.accepted],
      ["target", scope.use("Target")],
      ["offset?", "number"],
    ],
    "number",
    body,
  );
}
