// An index's own `range`. It reads the leading columns by name, which is far quicker than a loop over their names.
import { type Declaration, functionOf } from "../code/declarations.js";
import { propertyOf } from "../code/escape.js";
import { type Code, indent } from "../code/lines.js";
import type { IndexContext } from "./index-context.js";

export function emitRange(context: IndexContext): Declaration {
  const { index, scope } = context;
  const info = context.member("info");
  const steps = index.columns.map((column, position) => {
    const args = ["draft", info, context.columnInfo(position), propertyOf("where", column.name)];
    const end = `return ${scope.call("rangeAt", ...args, "page")};`;
    if (position === index.columns.length - 1) return end;
    return [`if (count === ${position + 1}) ${end}`, `${scope.call("appendLeadingValue", ...args)};`];
  });
  const general = `return ${scope.call("keyRange", info, "where", "page")};`;
  const body: Code = [
    // Anything but the leading columns in their order is left to the general code, with its errors.
    `if (!${scope.call("isPlain", "where")}) ${general}`,
    "let count = 0;",
    "for (const name in where)",
    indent(`if (name !== ${info}.columns[count++]?.name || !${scope.use("hasOwnName")}.call(where, name)) ${general}`),
    `if (count === 0) ${general}`,
    `const draft = ${scope.call("openDraft", `${info}.table`)};`,
    steps,
  ];
  return functionOf(
    context.member("range"),
    [
      ["where", `Partial<Record<keyof ${context.local}, unknown>>`],
      ["page", "unknown"],
    ],
    scope.use("KeyRange"),
    body,
  );
}
