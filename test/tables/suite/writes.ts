import { assert } from "chai";
import { pack, unpack } from "msgpackr";
import { all, gate, issue, refused, storedIssues, upTo, values } from "./kit.js";

const key = (id) => ({ project: 1, id });
const increment = (row) => ({ ...row, count: row.count + 1 });

export const writes = {
  async "insert, put, update, delete and get"({ open, contents }) {
    const { Issues } = await open("tracker");
    const row = issue(1, { title: "not declared", labels: ["bug"] });
    await Issues.insert(row);
    await refused(Issues.insert(issue(1)), {
      name: "TableError",
      code: "row-exists",
      table: "Issues",
      index: null,
      key: key(1),
    });
    assert.deepEqual(await Issues.get(key(1)), row);
    assert.deepEqual(await Issues.by.slug.get({ project: 1, slug: "SLUG-1" }), row);
    assert.isUndefined(Issues.by.recent.get);

    const closed = { ...row, status: "closed", slug: "done" };
    assert.deepEqual(await Issues.update(key(1), (old) => ({ ...old, status: "closed", slug: "done" })), closed);
    assert.deepEqual(await contents(), storedIssues([closed]));
    assert.isUndefined(await Issues.by.slug.get({ project: 1, slug: "slug-1" }));
    assert.isUndefined(await Issues.update(key(2), () => assert.fail("there is no row")));
    await refused(
      Issues.update(key(1), (old) => ({ ...old, id: 2 })),
      { name: "KeyError" },
      "cannot change the key",
    );
    await refused(
      Issues.update(key(1), async (old) => old),
      { name: "KeyError" },
      "use a transaction",
    );
    await refused(
      Issues.update(key(1), () => undefined),
      { code: "invalid-argument" },
    );

    assert.deepEqual([await Issues.delete(key(1)), await Issues.delete(key(1))], [true, false]);
    assert.isUndefined(await Issues.get(key(1)));
    assert.deepEqual(await contents(), []);
  },

  async "a bad row is refused whole, with the table and the field named"({ open, contents }) {
    const { Issues } = await open("tracker");
    for (const [fields, column] of [
      [{ status: "lost" }, "status"],
      [{ labels: ["a", 5] }, "labels"],
      [{ author: {} }, "author.id"],
      [{ assignee: 5, status: "closed" }, "assignee"],
    ]) {
      await refused(Issues.put(issue(1, fields)), { name: "KeyError", code: "invalid-value", index: "Issues", column });
    }
    await refused(Issues.get({ project: 1 }), { name: "KeyError", column: "id" });
    assert.deepEqual(await contents(), []);
  },

  async "a row is taken as it is at the call, and one that is changed in place keeps its entries right"({
    open,
    contents,
  }) {
    const { Issues, Comments } = await open("tracker");
    const row = issue(1, { labels: ["a"] });
    const stored = Issues.put(row);
    row.labels.push("later");
    await stored;
    await Issues.update(key(1), (old) => Object.assign(old, { status: "blocked" }));
    assert.deepEqual(await contents(), storedIssues([issue(1, { labels: ["a"], status: "blocked" })]));

    const comment = { issue: 1, at: new Date(0), body: Uint8Array.of(1, 2) };
    await Comments.put(comment);
    await Comments.update(comment, (old) => ({ ...old, body: old.body.fill(9) }));
    assert.deepEqual([...(await Comments.get(comment)).body], [9, 9]);
  },

  async "values that lose a field are refused"({ store, modules, contents }) {
    const json = {
      encode: (row) => new TextEncoder().encode(JSON.stringify(row)),
      decode: (bytes) => JSON.parse(new TextDecoder().decode(bytes)),
    };
    const db = await modules.tracker.openTables(store, { values: json });
    await refused(db.Issues.put(issue(1)), { code: "lossy-values", table: "Issues", key: key(1) }, "updatedAt");
    await refused(db.Counters.put({ name: "a", count: 1, big: 1n }), { code: "lossy-values" }, "BigInt");
    assert.deepEqual(await contents(), []);
    await db.Counters.put({ name: "a", count: 1 });
    assert.deepEqual(await db.Counters.get({ name: "a" }), { name: "a", count: 1 });
  },

  async "an encoder may use its buffer again"({ store, modules, contents }) {
    const buffer = new Uint8Array(1000);
    const encode = (row) => {
      const bytes = pack(row);
      buffer.set(bytes);
      return buffer.subarray(0, bytes.length);
    };
    const db = await modules.tracker.openTables(store, { values: { encode, decode: unpack } });
    await db.Issues.putMany([issue(1), issue(2)]);
    assert.deepEqual(await contents(), storedIssues([issue(1), issue(2)]));
  },

  async "openTables, migrate and verify name a wrong argument"({ store, modules, open }) {
    const { openTables } = modules.first;
    await refused(openTables({}, { values }), { code: "invalid-argument" }, "a store");
    await refused(openTables(store, { values: undefined }), { code: "invalid-argument" }, "{ values: {");
    await refused(openTables(store, { values: { encode: pack } }), { code: "invalid-argument" }, "decode");
    const db = await open("first");
    await refused(db.verify({ repiar: true }), { code: "invalid-argument" }, "no option repiar");
    await refused(db.migrate({ onProgress: 1 }), { code: "invalid-argument" }, "onProgress");
    await refused(db.People.deleteMany(), { code: "invalid-argument" }, "{} for all rows");
    await refused(db.People.putMany({ id: 1 }), { code: "invalid-argument" }, "iterable");
  },

  async "a hundred concurrent updates of one counter lose none"({ open }) {
    const { Counters } = await open("tracker");
    await Counters.put({ name: "hits", count: 0 });
    const results = await Promise.all(upTo(100).map(() => Counters.update({ name: "hits" }, increment)));
    assert.sameMembers(
      results.map(({ count }) => count - 1),
      upTo(100),
    );
    assert.equal((await Counters.get({ name: "hits" })).count, 100);
  },

  async "nor do transactions that loop beside updates, on two connections"({ open, store }) {
    const [one, other] = [await open("tracker"), await open("tracker", { ...store })];
    await one.Counters.put({ name: "hits", count: 0 });
    const loop = async (step) => {
      for (const _ of upTo(10)) await step();
    };
    const inTransaction = (db) =>
      db.transaction(async (tx) => tx.Counters.put(increment(await tx.Counters.get({ name: "hits" }))));
    const steps = [one, other].flatMap((db) => [
      () => inTransaction(db),
      () => db.Counters.update({ name: "hits" }, increment),
    ]);
    await Promise.all([...steps, ...steps].map(loop));
    assert.equal((await one.Counters.get({ name: "hits" })).count, 80);
  },

  async "of ten concurrent claims to one unique value, one wins"({ open, contents }) {
    const { Issues } = await open("tracker");
    const rows = upTo(10).map((id) => issue(id, { slug: id % 2 ? "straße" : "STRASSE" }));
    const results = await Promise.allSettled(rows.map((row) => Issues.insert(row)));
    const winners = rows.filter((_, at) => results[at].status === "fulfilled");
    assert.lengthOf(winners, 1);
    for (const [id, { reason }] of results.entries()) {
      if (reason)
        assert.deepInclude(reason, { code: "unique-violation", table: "Issues", index: "slug", key: key(id) });
    }
    assert.deepEqual(await contents(), storedIssues(winners));
  },

  async "two rows swap unique values in a transaction, which sees its own writes"({ open, contents }) {
    const db = await open("tracker");
    await db.Issues.putMany([issue(1), issue(2)]);
    const result = await db.transaction(async (tx) => {
      await tx.Issues.update(key(1), (row) => ({ ...row, slug: "slug-2" }));
      assert.isUndefined(await tx.Issues.by.slug.get({ project: 1, slug: "slug-1" }));
      await tx.Issues.update(key(2), (row) => ({ ...row, slug: "slug-1" }));
      assert.equal((await db.Issues.get(key(1))).slug, "slug-1");
      return [(await tx.Issues.get(key(1))).slug, (await tx.Issues.by.slug.get({ project: 1, slug: "slug-1" })).id];
    });
    assert.deepEqual(result, ["slug-2", 2]);
    assert.deepEqual(await contents(), storedIssues([issue(1, { slug: "slug-2" }), issue(2, { slug: "slug-1" })]));
  },

  async "a throw or a refusal rolls back all tables, but not the calls on db"({ open, contents }) {
    const db = await open("tracker");
    await db.Issues.put(issue(1));
    const comment = { issue: 1, at: new Date(0) };
    const failing = db.transaction(async (tx) => {
      await tx.Comments.insert(comment);
      await tx.Issues.delete(key(1));
      await db.Issues.put(issue(2));
      throw new RangeError("no");
    });
    await refused(failing, { name: "RangeError" });
    const twice = db.transaction((tx) =>
      Promise.all([tx.Comments.insert(comment), tx.Issues.insert(issue(3, { slug: "slug-1" }))]),
    );
    await refused(twice, { code: "unique-violation" }, "which the row { project: 1, id: 1 } has");
    assert.deepEqual(await contents(), storedIssues([issue(1), issue(2)]));
  },

  async "a transaction runs again if what it read has changed, and its throw then does not count"({ open }) {
    const db = await open("tracker");
    await db.Counters.put({ name: "a", count: 0 });
    const seen = [];
    const result = await db.transaction(async (tx) => {
      const { count } = await tx.Counters.get({ name: "a" });
      if (seen.push(count) < 4) await db.Counters.update({ name: "a" }, increment);
      if (count === 0) throw new Error("from a stale read");
      if (count !== 1) await tx.Counters.put({ name: "b", count });
      return count;
    });
    assert.deepEqual([seen, result, await db.Counters.get({ name: "b" })], [[0, 1, 2, 3], 3, { name: "b", count: 3 }]);
  },

  async "two transactions cannot each rely on a row that the other inserts being absent"({ open }) {
    const db = await open("tracker");
    const gates = [gate(), gate()];
    const insertUnless = (at) =>
      db.transaction(async (tx) => {
        const other = await tx.Counters.get({ name: `${1 - at}` });
        gates[at].open();
        await gates[1 - at].opened;
        if (!other) await tx.Counters.insert({ name: `${at}`, count: 0 });
      });
    await Promise.all([insertUnless(0), insertUnless(1)]);
    assert.equal(await db.Counters.count(), 1);
  },

  async "a call on tx that was not awaited counts, and one after the end is refused"({ open }) {
    const db = await open("tracker");
    const leaked = await db.transaction((tx) => {
      tx.Counters.put({ name: "a", count: 1 });
      return tx;
    });
    assert.equal(await db.Counters.count(), 1);
    await refused(leaked.Counters.delete({ name: "a" }), { name: "KeyError" }, "it has ended");
  },

  async "a commit whose outcome is unknown is never run again"({ open, store, paced }) {
    await open("tracker");
    const cause = new Error("the reply was lost");
    const commit = async (...args) => ((await store.commit(...args)) === "committed" ? { unknown: cause } : "conflict");
    const db = await open("tracker", paced(10, { commit }));
    await refused(db.Counters.put({ name: "a", count: 0 }), { code: "outcome-unknown", table: "Counters", cause });
    await refused(db.Counters.update({ name: "a" }, increment), { code: "outcome-unknown" });
    assert.equal((await db.Counters.get({ name: "a" })).count, 1);
  },

  async "putMany takes any iterable, the last of one key counts, and deleteMany counts"({ open, contents, paced }) {
    const { Issues } = await open("tracker", paced(16));
    const rows = upTo(90).map((id) => issue(id, { project: id % 3, labels: ["a", `${id % 4}`] }));
    async function* twice() {
      for (const row of rows) yield* [{ ...row, slug: "draft", labels: ["gone"] }, row];
    }
    assert.equal(await Issues.putMany(twice()), 180);
    assert.deepEqual(await contents(), storedIssues(rows));
    assert.equal(await Issues.deleteMany({ project: { in: [0, 2] }, id: { gte: 6 } }), 56);
    assert.deepEqual(await contents(), storedIssues(rows.filter(({ project, id }) => project === 1 || id < 6)));
    assert.equal(await Issues.deleteMany({}), 34);
    assert.deepEqual(await contents(), []);
  },

  async "after an error of putMany, just the rows before it are stored"({ open, contents }) {
    const { Issues } = await open("tracker");
    const rows = upTo(70).map((id) => issue(id));
    await refused(
      Issues.putMany([...rows.slice(0, 5), issue(5, { status: 1 }), ...rows]),
      { name: "KeyError", row: 5 },
      "rows[5]: ",
    );
    assert.deepEqual(await contents(), storedIssues(rows.slice(0, 5)));
    await refused(Issues.putMany([...rows, issue(99, { slug: "slug-8" }), issue(100)]), {
      code: "unique-violation",
      row: 70,
      key: key(99),
    });
    assert.deepEqual(await contents(), storedIssues(rows));
  },

  async "what is past the store's limits is too-large, and nothing is written"({ open, contents, traits }) {
    const db = await open("tracker");
    for (const fields of traits.tooLarge ?? []) {
      await refused(db.Issues.put(issue(1, fields)), { code: "too-large", table: "Issues", key: key(1) });
    }
    if (traits.mostRows) {
      const many = db.transaction((tx) => Promise.all(upTo(traits.mostRows + 1).map((id) => tx.Issues.put(issue(id)))));
      await refused(many, { code: "too-large" });
    }
    const long = "x".repeat(5000);
    assert.isUndefined(await db.Issues.by.slug.get({ project: 1, slug: long }));
    assert.deepEqual(await all(db.Issues.by.label.scan({ label: { gte: long, lt: `${long}y` } })), []);
    assert.deepEqual(await contents(), []);
  },
};
