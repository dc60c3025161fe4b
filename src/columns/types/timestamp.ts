import { integers } from "../../values/sets.js";
import type { TypeDefinition } from "../definition.js";
import { readInteger } from "../inlined/integer-read.js";
import { integerShape } from "../inlined/integer-shape.js";
import { writeInteger } from "../inlined/integer-write.js";

/** How far a Date reaches from the epoch, in milliseconds. */
const REACH = 8.64e15;

const values = integers(BigInt(-REACH), BigInt(REACH));

export const timestamp: TypeDefinition = {
  aliases: ["date", "datetime", "time", "timestamptz", "instant"],
  create(column) {
    const shape = integerShape(-REACH, REACH, column);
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
