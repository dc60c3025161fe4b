import { constantOf, type Declaration, functionOf } from "../../code/declarations.js";
import { stringLiteral } from "../../code/escape.js";
import { block, indent } from "../../code/lines.js";
import { localName, type ModuleScope } from "../../code/scope.js";
import type { ColumnSpec, Enum } from "../../model.js";
import { describe } from "../../runtime/errors.js";
import { listed, type ValueSet } from "../../values/sets.js";
import type { ColumnType } from "../definition.js";
import { readInteger } from "../inlined/integer-read.js";
import { integerShape } from "../inlined/integer-shape.js";
import { writeInteger } from "../inlined/integer-write.js";

/** A switch over strings tries them in turn, so past this many a Map is faster. */
const SWITCH_LIMIT = 12;

/** Many columns may name one large enum. */
const summaries = new WeakMap<Enum, { values: ValueSet; low: number; high: number }>();

function summaryOf(declared: Enum): { values: ValueSet; low: number; high: number } {
  let summary = summaries.get(declared);
  if (summary === undefined) {
    const numbers = declared.members.map((member) => member.number).sort((a, b) => a - b);
    summary = { values: listed(numbers), low: numbers[0]!, high: numbers.at(-1)! };
    summaries.set(declared, summary);
  }
  return summary;
}

export function enumType(declared: Enum, column: ColumnSpec): ColumnType {
  const { values, low, high } = summaryOf(declared);
  const shape = integerShape(low, high, column);
  const shown = declared.members.slice(0, 5).map((member) => describe(member.name));
  return {
    typescript: localName(declared.name),
    expected: `a member of ${declared.name.split("$")[0]} (${shown.join(", ")}${declared.members.length > 5 ? ", ..." : ""})`,
    values,
    meaning: "choice",
    convert: (value, site) => `${numberFunction(declared, site.scope)}(${value}, ${site.column})`,
    write: (value, site) => writeInteger(value, shape, site),
    read: (result, site) => [
      // Most enums have one digit, which takes fewer lines to read in place.
      readInteger(shape, { ...site, sharesIntegers: false }),
      `const member = ${memberFunction(declared, site.scope)}(value);`,
      `if (member === undefined) throw ${site.scope.call("unexpected", site.column, "from", "end")};`,
      `${result} = member;`,
    ],
    compare: (a, b) => `${a} - ${b}`,
    row: {
      type: "enum",
      members: (scope) => memberList(declared, scope),
      check: (value, { scope, column }) => scope.call("checkRowMember", value, column, numberFunction(declared, scope)),
      write: (target, value, { scope, column }) =>
        scope.call("writeRowInteger", target, `${numberFunction(declared, scope)}(${value}, ${column})`),
      read: (scope) => `${scope.use("readRowMember")}<${localName(declared.name)}>`,
      readsLayout: true,
      literal: ({ kind, text }) => declared.members.find(({ name }) => name === text && kind !== "number")?.name,
    },
    query: { cut: "cutAt" },
  };
}

function numberFunction({ name, members }: Enum, scope: ModuleScope): string {
  return scope.share(`number of ${name}`, `${name}$numberOf`, (functionName) => {
    const large = members.length > SWITCH_LIMIT;
    const entries = members.map((member) => [stringLiteral(member.name), member.number]);
    const lookUp = large
      ? [
          `const number = ${scope.share(`numbers of ${name}`, `${name}$numbers`, (mapName) =>
            constantOf(mapName, "Map<string, number>", [
              "/* @__PURE__ */ new Map([",
              indent(entries.map(([text, number]) => `[${text}, ${number}],`)),
              "])",
            ]),
          )}.get(member);`,
          "if (number !== undefined) return number;",
        ]
      : block(
          "switch (member)",
          entries.map(([text, number]) => `case ${text}: return ${number};`),
        );
    const body = [lookUp, `throw ${scope.call("invalidValue", "column", "member")};`];
    return functionOf(
      functionName,
      [
        ["member", "string"],
        ["column", scope.use("Described")],
      ],
      "number",
      body,
    );
  });
}

function memberList({ name, members }: Enum, scope: ModuleScope): string {
  const declare = (listName: string): Declaration => {
    const pairs = members.map((member) => `[${stringLiteral(member.name)}, ${member.number}]`);
    const list = pairs.length > 5 ? ["[", indent(pairs.map((pair) => `${pair},`)), "]"] : `[${pairs.join(", ")}]`;
    return constantOf(listName, scope.use("EnumMembers"), list);
  };
  return scope.share(`members of ${name}`, `${name}$members`, declare, scope.sharedEarly);
}

function memberFunction({ name, members }: Enum, scope: ModuleScope): string {
  return scope.share(`member of ${name}`, `${name}$memberOf`, (functionName) => {
    const cases = members.map((member) => `case ${member.number}: return ${stringLiteral(member.name)};`);
    const body = block("switch (number)", [cases, "default: return undefined;"]);
    return functionOf(functionName, [["number", "number"]], `${localName(name)} | undefined`, body);
  });
}
