import { MAX_DIGITS } from "../../runtime/tags.js";
import { exact } from "../../values/exact.js";
import { decimals, integers } from "../../values/sets.js";
import { readWith, storedWith, type TypeDefinition, writeWith } from "../definition.js";
import { integerIn } from "../literals.js";
import { boundsWithin } from "../parameters.js";

export const allIntegers = decimals(Infinity, 0);

export const bigint: TypeDefinition = {
  parameters: boundsWithin(10n ** BigInt(MAX_DIGITS) - 1n, `at most ${MAX_DIGITS} digits long`, "leave the bounds out"),
  aliases: ["long", "int8", "int64", "uint64", "i64", "u64", "bigserial", "biginteger"],
  create({ type }) {
    const [low, high] = type.args;
    const bounded = low !== undefined && high !== undefined;
    const values = bounded ? integers(low, high) : allIntegers;
    const outside = (value: string): string => `${value} < ${low}n || ${value} > ${high}n`;
    return {
      typescript: "bigint",
      expected: bounded ? `a bigint from ${low} to ${high}` : `a bigint of at most ${MAX_DIGITS} digits`,
      values,
      reject: (value) => `typeof ${value} !== "bigint"${bounded ? ` || ${outside(value)}` : ""}`,
      ...(!bounded && { room: (value, { scope }) => scope.call("bigintRoom", value) }),
      write: (value, site) => writeWith(site, "writeBigint", value, site.flip, site.column),
      read: (result, site) => [
        bounded && "const from = at;",
        readWith(result, site, "readBigint", site.flip),
        bounded && `if (${outside(result)}) throw ${site.scope.call("unexpected", site.column, "from", "end")};`,
      ],
      compare: (a, b) => `${a} < ${b} ? -1 : ${a} > ${b} ? 1 : 0`,
      row: {
        type: "bigint",
        ...(bounded && { limits: { min: `${low}`, max: `${high}` } }),
        check: (value, { scope, column }) => (bounded ? value : scope.call("checkRowBigint", value, column)),
        ...storedWith("writeRowBigint", "readRowBigint"),
        literal(node) {
          const value = integerIn(node);
          return value !== undefined && values.has(exact(value)) ? value : undefined;
        },
        literalHint: bounded ? `an integer from ${low} to ${high}` : "an integer",
      },
      query: { cut: "cutAt", checkArgs: "checkBetween" },
    };
  },
};
