import { daysSince1970 } from "../../runtime/time/calendar.js";
import { checkRowDate } from "../../tables/rows/types/time.js";
import { integers } from "../../values/sets.js";
import type { TypeDefinition } from "../definition.js";
import { readInteger } from "../inlined/integer-read.js";
import { integerShape } from "../inlined/integer-shape.js";
import { writeInteger } from "../inlined/integer-write.js";
import { textIn } from "../literals.js";

const FIRST = daysSince1970(0, 1, 1);
const LAST = daysSince1970(9999, 12, 31);

const values = integers(BigInt(FIRST), BigInt(LAST));

export const date: TypeDefinition = {
  aliases: ["localdate", "plaindate", "day"],
  yieldsToEnum: true,
  create(column) {
    const shape = integerShape(FIRST, LAST, column);
    return {
      typescript: "string",
      expected: 'a date such as "2026-01-05"',
      values,
      meaning: "day",
      convert: (value, site) => site.scope.call("daysOf", value, site.column),
      write: (value, site) => writeInteger(value, shape, site),
      read: (result, site) => [readInteger(shape, site), `${result} = ${site.scope.call("dateText", "value")};`],
      compare: (a, b) => `${a} - ${b}`,
      row: {
        type: "date",
        check: (value, { scope, column }) => scope.call("checkRowDate", value, column),
        write: (target, value, { scope, column }) =>
          scope.call("writeRowInteger", target, scope.call("daysOf", value, column)),
        read: (scope) => scope.use("readRowDate"),
        literal: (node, field) => checkRowDate(textIn(node) ?? "", field),
      },
      query: { cut: "cutAt" },
    };
  },
};
