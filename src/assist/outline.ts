import type { IntegerNode, ItemNode, ObjectNode, Span } from "../../grammar/syntax.js";
import type { Examination } from "../check/analyze.js";

export interface OutlineEntry {
  kind: "table" | "index" | "enum" | "field" | "member" | "step";
  name: string;
  detail: string;
  span: Span;
  nameSpan: Span;
  children: OutlineEntry[];
}

export function outlineOf({ source, tree }: Examination): OutlineEntry[] {
  const textOf = (start: number, end: number): string => source.text.slice(start, end).replace(/\s+/g, " ");
  const numbered = (number: IntegerNode | null): string => (number ? `= ${number.raw}` : "");
  const entry = (
    kind: OutlineEntry["kind"],
    span: Span,
    nameSpan: Span,
    detail: string,
    children: OutlineEntry[] = [],
  ): OutlineEntry => ({
    kind,
    name: textOf(nameSpan.start, nameSpan.end),
    detail,
    span,
    nameSpan,
    children,
  });
  const childrenOf = ({ body }: Exclude<ItemNode, { kind: "reserved" | "import" }> | ObjectNode): OutlineEntry[] =>
    body.entries.flatMap((node) => {
      if ("names" in node) return [];
      if ("kind" in node && node.kind === "step") return entry("step", node, node.name, "step");
      if ("number" in node) return entry("member", node, node.name, numbered(node.number));
      if ("columns" in node) return entry("index", node, node.name, numbered(node.table));
      const [name, { type }] = ["path" in node ? node.path : node.name, node];
      if ("body" in type) return entry("field", node, name, `{ ... }${textOf(type.end, node.end)}`, childrenOf(type));
      return entry("field", node, name, textOf(type.start, node.end));
    });
  return tree.items
    .filter((item) => "name" in item)
    .filter((item) => source.isOwn(item))
    .map((item) =>
      entry(item.kind, item, item.name, item.kind === "enum" ? "" : numbered(item.table), childrenOf(item)),
    );
}
