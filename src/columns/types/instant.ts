import { errors } from "../../diagnostics/catalogue.js";
import { DATE_REACH } from "../../runtime/time/timestamp.js";
import { checkRowInstant } from "../../tables/rows/types/time.js";
import { multiples } from "../../values/sets.js";
import { readWith, type TypeDefinition, writeWith } from "../definition.js";
import { textIn } from "../literals.js";

export const instant: TypeDefinition = {
  parameters: {
    form: "list",
    count: 1,
    example: "(6)",
    check: ([places]) => (places! >= 0n && places! <= 9n ? null : errors.outOfRange("number of places", "from 0 to 9")),
  },
  aliases: ["zoneddatetime", "offsetdatetime"],
  yieldsToEnum: true,
  create({ type }) {
    const places = Number(type.args[0] ?? 9);
    return {
      typescript: "string",
      expected: `a moment with a zone and at most ${places} places of a second, such as "2026-01-05T10:00:00Z"`,
      // What is stored counts milliseconds.
      values: multiples(3 - places, BigInt(DATE_REACH)),
      meaning: "instant",
      reject: (value) => `typeof ${value} !== "string"`,
      write: (value, site) => writeWith(site, "writeInstant", value, site.flip, places, site.column),
      read: (result, site) => readWith(result, site, "readInstant", site.flip, places),
      row: {
        type: "instant",
        limits: { places },
        check: (value, { scope, column }) => scope.call("checkRowInstant", value, column, places),
        write: (target, value, { scope, column }) => scope.call("writeRowInstant", target, value, column),
        read: (scope) => scope.use("readRowInstant"),
        readsLayout: true,
        literal: (node, field) => checkRowInstant(textIn(node) ?? "", field, places),
        now: (scope) => scope.call("instantAt", "now", places),
      },
      query: { cut: "cutAt", checkArgs: "checkInstantPlaces" },
    };
  },
};
