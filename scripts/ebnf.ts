// The grammar in docs/language.md is this file's output, and a test keeps it so.
import { parser } from "../grammar/parser.js";

interface Production {
  type: string;
  name?: string;
  label?: string;
  definition?: Production[];
}

function sequence(parts: Production[] = [], alone = true): string {
  return parts.map((part) => print(part, alone && parts.length === 1)).join(" ");
}

function print({ type, name, label, definition }: Production, alone: boolean): string {
  if (type === "Terminal") return label!;
  if (type === "NonTerminal") return name!;
  if (type === "Option") return `[ ${sequence(definition)} ]`;
  if (type === "Repetition") return `{ ${sequence(definition)} }`;
  if (type === "RepetitionMandatory") return `( ${sequence(definition)} )+`;
  if (type !== "Alternation") throw new Error(`no notation for ${type}`);
  const choices = definition!.map((choice) => sequence(choice.definition, false));
  return alone || choices.length === 1 ? choices.join(" | ") : `( ${choices.join(" | ")} )`;
}

export function ebnf(): string {
  const rules = parser.getSerializedGastProductions() as Production[];
  // Rules are declared from the parts up, and read best from the whole down.
  const ordered = [rules.find(({ name }) => name === "schema")!];
  const addUsed = ({ type, name, definition = [] }: Production): void => {
    const used = rules.find((rule) => type === "NonTerminal" && rule.name === name);
    if (used && !ordered.includes(used)) ordered.push(used);
    for (const part of definition) addUsed(part);
  };
  for (const rule of ordered) addUsed(rule);
  return ordered.map(({ name, definition }) => `${name!.padEnd(9)} = ${sequence(definition)}`).join("\n");
}
