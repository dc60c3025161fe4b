import { matchesConstant } from "../code/constant-bytes.js";
import { type Declaration, functionOf } from "../code/declarations.js";
import { stringLiteral } from "../code/escape.js";
import { block, type Code, hex, indent } from "../code/lines.js";
import type { ModuleScope } from "../code/scope.js";
import { checkedLimit } from "../columns/lengths.js";
import { tableBytes } from "../values/stored.js";
import type { IndexContext } from "./index-context.js";

export function emitDecodeFrom(context: IndexContext): Declaration {
  const { index, scope, label } = context;
  const columns = context.columnCodes();
  const table = tableBytes(index.table);
  const limit = checkedLimit(index);
  const check = scope.call("checkSource", "source", "start", "end", label);
  const body: Code = [
    context.isOfTable
      ? [`${check};`, "let at = start;"]
      : [
          "let at = start & 0x3fffffff;",
          // The usual call is settled here, which also tells the engine that positions are small integers.
          "if (at !== start || (end & 0x3fffffff) !== end || at > end || source === null || source === undefined ||",
          indent(`!(end <= source.length && source instanceof Uint8Array)) { ${check}; at = start; }`),
        ],
    table.length > 0 &&
      `if (${matchesConstant(table)}) at += ${table.length}; else throw ${scope.call("wrongTable", label, `"table ${index.table}"`, "at")};`,
    limit !== null &&
      `if (end - start > ${limit}) throw ${scope.call("keyTooLong", label, "end - start", limit, `start + ${limit}`)};`,
    columns.map((code, position) => [!context.isOfTable && context.comment(position), code.read()]),
    `if (at !== end) throw ${scope.call("trailingBytes", label, "at")};`,
    `return ${context.keyLiteral()};`,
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

export function emitDecodeAny(contexts: IndexContext[], scope: ModuleScope): Declaration {
  const numbered = contexts.filter(({ index }) => index.table !== null);
  // No table number starts another, and most are a single byte.
  const byFirstByte = new Map<number, string[]>();
  for (const context of numbered) {
    const [first, ...rest] = tableBytes(context.index.table);
    const test = rest.map((byte, offset) => `bytes[${offset + 1}] === ${hex(byte)}`).join(" && ");
    const result = `return { index: ${context.label}, key: ${context.member("decodeFrom")}(bytes) };`;
    if (!byFirstByte.has(first!)) byFirstByte.set(first!, []);
    byFirstByte.get(first!)!.push(test ? `if (${test}) ${result}` : result);
  }
  const cases = Array.from(byFirstByte, ([first, tests]) =>
    first > 240 ? [`case ${hex(first)}:`, indent([tests, "break;"])] : `case ${hex(first)}: ${tests[0]}`,
  );
  const results = numbered.map(({ label, local }) => `| { index: ${label}; key: ${local} }`);
  const body: Code = [
    `${scope.call("checkSource", "bytes", 0, "bytes?.length", "null")};`,
    cases.length > 0 && block("switch (bytes[0])", cases),
    `throw ${scope.call("wrongTable", "null", stringLiteral("a numbered index"), 0)};`,
  ];
  const unnumbered = contexts.filter(({ index }) => index.table === null).map(({ index }) => `\`${index.name}\``);
  const warning = [
    "",
    `Never pass it a key of an index without a number: ${unnumbered.join(", ")}. It would take the key's first byte for a`,
    "table number, and may return it as a key of another index.",
  ];
  // The printer indents the later lines.
  const returnType = results.length > 1 ? ["", ...results].join("\n") : (results[0]?.slice(2) ?? "never");
  return {
    ...functionOf("decodeAny", [["bytes", "Uint8Array"]], returnType, body),
    exported: true,
    doc: ["Reads a key of any index that has a table number.", ...(unnumbered.length > 0 ? warning : [])],
  };
}
