import { integers } from "../../values/sets.js";
import { storedWith, type TypeDefinition } from "../definition.js";
import { readIntegerInto } from "../inlined/integer-read.js";
import { integerShape } from "../inlined/integer-shape.js";
import { writeInteger } from "../inlined/integer-write.js";
import { integerIn } from "../literals.js";
import { boundsWithin } from "../parameters.js";

const SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export const int: TypeDefinition = {
  parameters: boundsWithin(SAFE, `from -${SAFE} to ${SAFE}`, "use bigint for larger numbers"),
  aliases: [
    "integer",
    "smallint",
    "tinyint",
    "mediumint",
    "serial",
    "smallserial",
    "int2",
    "int4",
    "int32",
    "uint32",
    "uint",
    "i32",
    "u32",
  ],
  create(column) {
    const [low = -SAFE, high = SAFE] = column.type.args;
    const bounded = column.type.args.length > 0;
    const shape = integerShape(Number(low), Number(high), column);
    return {
      typescript: "number",
      expected: bounded ? `an integer from ${low} to ${high}` : "a safe integer",
      values: integers(low, high),
      reject: (value, { scope }) =>
        bounded
          ? `!Number.isInteger(${value}) || ${value} < ${low} || ${value} > ${high}`
          : `!${scope.call("isSafeInteger", value)}`,
      write: (value, site) => writeInteger(value, shape, site),
      read: (result, site) => readIntegerInto(result, shape, site),
      compare: (a, b) => `${a} - ${b}`,
      checkAndCompare: (a, b, site) => site.scope.call("compareIntegers", a, b, site.column),
      row: {
        type: "number",
        limits: { integer: true, ...(bounded && { min: `${low}`, max: `${high}` }) },
        // Adding zero turns -0 into 0, as a key does.
        check: (value) => `${value} + 0`,
        // A stored value may be from when the field was a `float`.
        ...storedWith("writeRowInteger", "readRowNumber"),
        literal(node) {
          const value = integerIn(node);
          return value !== undefined && value >= low && value <= high ? Number(value) : undefined;
        },
        ...(high >= 1n && { auto: (scope) => scope.use("UNNUMBERED") }),
      },
      query: { cut: "cutInteger", checkArgs: "checkBetween" },
    };
  },
};
