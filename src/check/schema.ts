import type { EnumNode, SchemaNode, Span, TableNode } from "../../grammar/syntax.js";
import { builtinType } from "../columns/index.js";
import { errors, SPLIT_IT } from "../diagnostics/catalogue.js";
import { LIMITS } from "../limits.js";
import { EMPTY_SCHEMA, type Enum, type Member, type Reservation, type Schema, type Table } from "../model.js";
import { LONGEST_STEP_NAME } from "../tables/upkeep/steps/given.js";
import { type CheckContext, spanOf } from "./context.js";
import { checkIndex } from "./index.js";
import { whyTakenByTables, whyUnexportable } from "./names.js";
import { checkTableNumbers, numberedIn } from "./numbers.js";
import { checkReferences } from "./table/references.js";
import { checkTable } from "./table/table.js";
import { TypeScope } from "./type.js";

export function checkSchema(tree: SchemaNode, context: CheckContext): Schema {
  if (!withinLimits(tree, context)) return EMPTY_SCHEMA;
  checkNames(tree, context);
  checkSteps(tree, context);
  const enums = tree.items.filter((item) => item.kind === "enum").map((node) => checkEnum(node, context));
  const reserved = checkReserved(tree, context);
  const tableNames = tree.items.flatMap((item) => (item.kind === "table" ? [item.name.text] : []));
  const types = new TypeScope(enums, tableNames, tree.lostNames);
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
    if (!("name" in item) || !context.declare(names, item.name)) continue;
    const name = item.name.text;
    const builtin = item.kind === "enum" ? builtinType(name) : undefined;
    const reason =
      whyUnexportable(name) ??
      (builtin && !builtin.yieldsToEnum ? "it is the name of a column type" : null) ??
      (hasTables ? whyTakenByTables(name, item.kind === "table") : null);
    if (reason) context.report(item.name, errors.unexportable(name, reason));
  }
}

/** A step's function is found by its name alone, so no two tables may share one. */
function checkSteps({ items }: SchemaNode, context: CheckContext): void {
  const names = new Map<string, Span>();
  for (const entry of items.flatMap((item) => (item.kind === "table" ? item.body.entries : []))) {
    if (entry.kind !== "step") continue;
    if (entry.name.text.length <= LONGEST_STEP_NAME) context.declare(names, entry.name);
    else context.report(entry.name, errors.tooLarge("characters in a step's name", LONGEST_STEP_NAME, "shorten it"));
  }
}

function withinLimits(tree: SchemaNode, context: CheckContext): boolean {
  let total = 0;
  return numberedIn(tree).every(({ node: { name }, columns }, position) => {
    total += columns;
    if (position >= LIMITS.indexes) return context.report(name, errors.tooLarge("indexes", LIMITS.indexes, SPLIT_IT));
    if (total > LIMITS.columnsPerFile) {
      return context.report(name, errors.tooLarge("columns in one schema", LIMITS.columnsPerFile, SPLIT_IT));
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
