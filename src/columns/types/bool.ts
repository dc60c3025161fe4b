import { matchesConstant, writeConstant } from "../../code/constant-bytes.js";
import { choose } from "../../code/lines.js";
import { exact } from "../../values/exact.js";
import { listed } from "../../values/sets.js";
import { storedBytes } from "../../values/stored.js";
import { storedWith, type TypeDefinition } from "../definition.js";
import { boolIn } from "../literals.js";

const values = listed([0, 1]);

export const bool: TypeDefinition = {
  aliases: ["boolean", "bit"],
  create(column) {
    const no = storedBytes(exact(0n), column);
    const yes = storedBytes(exact(1n), column);
    return {
      typescript: "boolean",
      expected: "a boolean",
      values,
      meaning: "choice",
      reject: (value) => `typeof ${value} !== "boolean"`,
      write: (value) =>
        choose([
          [value, writeConstant(yes)],
          ["", writeConstant(no)],
        ]),
      read: (result, { scope, column }) => [
        `${result} = ${matchesConstant(yes)};`,
        `if (!${result} && !(${matchesConstant(no)})) throw ${scope.call("unexpected", column, "at", "end")};`,
        `at += ${result} ? ${yes.length} : ${no.length};`,
      ],
      compare: (a, b) => `+${a} - +${b}`,
      row: {
        type: "bool",
        check: (value) => value,
        ...storedWith("writeRowBool", "readRowBool"),
        literal: boolIn,
        literalHint: "true or false",
      },
      query: { cut: "cutAt" },
    };
  },
};
