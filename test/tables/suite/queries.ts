import { assert } from "chai";
import fc from "fast-check";
import { all, issue, refused, SEED, STATUSES, upTo } from "./kit.js";

export const queries = {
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
