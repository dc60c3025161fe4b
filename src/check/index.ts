import type { Documented, IndexNode, Span } from "../../grammar/syntax.js";
import { keyLengths } from "../columns/lengths.js";
import { errors } from "../diagnostics/catalogue.js";
import { LIMITS } from "../limits.js";
import type { Column, Index } from "../model.js";
import { checkColumn } from "./column.js";
import type { CheckContext } from "./context.js";
import type { TypeScope } from "./type.js";

export const TOO_MANY_COLUMNS = errors.tooLarge(
  "columns in one index",
  LIMITS.columnsPerIndex,
  "keep in the key only what orders it, and the rest in the value",
);

export function checkIndex(node: IndexNode, types: TypeScope, context: CheckContext): Index {
  const { entries, broken } = node.body;
  if (entries.length === 0 && !broken) context.report(node.name, errors.emptyIndex(node.name.text));
  const surplus = entries[LIMITS.columnsPerIndex];
  if (surplus) context.report(surplus.name, TOO_MANY_COLUMNS);
  const names = new Map<string, Span>();
  const columns = entries.flatMap((entry) => {
    context.declare(names, entry.name);
    return checkColumn(entry, entry === entries.at(-1), types, context) ?? [];
  });
  return indexOf(node.name.text, node, columns, context);
}

/** An index of these columns, with the number and the limit that its declaration gives. */
export function indexOf(
  name: string,
  node: Documented & Pick<IndexNode, "name" | "table" | "limit">,
  columns: Column[],
  context: CheckContext,
): Index {
  const index: Index = {
    name,
    doc: node.doc,
    span: {
      start: node.name.start,
      end: Math.max(...[node.name, node.table, node.limit].map((part) => part?.end ?? 0)),
    },
    table: node.table && context.safeInteger(node.table, "table number", 0),
    limit: node.limit && context.safeInteger(node.limit, "limit", 0),
    columns,
  };
  // Columns with errors are left out, which can only make the shortest key shorter.
  if (node.limit && index.limit !== null) {
    const { min } = keyLengths(index);
    if (min > index.limit) context.report(node.limit, errors.impossibleLimit(index.limit, min));
  }
  return index;
}
