// Finds what stands at an offset, in a tree that may have errors.
import type {
  EnumNode,
  FieldNode,
  ItemNode,
  PathNode,
  SchemaNode,
  Span,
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

export function enumsIn({ items }: SchemaNode): EnumNode[] {
  return items.filter((item) => item.kind === "enum");
}

export function fieldsOf({ body }: TableNode): FieldNode[] {
  return body.entries.filter((entry) => entry.kind === "field");
}

export function fieldNamed(table: TableNode, { parts }: PathNode): FieldNode | undefined {
  return fieldsOf(table).find(
    ({ path }) => path.parts.length === parts.length && path.parts.every(({ text }, at) => text === parts[at]!.text),
  );
}

export function enumNamed(tree: SchemaNode, { name: { text } }: TypeNode): EnumNode | undefined {
  const builtin = builtinType(text);
  if (builtin && !builtin.yieldsToEnum) return undefined;
  const enums = enumsIn(tree);
  return (
    enums.find(({ name }) => name.text === text) ??
    enums.find(({ name }) => name.text.toLowerCase() === text.toLowerCase())
  );
}
