// Seeded writes and queries, compared with a plain map of rows.
import { assert } from "chai";
import fc from "fast-check";
import { casefold } from "../../support/reference.js";
import { all, SEED, STATUSES, seededNumbers, storedIssues, upTo } from "./kit.js";

const anyIssue = fc.record(
  {
    project: fc.constantFrom(1, 2, -300),
    id: fc.nat(12),
    slug: fc.oneof(fc.constantFrom("straße", "STRASSE"), fc.nat(30).map(String)),
    status: fc.constantFrom(...STATUSES),
    assignee: fc.constantFrom("ada", "bob", null, undefined),
    updatedAt: fc.integer({ min: -2, max: 3 }).map((seconds) => new Date(1000 * seconds)),
    labels: fc.array(fc.constantFrom("bug", "BUG", "bugs", "docs", ""), { maxLength: 3 }),
    author: fc.record({ id: fc.nat(2) }, { noNullPrototype: true }),
  },
  { noNullPrototype: true },
);

/** For each key, its columns in order, with "-" for descending, and a row's entries as plain values. */
const KEYS = {
  key: [["project", "id"], (row) => [row]],
  recent: [["project", "status", "-updatedAt", "id"], (row) => [row]],
  slug: [["project", "slug"], (row) => [{ ...row, slug: casefold(row.slug) }]],
  assignee: [
    ["assignee", "-updatedAt", "project", "id"],
    (row) => (row.assignee && row.status !== "closed" ? [row] : []),
  ],
  label: [
    ["label", "-updatedAt", "project", "id"],
    (row) => [...new Set(row.labels.map((label) => label.toLowerCase()))].map((label) => ({ ...row, label })),
  ],
  author: [["author", "project", "id"], (row) => [{ ...row, author: row.author.id }]],
};

const rank = (name, value) => (name === "status" ? STATUSES.indexOf(value) : value.valueOf());

const orderOf = (columns) => (a, b) => {
  for (const column of columns) {
    const name = column.replace("-", "");
    const [left, right] = [rank(name, a[name]), rank(name, b[name])];
    if (left !== right) return left < right === (name === column) ? -1 : 1;
  }
  return 0;
};

function matches(entry, where) {
  return Object.entries(where).every(([name, given]) => {
    const value = rank(name, entry[name]);
    if (given.in) return given.in.some((one) => rank(name, one) === value);
    if ("gte" in Object(given)) return value >= rank(name, given.gte);
    return "lt" in Object(given) ? value < rank(name, given.lt) : value === rank(name, given);
  });
}

/** Asks one random question in every way, and compares the answers with a filter and a sort. */
async function compareQuery(Issues, rows, next) {
  const [index, [columns, entriesOf]] = Object.entries(KEYS)[next(6)];
  const names = columns.map((column) => column.replace("-", ""));
  const entries = rows.flatMap((row) => entriesOf(row).map((entry) => ({ ...entry, row })));
  if (entries.length === 0) return 0;
  const [model, other] = [entries[next(entries.length)], () => entries[next(entries.length)]];
  const fixed = next(Math.min(names.length, 3));
  const where = Object.fromEntries(
    names
      .slice(0, fixed)
      .map((name) => [name, next(3) ? { in: [other()[name], model[name], other()[name]] } : model[name]]),
  );
  if (next(3) === 0) where[names[fixed]] = { [next(2) ? "gte" : "lt"]: model[names[fixed]] };
  const [reverse, mergeFrom] = [next(2) === 1, next(3) ? next(fixed + 1) || fixed : 0];
  const bounds = mergeFrom === 0 && next(2) ? { after: { [names[0]]: model[names[0]] } } : {};
  const options = { reverse, ...bounds, ...(mergeFrom > 0 && { orderBy: names[mergeFrom] }) };

  const selected = entries.filter(
    (entry) => matches(entry, where) && (!bounds.after || orderOf([columns[0]])(entry, model) > 0),
  );
  const sorted = (by) => (reverse ? selected.toSorted(orderOf(by)).reverse() : selected.toSorted(orderOf(by)));
  const expected = sorted([...columns.slice(mergeFrom), ...columns.slice(0, mergeFrom)]).map(({ row }) => row);
  const queries = index === "key" ? Issues : Issues.by[index];
  const label = JSON.stringify({ index, where, options });
  assert.deepEqual(await all(queries.scan(where, options)), expected, label);
  assert.deepEqual(await all(queries.scan(where, { ...options, limit: 2 })), expected.slice(0, 2), label);
  assert.equal(await queries.count(where, bounds), expected.length, label);

  const limit = 1 + next(7);
  let cursor = null;
  for (let at = 0; at === 0 || at < expected.length; at += limit) {
    const page = await queries.page(where, { ...options, limit, cursor });
    assert.deepEqual(page.rows, expected.slice(at, at + limit), label);
    assert.equal(page.cursor === null, at + limit >= expected.length, label);
    cursor = page.cursor;
  }
  const distinct = sorted([columns[fixed]])
    .filter((entry, at, list) => at === 0 || orderOf([columns[fixed]])(entry, list[at - 1]) !== 0)
    .map((entry) => entry[names[fixed]]);
  assert.deepEqual(await all(queries.distinct(where, { reverse, ...bounds })), distinct, label);
  return expected.length;
}

