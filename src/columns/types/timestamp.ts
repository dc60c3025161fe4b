import { DATE_REACH } from "../../runtime/time/timestamp.js";
import { checkRowInstant } from "../../tables/rows/types/time.js";
import { integers } from "../../values/sets.js";
import type { TypeDefinition } from "../definition.js";
import { readInteger } from "../inlined/integer-read.js";
import { integerShape } from "../inlined/integer-shape.js";
import { writeInteger } from "../inlined/integer-write.js";
import { textIn } from "../literals.js";

const values = integers(BigInt(-DATE_REACH), BigInt(DATE_REACH));

export const timestamp: TypeDefinition = {
  aliases: [],
  create(column) {
    const shape = integerShape(-DATE_REACH, DATE_REACH, column);
    return {
      typescript: "Date",
      expected: "a valid Date",
      values,
      meaning: "instant",
      convert: (value, site) => site.scope.call("timeOf", value, site.column),
      write: (value, site) => writeInteger(value, shape, site),
      read: (result, site) => [readInteger(shape, site), `${result} = new Date(value);`],
      compare: (a, b) => `${a} - ${b}`,
      row: {
        type: "timestamp",
        check: (value, { scope, column }) => `new Date(${scope.call("timeOf", value, column)})`,
        write: (target, value, { scope }) => scope.call("writeRowInteger", target, `${value}.getTime()`),
        read: (scope) => scope.use("readRowTimestamp"),
        literal: (node, field) => new Date(checkRowInstant(textIn(node) ?? "", field, 3)),
        literalHint: 'a moment such as "2026-01-05T10:00:00Z"',
        now: () => "new Date(now)",
      },
      query: { cut: "cutAt" },
    };
  },
};
