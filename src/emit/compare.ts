import { type Declaration, functionOf } from "../code/declarations.js";
import { propertyOf } from "../code/escape.js";
import type { Code } from "../code/lines.js";
import { typeOf } from "../columns/index.js";
import type { IndexContext } from "./index-context.js";

export function emitCompare(context: IndexContext): Declaration {
  const { columns } = context.index;
  const body: Code = [
    `if (!a || !b) throw ${context.scope.call("unreadable", context.label, "a && b", "null")};`,
    columns.map((_, position) => [
      compareColumn(context, position, position === 0 ? `${columns.length > 1 ? "let" : "const"} order` : "order"),
      position < columns.length - 1 && "if (order !== 0) return order < 0 ? -1 : 1;",
    ]),
    "return order === 0 ? 0 : order < 0 ? -1 : 1;",
  ];
  return functionOf(
    context.member("compare"),
    [
      ["a", context.accepted],
      ["b", context.accepted],
    ],
    "number",
    body,
  );
}

function compareColumn(context: IndexContext, position: number, order: string): Code {
  const column = context.index.columns[position]!;
  const { compare, checkAndCompare } = typeOf(column);
  const [inA, inB] = [propertyOf("a", column.name), propertyOf("b", column.name)];
  if (compare === undefined)
    return `${order} = ${context.scope.call("compareEncoded", context.columnInfo(position), inA, inB)};`;

  const left = context.columnCode(position, "$a");
  const right = context.columnCode(position, "$b");
  if (checkAndCompare && left.site.compact && !column.nullable) {
    return `${order} = ${column.descending ? checkAndCompare(inB, inA, left.site) : checkAndCompare(inA, inB, left.site)};`;
  }
  const [a, b] = [left.checked, right.checked];
  const byValue = column.descending ? compare(b, a, left.site) : compare(a, b, left.site);
  const [first, last] = column.nullsFirst ? [b, a] : [a, b];
  const byNull = `${a} === null || ${b} === null ? +(${first} === null) - +(${last} === null) : `;
  return [
    `const ${left.variable} = ${inA}, ${right.variable} = ${inB};`,
    left.check(),
    right.check(),
    `${order} = ${column.nullable ? byNull : ""}${byValue};`,
  ];
}
