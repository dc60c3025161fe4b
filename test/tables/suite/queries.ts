import { assert } from "chai";
import fc from "fast-check";
import { casefold } from "../../support/reference.js";
import { all, issue, refused, storedIssues, upTo } from "./kit.js";

const SEED = 20_120_223;

const STATUSES = ["open", "blocked", "closed"];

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

/** Applies a write to the store and to a plain map of rows, where the map says that it is allowed. */
async function applyWrite(db, model, kind, rows) {
  const nameOf = ({ project, id }) => `${project} ${id}`;
  const [row] = rows;
  const after = new Map(model);
  const exists = model.has(nameOf(row));
  if (kind === "delete") after.delete(nameOf(row));
  else if (kind === "deleteMany") for (const id of upTo(row.id)) after.delete(nameOf({ ...row, id }));
  else if (kind === "transaction") for (const one of rows) after.set(nameOf(one), one);
  else if (kind !== "update" || exists) after.set(nameOf(row), row);
  const write = {
    insert: () => db.Issues.insert(row),
    put: () => db.Issues.put(row),
    putMany: () => db.Issues.putMany([row]),
    update: () => db.Issues.update(row, () => row),
    delete: () => db.Issues.delete(row),
    deleteMany: () => db.Issues.deleteMany({ project: row.project, id: { lt: row.id } }),
    transaction: () => db.transaction((tx) => Promise.all(rows.map((one) => tx.Issues.put(one)))),
  }[kind];
  const slugs = new Set(Array.from(after.values(), ({ project, slug }) => `${project} ${casefold(slug)}`));
  const code = kind === "insert" && exists ? "row-exists" : slugs.size < after.size ? "unique-violation" : null;
  await (code ? refused(write, { code }) : write());
  return code ? model : after;
}

const KINDS = ["insert", "put", "put", "putMany", "update", "delete", "transaction", "transaction"];

