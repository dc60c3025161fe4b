import { storedWith, type TypeDefinition, type ValueType } from "../definition.js";
import { boolIn, numberIn, textIn } from "../literals.js";

/** Only a field can have this type, since its values have no order. */
export const json: TypeDefinition<ValueType> = {
  aliases: [],
  yieldsToEnum: true,
  create: () => ({
    typescript: "Json",
    accepts: "JsonInput",
    expected: "a JSON value",
    row: {
      type: "json",
      check: (value, { scope, column }) => scope.call("checkRowJson", value, column),
      ...storedWith("writeRowJson", "readRowJson"),
      literal: (node) => textIn(node) ?? numberIn(node) ?? boolIn(node),
      literalHint: "a number, text in quotes, true, false, [] or {}",
    },
  }),
};
