import type { FieldNode, Lexeme, SchemaNode, Span, TableKeyNode, TableNode } from "../../grammar/syntax.js";
import { covers, enumNamed, fieldNamed, itemAt, tablesIn, typedIn } from "./places.js";

/** The name of the enum, the table, the field or the member that is referred to at this offset. */
export function definitionAt(tree: SchemaNode, offset: number): Span | undefined {
  const item = itemAt(tree, offset);
  if (item?.kind !== "index" && item?.kind !== "table") return undefined;
  const entry = item.body.entries.findLast((one) => covers(one, offset));
  if (entry && "columns" in entry) return definitionInKey(tree, item as TableNode, entry, offset);
  const typed = typedIn(item).findLast((one) => covers(one, offset));
  if (typed === undefined) return undefined;
  if ("default" in typed && typed.default && covers(typed.default, offset))
    return memberNamed(tree, typed, typed.default);
  return "name" in typed.type && covers(typed.type.name, offset) ? enumNamed(tree, typed.type)?.name : undefined;
}

function definitionInKey(tree: SchemaNode, table: TableNode, key: TableKeyNode, offset: number): Span | undefined {
  const referred = key.reference?.table;
  if (referred && covers(referred, offset)) return tablesIn(tree).find(({ name }) => name.text === referred.text)?.name;
  const reference = [...key.columns, ...key.tests].find(({ path }) => covers(path, offset));
  if (reference) return fieldNamed(table, reference.path)?.path;
  const test = key.tests.find((one) => covers(one, offset));
  const value = test?.values.find((one) => covers(one, offset));
  const field = test && fieldNamed(table, test.path);
  return field && value && "text" in value ? memberNamed(tree, field, value) : undefined;
}

function memberNamed(tree: SchemaNode, field: FieldNode, { text }: Lexeme & { text: string }): Span | undefined {
  return enumNamed(tree, field.type)?.body.entries.find(({ name }) => name.text === text)?.name;
}