export const queries = {
  async "after any writes the store holds what the rows give, and each query is a filter and a sort"({
    open,
    contents,
  }) {
    const db = await open("tracker");
    const random = fc.sample(fc.noBias(fc.nat()), { seed: SEED, numRuns: 9000 });
    const next = (below) => random.pop() % below;
    const issues = fc.sample(fc.noBias(anyIssue), { seed: SEED, numRuns: 400 });
    let [model, rowsSeen] = [new Map(), 0];
    for (const round of upTo(10)) {
      for (const step of upTo(20)) {
        model = await applyWrite(
          db,
          model,
          step === 0 && round % 3 === 2 ? "deleteMany" : KINDS[next(KINDS.length)],
          issues.splice(0, 2),
        );
      }
      assert.deepEqual(await contents(), storedIssues([...model.values()]));
      for (const _ of upTo(15)) rowsSeen += await compareQuery(db.Issues, [...model.values()], next);
    }
    assert.isAbove(rowsSeen, 1000);
    assert.deepEqual(await db.verify(), { rows: model.size, missing: 0, stray: 0 });
  },

  async "scans run over many batches, merged and reversed too, and hold no more than they need"({
    open,
    store,
    paced,
  }) {
    const rows = upTo(1200).map((id) => issue(id, { status: STATUSES[id < 600 ? 0 : id % 3] }));
    await (await open("tracker")).Issues.putMany(rows);
    let read = 0;
    const scan = async (range) => {
      const found = await store.scan(range);
      read += found.length;
      return found;
    };
    const { Issues } = await open("tracker", paced(100, { scan }));
    const ids = async (...query) => (await all(Issues.by.recent.scan(...query))).map(({ id }) => id);
    const where = { project: 1, status: { in: STATUSES } };
    assert.deepEqual(await ids(where, { orderBy: "updatedAt", reverse: true }), upTo(1200));
    assert.deepEqual(await ids(where, { orderBy: "updatedAt" }), upTo(1200).reverse());
    assert.deepEqual(await all(Issues.scan()), rows);
    assert.lengthOf((await Issues.page()).rows, 100);

    const entriesRead = async (work) => {
      read = 0;
      await work();
      return read;
    };
    const { cursor } = await Issues.by.author.page({}, { limit: 1100 });
    assert.equal(await entriesRead(() => Issues.by.author.page({}, { limit: 10, cursor })), 11);
    assert.equal(await entriesRead(() => all(Issues.by.recent.distinct({ project: 1 }))), 3);
    const leaveEarly = async () => {
      const scanning = Issues.scan();
      const first = await Promise.all([scanning.next(), scanning.next()]);
      assert.deepEqual(
        first.map(({ value }) => value.id),
        [0, 1],
      );
      await scanning.return();
      assert.isTrue((await scanning.next()).done);
    };
    assert.isBelow(await entriesRead(leaveEarly), 100);
  },

  async "a row that changes between its entry and itself is not given"({ open, store, paced }) {
    const writer = await open("tracker");
    await writer.Issues.putMany([issue(1), issue(2), issue(3)]);
    const scan = async (range) => {
      const found = await store.scan(range);
      await writer.Issues.put(issue(3, { status: "closed" }));
      await writer.Issues.delete({ project: 1, id: 2 });
      return found;
    };
    const { Issues } = await open("tracker", paced(100, { scan }));
    assert.deepEqual(await Issues.by.recent.page({ project: 1, status: "open" }, { limit: 1 }), {
      rows: [issue(1)],
      cursor: null,
    });
  },

  async "a wrong query is a KeyError that names the cause"({ open }) {
    const { recent, slug } = (await open("tracker")).Issues.by;
    for (const [call, cause] of [
      [() => recent.page({ status: "open" }), "project: this column cannot be skipped"],
      [() => recent.page({}, { limt: 5 }), "no option limt"],
      [() => recent.page({}, { limit: 0 }), "limit, got 0"],
      [() => recent.scan({}, { limit: "5" }), 'limit, got "5"'],
      [() => recent.scan({}, { reverse: 1 }), "reverse"],
      [() => recent.page({ project: 1 }, { orderBy: "updatedAt" }), "status: needs a value"],
      [() => recent.page({ project: { gt: 1 } }, { orderBy: "status" }), "project: needs a value"],
      [() => recent.page({}, { orderBy: "title" }), "a column for orderBy"],
      [
        () => recent.page({ project: 1 }, { orderBy: "status", after: { project: 1 } }),
        "after cannot stand beside orderBy",
      ],
      [() => recent.page({}, { cursor: 5 }), "a cursor"],
      [() => recent.count({}, { limit: 5 }), "no option limit"],
      [() => slug.distinct({ project: 1, slug: "a" }), "a column that has no value"],
    ]) {
      await refused(call, { name: "KeyError", code: "invalid-query" }, cause);
    }
  },

  async "a damaged or foreign cursor is a KeyError or a narrower page"({ open, traits }) {
    const { Issues } = await open("tracker");
    await Issues.putMany(upTo(18).map((id) => issue(id, { project: id % 3, status: STATUSES[id % 2] })));
    const cursorOf = async (from, project) => (await from.page({ project }, { limit: 2 })).cursor;
    const cursors = [await cursorOf(Issues, 1), await cursorOf(Issues.by.slug, 1)];
    for (const project of [0, 1, 2]) cursors.push(await cursorOf(Issues.by.recent, project));
    for (const cursor of cursors) assert.equal(encodeURIComponent(cursor), cursor);

    const letter = fc.constantFrom(..."ABQgw019-_=+/ é", "");
    const damaged = fc
      .tuple(fc.constantFrom(...cursors), fc.nat(16), fc.nat(1), letter)
      .map(([cursor, at, cut, put]) => cursor.slice(0, at) + put + cursor.slice(at + cut));
    const tried = [
      ...cursors,
      ...fc.sample(fc.oneof({ weight: 9, arbitrary: damaged }, fc.string()), {
        seed: traits.seed ?? SEED,
        numRuns: traits.cursors ?? 300,
      }),
    ];
    const outcomes = new Set();
    const where = { project: 1, status: { in: STATUSES } };
    for (const options of [{}, { orderBy: "updatedAt" }, { orderBy: "updatedAt", reverse: true }]) {
      const { rows: whole } = await Issues.by.recent.page(where, options);
      for (const cursor of tried) {
        const page = await Issues.by.recent.page(where, { ...options, cursor }).catch((error) => error);
        if (page.rows) assert.deepEqual(page.rows, whole.slice(whole.length - page.rows.length));
        else assert.deepInclude(page, { name: "KeyError", code: "invalid-query" });
        outcomes.add(page.rows?.length);
      }
    }
    assert.includeMembers([...outcomes], [undefined, 0, 6]);
  },
};
