import stringWidth from "string-width";
import type { ColumnNode, EnumNode, IndexNode, ItemNode, ModifierNode, Span, TypeNode } from "../../grammar/syntax.js";
import { builtinType } from "../columns/index.js";

/** One line of the canonical layout, and the stretch of the source that it stands for. */
export interface Piece extends Span {
  role: "whole" | "opener" | "entry" | "closer";
  text: string;
}

export interface Style {
  aligned: boolean;
  /** The file's enums, in lower case. One that has the name of a type keeps its spelling. */
  enums: Set<string>;
}

const LINE_WIDTH = 80;
const MODIFIER_ORDER: ModifierNode["kind"][] = ["collate", "direction", "nulls", "raw"];

export function piecesOf(item: ItemNode, commented: boolean, { aligned, enums }: Style): Piece[] {
  const whole = (text: string): Piece[] => [{ role: "whole", text, start: item.start, end: item.end }];
  if (item.kind === "reserved") return whole(`reserved ${item.entries.map(({ raw }) => raw).join(", ")}`);
  if (item.kind === "index") {
    const { name, table, limit, body } = item;
    const head = `index ${name.raw}${table ? ` = ${table.raw}` : ""}${limit ? ` limit ${limit.raw}` : ""}`;
    const width = aligned ? Math.max(...body.entries.map((column) => stringWidth(column.name.raw))) : 0;
    return braced(
      item,
      head,
      body.entries.map((column) => columnText(column, width, enums)),
    );
  }
  const members = item.body.entries.map(({ name, number }) => `${name.raw} = ${number.raw}`);
  const line = `enum ${item.name.raw} { ${members.join(", ")} }`;
  return line.length <= LINE_WIDTH && !commented ? whole(line) : braced(item, `enum ${item.name.raw}`, members);
}

function braced(item: IndexNode | EnumNode, head: string, texts: string[]): Piece[] {
  return [
    { role: "opener", text: `${head} {`, start: item.start, end: item.body.opened },
    ...item.body.entries.map(
      ({ start, end }, position): Piece => ({ role: "entry", text: texts[position]!, start, end }),
    ),
    { role: "closer", text: "}", start: item.end - 1, end: item.end },
  ];
}

function columnText({ name, type, list, nullable, modifiers }: ColumnNode, width: number, enums: Set<string>): string {
  const sorted = modifiers.toSorted((a, b) => MODIFIER_ORDER.indexOf(a.kind) - MODIFIER_ORDER.indexOf(b.kind));
  const words = sorted.map(({ kind, value }) => (kind === "nulls" || kind === "collate" ? `${kind} ${value}` : value));
  return [
    `${name.raw}:${" ".repeat(Math.max(0, width - stringWidth(name.raw)))}`,
    typeText(type, enums) + (list ? `[${list.most?.raw ?? ""}]` : "") + (nullable ? "?" : ""),
    ...words,
  ].join(" ");
}

function typeText({ name, form, args }: TypeNode, enums: Set<string>): string {
  const word = builtinType(name.raw) && !enums.has(name.raw.toLowerCase()) ? name.raw.toLowerCase() : name.raw;
  return form === "bare" ? word : `${word}(${args.map(({ raw }) => raw).join(form === "range" ? ".." : ", ")})`;
}
