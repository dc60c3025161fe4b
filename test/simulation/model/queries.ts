// What a query gives: a filter and a sort.
import { indexOf } from "../releases.js";
import { columnsHex, folded } from "./entries.js";

/** The one `filter` that queries pass. */
export const hasEvenStamp = ({ stamp }) => stamp % 2 === 0;

const TESTS = {
  in: (value, values) => values.includes(value),
  gt: (value, bound) => value !== null && value > bound,
  gte: (value, bound) => value !== null && value >= bound,
  lt: (value, bound) => value !== null && value < bound,
  lte: (value, bound) => value !== null && value <= bound,
  startsWith: (value, start) => value?.startsWith(start),
  notNull: (value) => value !== null,
};

const BOUNDS = {
  after: (place, bound) => place > bound,
  from: (place, bound) => place >= bound,
  before: (place, bound) => place < bound,
  through: (place, bound) => place <= bound,
};

/** Gives the function that tells whether an entry's values match. */
export function matcherOf(index, where, options = {}) {
  const tests = index.columns.flatMap((column) => {
    const given = where[column.name];
    if (given === undefined) return [];
    return Object.entries(given === null || typeof given !== "object" ? { in: [given] } : given).map(
      ([test, bound]) => {
        const wanted = test === "in" ? bound.map((value) => folded(column, value)) : folded(column, bound);
        return (values) => TESTS[test](values[column.name], wanted);
      },
    );
  });
  for (const [name, isInside] of Object.entries(BOUNDS)) {
    if (options[name] === undefined) continue;
    const columns = index.columns.filter((column) => column.name in options[name]);
    tests.push((values) => isInside(columnsHex(columns, values), columnsHex(columns, options[name])));
  }
  return (values) => tests.every((test) => test(values));
}

const distinctColumn = ({ columns }, { where }) => columns[Object.keys(where).length].name;

/** The entries that a query goes through, in its order, before `offset` and `limit`. */
export function selectedEntries(draft, op) {
  const { where, options = {} } = op;
  const index = indexOf(draft.release, op);
  const matches = matcherOf(index, where, options);
  let entries = draft.entries(index).filter(({ values }) => matches(values));
  const mergedBy = op.kind === "distinct" ? distinctColumn(index, op) : options.orderBy;
  if (mergedBy) {
    const first = index.columns.findIndex(({ name }) => name === mergedBy);
    const columns = [...index.columns.slice(first), ...index.columns.slice(0, first)];
    entries.sort((a, b) => (columnsHex(columns, a.values) < columnsHex(columns, b.values) ? -1 : 1));
  }
  if (options.reverse) entries.reverse();
  if (options.filter) entries = entries.filter(({ row }) => hasEvenStamp(row));
  const seen = new Set();
  return options.once ? entries.filter(({ row }) => !seen.has(row) && seen.add(row)) : entries;
}

/** The same text for equal values, whatever the order of a row's fields. */
export function textOf(value) {
  return JSON.stringify(value, value && typeof value === "object" ? Object.keys(value).sort() : undefined);
}

const rowTexts = new WeakMap();

export function rowText(draft, table, row) {
  if (!rowTexts.has(row)) rowTexts.set(row, {});
  const cache = rowTexts.get(row);
  cache[draft.release.name] ??= textOf(draft.view(table, row));
  return cache[draft.release.name];
}

/** All that a query could give, as texts: rows, for `distinct` and `keys` values, and for `count` the keys of entries. */
export function itemsOf(draft, op) {
  const entries = selectedEntries(draft, op);
  if (op.kind === "count") return entries.map(({ key }) => key);
  if (op.kind === "keys") return entries.map(({ values }) => textOf(values));
  if (op.kind !== "distinct") return entries.map(({ row }) => rowText(draft, op.table, row));
  const name = distinctColumn(indexOf(draft.release, op), op);
  return [...new Set(entries.map(({ values }) => textOf(values[name])))];
}

/** How many items the call takes at most. */
export function mostItems({ kind, options, pages = 1, take = Infinity }) {
  if (kind === "get" || kind === "first") return 1;
  return Math.min(take, pages * (options?.limit ?? (kind === "page" ? 100 : Infinity)));
}

/** Compares a query's result, `{ items, count, hasMore }`, with these items. It gives what was expected if they differ. */
export function differenceFrom(all, op, { items, count, hasMore }) {
  if (op.kind === "count") return count === all.length ? undefined : `the count ${all.length}`;
  const rest = all.slice(op.options?.offset ?? 0);
  const expected = rest.slice(0, mostItems(op));
  const wrong = expected.findIndex((text, at) => text !== textOf(items[at]));
  if (wrong >= 0) return `${expected[wrong]} at position ${wrong}`;
  if (items.length !== expected.length) return `${expected.length} items`;
  return op.kind === "page" && hasMore !== rest.length > items.length ? `${hasMore ? "no" : "a"} cursor` : undefined;
}
