import stringWidth from "string-width";
import type { Body, ItemNode, Span, TableEntryNode } from "../../grammar/syntax.js";
import { columnLines, fieldEnding, fieldHeads, fieldText, keyLines, type Style } from "./entries.js";

/** One line of the canonical layout, and the stretch of the source that it stands for. */
export interface Piece extends Span {
  role: "import" | "whole" | "opener" | "entry" | "closer";
  text: string;
}

/** Whether a comment stands within this stretch of the source. */
export type HasComment = (span: Span) => boolean;

/** An enum or an object stays on one line up to this width, unless it holds a comment. */
const LINE_WIDTH = 80;

export function piecesOf(item: ItemNode, hasComment: HasComment, style: Style): Piece[] {
  if (item.kind === "import")
    return [{ role: "import", text: `import ${item.path.raw}`, start: item.start, end: item.end }];
  const whole = (text: string): Piece[] => [{ role: "whole", text, start: item.start, end: item.end }];
  if (item.kind === "reserved") return whole(`reserved ${item.entries.map(({ raw }) => raw).join(", ")}`);
  const braced = (head: string, inner: Piece[]): Piece[] => [
    { role: "opener", text: `${head} {`, start: item.start, end: item.body.opened },
    ...inner,
    { role: "closer", text: "}", start: item.end - 1, end: item.end },
  ];
  if (item.kind === "table")
    return braced(`table ${item.name.raw} = ${item.table!.raw}`, tablePieces(item.body, 1, hasComment, style));
  const entries = (texts: string[]): Piece[] => item.body.entries.map((node, at) => entry(node, texts[at]!));
  if (item.kind === "index") {
    const { name, table, limit, body } = item;
    const head = `index ${name.raw}${table ? ` = ${table.raw}` : ""}${limit ? ` limit ${limit.raw}` : ""}`;
    return braced(head, entries(columnLines(body.entries, style)));
  }
  const members = item.body.entries.map(({ name, number }) => `${name.raw} = ${number.raw}`);
  const line = `enum ${item.name.raw} { ${members.join(", ")} }`;
  return line.length <= LINE_WIDTH && !hasComment(item)
    ? whole(line)
    : braced(`enum ${item.name.raw}`, entries(members));
}

function entry({ start, end }: Span, text: string): Piece {
  return { role: "entry", text, start, end };
}

/** For the body of a table, or of an object at this depth within one. */
function tablePieces({ entries }: Body<TableEntryNode>, depth: number, hasComment: HasComment, style: Style): Piece[] {
  const heads = fieldHeads(
    entries.filter((node) => node.kind === "field"),
    style,
  );
  const keys = keyLines(
    entries.filter((node) => "columns" in node),
    style,
  );
  return entries.flatMap((node): Piece | Piece[] => {
    if (node.kind === "reserved") return entry(node, `reserved ${node.names.map(({ raw }) => raw).join(", ")}`);
    if (node.kind === "step") return entry(node, `step ${node.name.raw}`);
    if (node.kind !== "field") return entry(node, keys.get(node)!);
    const { type } = node;
    const line = heads.get(node) + fieldText(node, style);
    if (!("body" in type) || (2 * depth + stringWidth(line) <= LINE_WIDTH && !hasComment(type)))
      return entry(node, line);
    return [
      { role: "opener", text: `${heads.get(node)}{`, start: node.start, end: type.body.opened },
      ...tablePieces(type.body, depth + 1, hasComment, style),
      { role: "closer", text: `}${fieldEnding(node, style)}`, start: type.end - 1, end: node.end },
    ];
  });
}
