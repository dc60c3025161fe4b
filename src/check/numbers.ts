// The numbers that keys start with: each is used once, and a table and its indexes need one.
import type {
  FieldNode,
  IndexNode,
  SchemaNode,
  TableEntryNode,
  TableKeyNode,
  TableNode,
} from "../../grammar/syntax.js";
import { errors, fixable } from "../diagnostics/catalogue.js";
import type { Reservation } from "../model.js";
import { type CheckContext, justAfter } from "./context.js";

export type Numbered = IndexNode | TableNode | TableKeyNode;

/** All that has a table number, or may have one, each with the count of the columns or fields that it declares. */
export function numberedIn({ items }: SchemaNode): { node: Numbered; columns: number }[] {
  return items.flatMap((item): ReturnType<typeof numberedIn> => {
    if (item.kind === "index") return [{ node: item, columns: item.body.entries.length }];
    if (item.kind !== "table") return [];
    const keys = item.body.entries.filter((entry) => "columns" in entry);
    // Each index may repeat all columns of the primary key.
    const repeated = keys.find(({ kind }) => kind === "key")?.columns.length ?? 0;
    const indexes = keys.filter(({ kind }) => kind !== "key");
    return [
      { node: item, columns: countFields(item.body.entries) + repeated },
      ...indexes.map((node) => ({ node, columns: node.columns.length + repeated })),
    ];
  });
}

function countFields(entries: TableEntryNode[]): number {
  const within = ({ type }: FieldNode): number => ("body" in type ? countFields(type.body.entries) : 0);
  return entries.reduce((count, entry) => count + (entry.kind === "field" ? 1 + within(entry) : 0), 0);
}

export function isTableIndex(node: Numbered): node is TableKeyNode {
  return "columns" in node;
}

/** An index outside a table may do without a number, and giving it one would change its keys. */
export function lacksNumber(node: Numbered): boolean {
  return node.table === null && !(node.kind === "index" && "body" in node);
}

/** Above all others, since a gap may be a number that was once in use. */
export function nextFreeNumber(tree: SchemaNode): number {
  const written = [
    ...numberedIn(tree).map(({ node }) => node.table),
    ...tree.items.flatMap((item) => (item.kind === "reserved" ? item.entries : [])),
  ];
  const numbers = written
    .map((node) => (node && "value" in node ? Number(node.value) : 0))
    .filter(Number.isSafeInteger);
  return numbers.reduce((highest, number) => Math.max(highest, number), 0) + 1;
}

export function checkTableNumbers(tree: SchemaNode, reserved: Set<Reservation["id"]>, context: CheckContext): void {
  const owners = new Map<bigint, Numbered>();
  const unused = nextFreeNumber(tree);
  for (const { node } of numberedIn(tree)) {
    const { name, table } = node;
    if (lacksNumber(node))
      context.report(name, fixable(errors.missingNumber(name.text), { span: justAfter(name), text: ` = ${unused}` }));
    else if (table === null && reserved.has(name.text)) context.report(name, errors.reservedName(name.text));
    if (table === null || table.value === null || table.value < 0n || table.value > Number.MAX_SAFE_INTEGER) continue;
    const owner = owners.get(table.value);
    if (reserved.has(Number(table.value)))
      context.report(table, fixable(errors.reservedNumber(table.value), `${unused}`));
    else if (owner === undefined) owners.set(table.value, node);
    else {
      const canBeRebuilt = isTableIndex(node) || isTableIndex(owner);
      const span = isTableIndex(owner) && !isTableIndex(node) ? owner.table! : table;
      const problem = errors.duplicateNumber(
        table.value,
        owner.name.text,
        canBeRebuilt,
        context.elsewhere(owner, node),
      );
      context.report(table, fixable(problem, { span, text: `${unused}` }));
    }
  }
}
