import type { SchemaNode, Span, TableKeyNode, TableNode } from "../../grammar/syntax.js";
import { covers, enumNamed, fieldNamed, itemAt } from "./places.js";

/** The name of the enum, the field or the member that is referred to at this offset. */
export function definitionAt(tree: SchemaNode, offset: number): Span | undefined {
  const item = itemAt(tree, offset);
  if (item?.kind !== "index" && item?.kind !== "table") return undefined;
  const entry = item.body.entries.findLast((one) => covers(one, offset));
  if (entry === undefined) return undefined;
  if ("type" in entry) return covers(entry.type.name, offset) ? enumNamed(tree, entry.type)?.name : undefined;
  return definitionInKey(tree, item as TableNode, entry, offset);
}

function definitionInKey(tree: SchemaNode, table: TableNode, key: TableKeyNode, offset: number): Span | undefined {
  const reference = [...key.columns, ...key.tests].find(({ path }) => covers(path, offset));
  if (reference) return fieldNamed(table, reference.path)?.path;
  const test = key.tests.find((one) => covers(one, offset));
  const value = test?.values.find((one) => covers(one, offset));
  const field = test && fieldNamed(table, test.path);
  if (!field || !value || !("text" in value)) return undefined;
  return enumNamed(tree, field.type)?.body.entries.find(({ name }) => name.text === value.text)?.name;
}
