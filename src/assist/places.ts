// Finds what stands at an offset, in a tree that may have errors.
import type {
  ColumnNode,
  EnumNode,
  FieldNode,
  IndexNode,
  ItemNode,
  NameNode,
  ObjectNode,
  PathNode,
  SchemaNode,
  Span,
  TableEntryNode,
  TableNode,
  TypeNode,
} from "../../grammar/syntax.js";
import { builtinType } from "../columns/index.js";

/** A cursor just after a word still counts as on it. */
export function covers({ start, end }: Span, offset: number): boolean {
  return start <= offset && offset <= end;
}

export function itemAt({ items }: SchemaNode, offset: number): ItemNode | undefined {
  return items.findLast((item) => covers(item, offset));
}

export function tablesIn({ items }: SchemaNode): TableNode[] {
  return items.filter((item) => item.kind === "table");
}

export function enumsIn({ items }: SchemaNode): EnumNode[] {
  return items.filter((item) => item.kind === "enum");
}

/** A field's declaration, with the names of the objects around it in front of its own. */
export interface PlacedField {
  node: FieldNode;
  parts: NameNode[];
  /** Whether it is a list, or lies in one. */
  isListed: boolean;
}

/** All of a table's fields, each followed by those within it. */
export function fieldsOf({ body }: TableNode): PlacedField[] {
  const place = (entries: TableEntryNode[], around: PlacedField | null): PlacedField[] =>
    entries.flatMap((node) => {
      if (node.kind !== "field") return [];
      const parts = [...(around?.parts ?? []), ...node.path.parts];
      const field = { node, parts, isListed: node.list !== null || (around?.isListed ?? false) };
      return [field, ...("body" in node.type ? place(node.type.body.entries, field) : [])];
    });
  return place(body.entries, null);
}

export function fieldNamed(table: TableNode, path: PathNode): FieldNode | undefined {
  return fieldsOf(table).find(
    ({ parts }) => parts.length === path.parts.length && parts.every(({ text }, at) => text === path.parts[at]!.text),
  )?.node;
}

/** The columns of an index, or the fields of a table with those within them. */
export function typedIn(item: IndexNode | TableNode): (ColumnNode | FieldNode)[] {
  return item.kind === "index" ? item.body.entries : fieldsOf(item).map(({ node }) => node);
}

export function enumNamed(tree: SchemaNode, type: TypeNode | ObjectNode): EnumNode | undefined {
  return "body" in type ? undefined : enumCalled(tree, type.name.text);
}

export function enumCalled(tree: SchemaNode, text: string): EnumNode | undefined {
  const builtin = builtinType(text);
  if (builtin && !builtin.yieldsToEnum) return undefined;
  const enums = enumsIn(tree);
  return (
    enums.find(({ name }) => name.text === text) ??
    enums.find(({ name }) => name.text.toLowerCase() === text.toLowerCase())
  );
}
