import { DATE_REACH } from "../../runtime/time/timestamp.js";
import { integers } from "../../values/sets.js";
import type { TypeDefinition } from "../definition.js";
import { readInteger } from "../inlined/integer-read.js";
import { integerShape } from "../inlined/integer-shape.js";
import { writeInteger } from "../inlined/integer-write.js";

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
      query: { cut: "cutAt" },
    };
  },
};
