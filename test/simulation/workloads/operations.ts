// Calls on a table, as data: how to think one up, and how to make it on `db` or on `tx`.
import { hasEvenStamp } from "../model/queries.js";
import { raised } from "../model/writes.js";
import { keysOf } from "../releases.js";
import { OwnError } from "../world/program.js";
import { toProgram } from "../world/rows.js";
import { numbered } from "./inputs.js";

export function randomRowWrite(inputs, table = inputs.table(), mayOmitId = true) {
  const { random } = inputs;
  const kind = random.pick(["insert", "put", "put", "put", "update", "update", "upsert", "upsert", "delete"]);
  const op = { kind, table: table.name };
  if (kind === "delete") return { ...op, key: inputs.key(table) };
  if (kind === "update")
    return { ...op, key: inputs.key(table), patch: inputs.patch(table), isFunction: random.chance(0.6) };
  const row = inputs.row(table, { mayOmitId: mayOmitId && random.chance(0.7) });
  if (kind !== "upsert") return { ...op, row };
  // Where nobody looks at the outcome, nothing would tell which row a `unique` has led to.
  const index = mayOmitId ? random.pick(keysOf(table).filter(({ isUnique }) => isUnique)).name : undefined;
  return {
    ...op,
    row,
    index,
    ...(random.chance(0.7) && { patch: inputs.patch(table), isFunction: random.chance(0.6) }),
  };
}

export function randomPutMany(inputs, mayOmitIds = true) {
  const { random } = inputs;
  const table = inputs.table();
  const skips = random.chance(0.25);
  const options = { mayOmitId: mayOmitIds && !skips && random.chance(0.7) };
  const first = random.below(20);
  const rows = random.chance(0.2)
    ? numbered(inputs.largeCount(), (at) => inputs.filler(table, first + at, options))
    : random.several(0, 6, () => inputs.row(table, options));
  return { kind: "putMany", table: table.name, skips, isAsync: random.chance(0.4), rows };
}

export function randomDeleteMany(inputs) {
  const table = inputs.table();
  if (inputs.random.chance(0.4)) return { kind: "deleteMany", table: table.name, where: inputs.key(table) };
  return { kind: "deleteMany", ...inputs.selection().target };
}

export function randomGet(inputs, table = inputs.table()) {
  const { name, columns } = inputs.random.pick(keysOf(table).filter(({ isUnique }) => isUnique));
  const where = Object.fromEntries(columns.map((column) => [column.name, inputs.columnValue(column)]));
  return { kind: "get", table: table.name, index: name, where, isMany: inputs.random.chance(0.2) };
}

export function randomQuery(inputs) {
  const { random } = inputs;
  const kind = random.pick(["get", "get", "first", "all", "all", "page", "scan", "keys", "count", "distinct"]);
  if (kind === "get") return randomGet(inputs);
  const { target, columns, fixedCount } = inputs.selection(kind === "distinct" ? 1 : 0);
  const isMerged = kind !== "count" && kind !== "distinct" && fixedCount > 0 && random.chance(0.4);
  const orderBy = columns[Math.min(1 + random.below(fixedCount), columns.length - 1)].name;
  const op = { kind, ...target, options: isMerged ? { orderBy } : inputs.bounds(columns) };
  if (kind !== "distinct" && kind !== "keys") {
    if (random.chance(0.2)) op.options.filter = true;
    if (random.chance(0.3) && columns[0].each) op.options.once = true;
  }
  if (kind === "count") return op;
  if (random.chance(0.4)) op.options.reverse = true;
  if (kind !== "first" && random.chance(0.5)) op.options.limit = random.pick([1, 2, 3, 7, 40, 300]);
  if (kind === "distinct") return op;
  if (kind === "page") op.pages = 1 + random.below(4);
  else if (random.chance(0.15)) op.options.offset = random.pick([1, 2, 40]);
  if (kind === "scan" && random.chance(0.3)) op.take = 1 + random.below(5);
  return op;
}

export const queriesOf = (tables, { table, index }) => (index ? tables[table].by[index] : tables[table]);

function* sourceOf(items, throwsAt) {
  for (const [at, item] of items.entries()) {
    if (at === throwsAt) throw new OwnError("the source failed");
    yield item;
  }
}

async function* asyncSourceOf(items, throwsAt, beforeItem) {
  let at = 0;
  for (const item of sourceOf(items, throwsAt)) {
    await beforeItem?.(at++);
    yield item;
  }
}

/** `beforeItem` is awaited in an asynchronous source. */
export const sourceFor = ({ isAsync, throwsAt }, items, beforeItem) =>
  isAsync ? asyncSourceOf(items, throwsAt, beforeItem) : sourceOf(items, throwsAt);

/** Gives the engine's own promise, so that a caller may leave it unawaited. */
export function startWrite(tables, op, beforeItem?) {
  const { kind, key, patch, where } = op;
  const calls = queriesOf(tables, op);
  if (kind === "insert" || kind === "put") return calls[kind](toProgram(op.row));
  const change = op.isFunction ? (row) => raised(row, toProgram(patch)) : toProgram(patch);
  if (kind === "update") return calls.update(key, change);
  if (kind === "upsert") return calls.upsert(toProgram(op.row), change);
  if (kind === "delete") return calls.delete(key);
  if (kind === "deleteMany") return calls.deleteMany(where);
  const source = sourceFor(op, op.rows.map(toProgram), beforeItem);
  return calls.putMany(source, op.skips ? { existing: "skip" } : undefined);
}

export async function write(program, tables, op, beforeItem?) {
  const result = await startWrite(tables, op, beforeItem);
  return typeof result === "object" ? program.receive([result])[0] : result;
}

/** `pause` is awaited after the first item or page. */
async function readItems(calls, { kind, where, isMany, pages, take }, options, pause) {
  if (kind === "count") return { count: await calls.count(where, options) };
  if (kind === "all" || kind === "keys") return { items: await calls[kind](where, options) };
  if (isMany) return { items: (await calls.getMany([where, where])).slice(1).filter(Boolean) };
  if (kind === "get" || kind === "first") {
    const row = await (kind === "get" ? calls.get(where) : calls.first(where, options));
    return { items: row ? [row] : [] };
  }
  const items = [];
  if (kind !== "page") {
    for await (const item of calls[kind](where, options)) {
      if (items.push(item) === take) break;
      if (items.length === 1) await pause?.();
    }
    return { items };
  }
  let cursor = null;
  for (let count = 0; count === 0 || (count < pages && cursor !== null); count++) {
    const page = await calls.page(where, { ...options, cursor });
    items.push(...page.rows);
    cursor = page.cursor;
    if (count === 0) await pause?.();
  }
  return { items, hasMore: cursor !== null };
}

export async function query(program, tables, op, pause?) {
  const options = { ...op.options, ...(op.options?.filter && { filter: hasEvenStamp }) };
  const result = await readItems(queriesOf(tables, op), op, options, pause);
  return ["count", "distinct", "keys"].includes(op.kind) ? result : { ...result, items: program.receive(result.items) };
}
