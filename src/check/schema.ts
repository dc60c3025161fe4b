import type {
  EnumNode,
  FieldNode,
  IndexNode,
  SchemaNode,
  Span,
  TableEntryNode,
  TableKeyNode,
  TableNode,
} from "../../grammar/syntax.js";
import { builtinType } from "../columns/index.js";
import { errors, fixable } from "../diagnostics/catalogue.js";
import { LIMITS } from "../limits.js";
import { EMPTY_SCHEMA, type Enum, type Member, type Reservation, type Schema, type Table } from "../model.js";
import { type CheckContext, justAfter, spanOf } from "./context.js";
import { checkIndex } from "./index.js";
import { whyTakenByTables, whyUnexportable } from "./names.js";
import { checkReferences } from "./table/references.js";
import { checkTable } from "./table/table.js";
import { TypeScope } from "./type.js";

export function checkSchema(tree: SchemaNode, context: CheckContext): Schema {
  if (!withinLimits(tree, context)) return EMPTY_SCHEMA;
  checkNames(tree, context);
  const enums = tree.items.filter((item) => item.kind === "enum").map((node) => checkEnum(node, context));
  const reserved = checkReserved(tree, context);
  const types = new TypeScope(enums, tree.lostNames);
  const schema: Schema = { enums, indexes: [], tables: [], reserved };
  const tables = new Map<TableNode, Table | null>();
  for (const item of tree.items) {
    if (item.kind === "index") schema.indexes.push(checkIndex(item, types, context));
    if (item.kind !== "table") continue;
    const table = checkTable(item, types, context);
    tables.set(item, table);
    if (table === null) continue;
    schema.tables.push(table);
    schema.indexes.push(...[table.key, ...table.indexes].map(({ index }) => index));
  }
  checkReferences(tables, tree.lostNames, context);
  checkTableNumbers(tree, new Set(reserved.map(({ id }) => id)), context);
  return schema;
}

function checkNames({ items }: SchemaNode, context: CheckContext): void {
  const names = new Map<string, Span>();
  const hasTables = items.some(({ kind }) => kind === "table");
  for (const item of items) {
    if (item.kind === "reserved" || !context.declare(names, item.name)) continue;
    const name = item.name.text;
    const builtin = item.kind === "enum" ? builtinType(name) : undefined;
    const reason =
      whyUnexportable(name) ??
      (builtin && !builtin.yieldsToEnum ? "it is the name of a column type" : null) ??
      (hasTables ? whyTakenByTables(name, item.kind === "table") : null);
    if (reason) context.report(item.name, errors.unexportable(name, reason));
  }
}

/** All that has a table number, or may have one, each with the count of the columns or fields that it declares. */
function numberedIn({ items }: SchemaNode): { node: IndexNode | TableNode | TableKeyNode; columns: number }[] {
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

function withinLimits(tree: SchemaNode, context: CheckContext): boolean {
  let total = 0;
  const split = "split the schema into several files";
  return numberedIn(tree).every(({ node: { name }, columns }, position) => {
    total += columns;
    if (position >= LIMITS.indexes) return context.report(name, errors.tooLarge("indexes", LIMITS.indexes, split));
    if (total > LIMITS.columnsPerFile) {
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

function checkTableNumbers(tree: SchemaNode, reserved: Set<Reservation["id"]>, context: CheckContext): void {
  const owners = new Map<bigint, string>();
  const nodes = numberedIn(tree).map(({ node }) => node);
  const numbers = [...nodes.map(({ table }) => table?.value), ...reserved].map(Number).filter(Number.isSafeInteger);
  // Above all others, since a gap may be a number that was once in use.
  const unused = numbers.reduce((highest, number) => Math.max(highest, number), 0) + 1;
  for (const node of nodes) {
    const { name, table } = node;
    const isPlainIndex = node.kind === "index" && "body" in node;
    if (table === null && !isPlainIndex)
      context.report(name, fixable(errors.missingNumber(name.text), { span: justAfter(name), text: ` = ${unused}` }));
    else if (table === null && reserved.has(name.text)) context.report(name, errors.reservedName(name.text));
    if (table === null || table.value === null || table.value < 0n || table.value > Number.MAX_SAFE_INTEGER) continue;
    const owner = owners.get(table.value);
    if (reserved.has(Number(table.value)))
      context.report(table, fixable(errors.reservedNumber(table.value), `${unused}`));
    else if (owner !== undefined)
      context.report(table, fixable(errors.duplicateNumber(table.value, owner), `${unused}`));
    else owners.set(table.value, name.text);
  }
}