const nameOf = ({ project, id }) => `${project} ${id}`;

const withRows = (rows, added) => new Map([...rows, ...added.map((row) => [nameOf(row), row])]);

const without = (rows, isGone) => new Map([...rows].filter(([, row]) => !isGone(row)));

const hasDuplicate = (rows) =>
  new Set(Array.from(rows.values(), ({ project, slug }) => `${project} ${casefold(slug)}`)).size < rows.size;

async function* later(rows) {
  yield* rows;
}

const putAll = (rows, given) => ({ rows: withRows(rows, given), result: given.length });

/** For each kind of write: the call, and the rows and the result that it should lead to, or the code of its error. */
const WRITES = {
  insert: [
    (db, [row]) => db.Issues.insert(row),
    (rows, [row]) => (rows.has(nameOf(row)) ? { code: "row-exists" } : { rows: withRows(rows, [row]) }),
  ],
  put: [(db, [row]) => db.Issues.put(row), (rows, [row]) => ({ rows: withRows(rows, [row]) })],
  update: [
    (db, [row]) => db.Issues.update(row, (old) => ({ ...row, was: old.slug })),
    (rows, [row]) => {
      const result = rows.has(nameOf(row)) ? { ...row, was: rows.get(nameOf(row)).slug } : undefined;
      return { rows: withRows(rows, result ? [result] : []), result };
    },
  ],
  delete: [
    (db, [row]) => db.Issues.delete(row),
    (rows, [row]) => ({ rows: without(rows, (one) => nameOf(one) === nameOf(row)), result: rows.has(nameOf(row)) }),
  ],
  deleteMany: [
    (db, [{ project, id }]) => db.Issues.deleteMany({ project, id: { lt: id } }),
    (rows, [{ project, id }]) => {
      const left = without(rows, (row) => row.project === project && row.id < id);
      return { rows: left, result: rows.size - left.size };
    },
  ],
  transaction: [
    (db, given) => db.transaction((tx) => void given.slice(0, 2).map((row) => tx.Issues.put(row))),
    (rows, given) => ({ rows: withRows(rows, given.slice(0, 2)) }),
  ],
  putMany: [(db, given) => db.Issues.putMany(given), putAll],
  putManyAsync: [(db, given) => db.Issues.putMany(later(given)), putAll],
};

const ROW_KINDS = ["insert", "put", "put", "update", "update", "delete"];

const KINDS = [...ROW_KINDS, "transaction", "transaction", "putMany", "putManyAsync"];

const outcomeOf = (call) =>
  call.then(
    (result) => ({ result }),
    (error) => ({ code: error.code ?? error, row: error.row }),
  );

/** Checks the outcome of a write against the rows before it, and gives the rows after it. */
function checkWrite(rows, kind, given, outcome) {
  if (kind.startsWith("putMany") && outcome.code) {
    // Where it stops depends on its batches, since rows may swap values within one. That row has to be a duplicate.
    const stored = withRows(rows, given.slice(0, outcome.row));
    assert.equal(outcome.code, "unique-violation");
    assert.deepEqual([hasDuplicate(stored), hasDuplicate(withRows(stored, [given[outcome.row]]))], [false, true]);
    return stored;
  }
  const expected = WRITES[kind][1](rows, given);
  const code = expected.code ?? (hasDuplicate(expected.rows) ? "unique-violation" : undefined);
  assert.deepEqual(outcome, code ? { code, row: undefined } : { result: expected.result }, kind);
  return code ? rows : expected.rows;
}

function seeded(seed) {
  const issues = fc.sample(fc.noBias(anyIssue), { seed, numRuns: 400 });
  const next = seededNumbers(seed);
  return { next, someIssues: () => upTo(2 + next(12)).map(() => issues[next(issues.length)]) };
}

export const model = {
  async "after any writes the store holds what the rows give, and each query is a filter and a sort"({
    open,
    contents,
  }) {
    const db = await open("tracker");
    const { next, someIssues } = seeded(SEED);
    let [rows, rowsSeen] = [new Map(), 0];
    for (const round of upTo(10)) {
      for (const step of upTo(20)) {
        const kind = step === 0 && round % 3 === 2 ? "deleteMany" : KINDS[next(KINDS.length)];
        const given = someIssues();
        rows = checkWrite(rows, kind, given, await outcomeOf(WRITES[kind][0](db, given)));
      }
      assert.deepEqual(await contents(), storedIssues([...rows.values()]));
      for (const _ of upTo(15)) rowsSeen += await compareQuery(db.Issues, [...rows.values()], next);
    }
    assert.isAbove(rowsSeen, 1000);
    assert.deepEqual(await db.verify(), { rows: rows.size, missing: 0, stray: 0 });
  },
};
