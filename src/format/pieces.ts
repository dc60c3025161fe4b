import type { ItemNode, ReservedNode, Span } from "../../grammar/syntax.js";
import { columnLines, type Style, tableLines } from "./entries.js";

/** One line of the canonical layout, and the stretch of the source that it stands for. */
export interface Piece extends Span {
  role: "whole" | "opener" | "entry" | "closer";
  text: string;
}

const LINE_WIDTH = 80;

export function piecesOf(item: ItemNode, commented: boolean, style: Style): Piece[] {
  const whole = (text: string): Piece[] => [{ role: "whole", text, start: item.start, end: item.end }];
  if (item.kind === "reserved") return whole(`reserved ${item.entries.map(({ raw }) => raw).join(", ")}`);
  if (item.kind === "table") {
    return braced(item, `table ${item.name.raw} = ${item.table!.raw}`, tableLines(item, style));
  }
  if (item.kind === "index") {
    const { name, table, limit, body } = item;
    const head = `index ${name.raw}${table ? ` = ${table.raw}` : ""}${limit ? ` limit ${limit.raw}` : ""}`;
    return braced(item, head, columnLines(body.entries, style));
  }
  const members = item.body.entries.map(({ name, number }) => `${name.raw} = ${number.raw}`);
  const line = `enum ${item.name.raw} { ${members.join(", ")} }`;
  return line.length <= LINE_WIDTH && !commented ? whole(line) : braced(item, `enum ${item.name.raw}`, members);
}

function braced(item: Exclude<ItemNode, ReservedNode>, head: string, texts: string[]): Piece[] {
  return [
    { role: "opener", text: `${head} {`, start: item.start, end: item.body.opened },
    ...item.body.entries.map(
      ({ start, end }, position): Piece => ({ role: "entry", text: texts[position]!, start, end }),
    ),
    { role: "closer", text: "}", start: item.end - 1, end: item.end },
  ];
}
