import { errors } from "../../diagnostics/catalogue.js";
import { MAX_DIGITS } from "../../runtime/tags.js";
import { checkRowDecimal } from "../../tables/rows/types/decimal.js";
import { decimals } from "../../values/sets.js";
import { readWith, storedWith, type TypeDefinition, writeWith } from "../definition.js";
import { digitsOf, textIn } from "../literals.js";

const allDecimals = decimals(Infinity, Infinity);

export const decimal: TypeDefinition = {
  parameters: {
    form: "list",
    count: 2,
    example: "(12, 2)",
    check(args) {
      const [precision, scale] = args as [bigint, bigint];
      if (precision < 1n || precision > MAX_DIGITS) return errors.outOfRange("precision", `from 1 to ${MAX_DIGITS}`);
      return scale < 0n || scale > precision
        ? errors.outOfRange("scale", `from 0 to the precision, ${precision}`)
        : null;
    },
  },
  aliases: ["numeric", "money", "dec", "bigdecimal"],
  create({ type }) {
    const [precision, places = Infinity] = type.args.map(Number);
    const fixed = precision !== undefined;
    const whole = fixed ? precision - places : Infinity;
    return {
      typescript: "string",
      expected: fixed
        ? `a decimal string with at most ${whole} digits before the point and ${places} after it`
        : `a decimal string of at most ${MAX_DIGITS} digits, with an exponent within ${MAX_DIGITS} either way`,
      values: fixed ? decimals(whole, places) : allDecimals,
      reject: (value) => `typeof ${value} !== "string"`,
      ...(!fixed && { room: (value) => `(${value}.length >> 1) + 5` }),
      write: (value, site) => writeWith(site, "writeDecimal", value, site.flip, whole, places, site.column),
      read: (result, site) => readWith(result, site, "readDecimal", site.flip, whole, places),
      row: {
        type: "decimal",
        ...(fixed && { limits: { digits: whole, places } }),
        check: (value, { scope, column }) => scope.call("checkRowDecimal", value, column, whole, places),
        ...storedWith("writeRowText", "readRowDecimal"),
        readsLayout: true,
        literal: (node, field) => checkRowDecimal(digitsOf(node) ?? textIn(node) ?? "", field, whole, places),
      },
      query: { cut: "cutAt", checkArgs: "checkDecimalDigits" },
    };
  },
};
