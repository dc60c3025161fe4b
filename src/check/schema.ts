import type { EnumNode, IndexNode, SchemaNode, Span } from "../../grammar/syntax.js";
import { builtinType } from "../columns/index.js";
import { keyLengths } from "../columns/lengths.js";
import { errors } from "../diagnostics/catalogue.js";
import { LIMITS } from "../limits.js";
import type { Enum, Index, Member, Reservation, Schema } from "../model.js";
import { checkColumn } from "./column.js";
import { type CheckContext, spanOf } from "./context.js";
import { whyUnexportable } from "./names.js";
import { TypeScope } from "./type.js";

export function checkSchema(tree: SchemaNode, context: CheckContext): Schema {
  const indexNodes = tree.items.filter((item) => item.kind === "index");
  if (!withinLimits(indexNodes, context)) return { enums: [], indexes: [], reserved: [] };

  const names = new Map<string, Span>();
  for (const item of tree.items) {
    if (item.kind === "reserved" || !context.declare(names, item.name)) continue;
    const builtin = item.kind === "enum" ? builtinType(item.name.text) : undefined;
    const shadows = builtin && !builtin.yieldsToEnum;
    const reason = whyUnexportable(item.name.text) ?? (shadows ? "it is the name of a column type" : null);
    if (reason) context.report(item.name, errors.unexportable(item.name.text, reason));
  }

  const enums = tree.items.filter((item) => item.kind === "enum").map((node) => checkEnum(node, context));
  const reserved = checkReserved(tree, context);
  const types = new TypeScope(enums, tree.lostNames);
  const indexes = indexNodes.map((node) => checkIndex(node, types, context));
  checkTableNumbers(indexNodes, new Set(reserved.map(({ id }) => id)), context);
  return { enums, indexes, reserved };
}

function withinLimits(indexes: IndexNode[], context: CheckContext): boolean {
  let columns = 0;
  const split = "split the schema into several files";
  return indexes.every(({ name, body }, position) => {
    columns += body.entries.length;
    if (position >= LIMITS.indexes) return context.report(name, errors.tooLarge("indexes", LIMITS.indexes, split));
    if (columns > LIMITS.columnsPerFile) {
      return context.report(name, errors.tooLarge("columns in one file", LIMITS.columnsPerFile, split));
    }
    return true;
  });
}

function checkEnum(node: EnumNode, context: CheckContext): Enum {
  const { entries, broken } = node.body;
  if (entries.length === 0 && !broken) context.report(node.name, errors.emptyEnum(node.name.text));
  const names = new Map<string, Span>();
  const byNumber = new Map<number, Member>();
  for (const entry of entries) {
    const isNew = context.declare(names, entry.name);
    const number = context.safeInteger(entry.number, "member's number", Number.MIN_SAFE_INTEGER);
    if (number === null || !isNew) continue;
    const owner = byNumber.get(number);
    if (owner) context.report(entry.number, errors.duplicateNumber(BigInt(number), owner.name));
    else byNumber.set(number, { name: entry.name.text, doc: entry.doc, span: spanOf(entry), number });
  }
  return { name: node.name.text, doc: node.doc, span: spanOf(node.name), members: [...byNumber.values()] };
}

function checkReserved(tree: SchemaNode, context: CheckContext): Reservation[] {
  const spans = new Map<Reservation["id"], Span>();
  for (const node of tree.items.flatMap((item) => (item.kind === "reserved" ? item.entries : []))) {
    const id = "text" in node ? node.text : context.safeInteger(node, "table number", 0);
    if (id === null) continue;
    if (spans.has(id)) context.report(node, errors.reservedTwice(id));
    else spans.set(id, spanOf(node));
  }
  return Array.from(spans, ([id, span]) => ({ id, span }));
}

function checkTableNumbers(indexes: IndexNode[], reserved: Set<Reservation["id"]>, context: CheckContext): void {
  const owners = new Map<bigint, string>();
  for (const { name, table } of indexes) {
    if (table === null && reserved.has(name.text)) context.report(name, errors.reservedName(name.text));
    if (table === null || table.value === null || table.value < 0n || table.value > Number.MAX_SAFE_INTEGER) continue;
    const owner = owners.get(table.value);
    if (reserved.has(Number(table.value))) context.report(table, errors.reservedNumber(table.value));
    else if (owner !== undefined) context.report(table, errors.duplicateNumber(table.value, owner));
    else owners.set(table.value, name.text);
  }
}

function checkIndex(node: IndexNode, types: TypeScope, context: CheckContext): Index {
  const { entries, broken } = node.body;
  if (entries.length === 0 && !broken) context.report(node.name, errors.emptyIndex(node.name.text));
  const surplus = entries[LIMITS.columnsPerIndex];
  if (surplus) {
    const hint = "keep in the key only what orders it, and the rest in the value";
    context.report(surplus.name, errors.tooLarge("columns in one index", LIMITS.columnsPerIndex, hint));
  }
  const names = new Map<string, Span>();
  const columns = entries.flatMap((entry) => {
    context.declare(names, entry.name);
    return checkColumn(entry, entry === entries.at(-1), types, context) ?? [];
  });
  const index: Index = {
    name: node.name.text,
    doc: node.doc,
    span: { start: node.name.start, end: (node.limit ?? node.table ?? node.name).end },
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
