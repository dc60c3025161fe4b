// Two versions of a schema, open at once on one store.
import { assert } from "chai";
import { all, issue, issueEntries, peopleEntries, person, refused, storedIssues, upTo } from "./kit.js";

const PEOPLE = upTo(30).map((id) => person(id));

async function withPeople(open) {
  const first = await open("first");
  await first.People.putMany(PEOPLE);
  return first;
}

const NOT_BUILT = { name: "TableError", code: "index-not-built", table: "People" };
const OUTDATED = { name: "TableError", code: "schema-outdated", table: "People" };

/** Runs `migrate` until it has filled its first batch. */
async function beginMigrating(db) {
  const controller = new AbortController();
  await refused(db.migrate({ signal: controller.signal, onProgress: () => controller.abort() }), {
    name: "AbortError",
  });
}

export const upkeep = {
  async "opening a table that has no rows builds its indexes"({ open, entries }) {
    await open("first");
    const { People } = await open("added");
    await People.put(person(1));
    assert.deepEqual(await People.by.email.get(person(1)), person(1));
    assert.deepEqual(await entries(), peopleEntries([person(1)], "name", "role", "email"));
  },

  async "several programs may open a new store at once"({ open }) {
    const programs = await Promise.all(upTo(3).map(() => open("first")));
    for (const [id, { People }] of programs.entries()) await People.put(person(id));
    assert.deepEqual(await programs[0].verify(), { rows: 3, missing: 0, stray: 0 });
  },

  async "rows that were stored without a record get their indexes from migrate"({ open, plant }) {
    await withPeople(open);
    await plant("ff01");
    const db = await open("first");
    await refused(db.People.by.name.count(), NOT_BUILT);
    await db.migrate();
    assert.equal(await db.People.by.name.count(), 30);
  },

  async "an added index refuses queries, and has no entries written, until migrate takes it up"({ open, entries }) {
    const first = await withPeople(open);
    const added = await open("added");
    const { email } = added.People.by;
    const calls = [
      () => email.page(),
      () => all(email.scan()),
      () => email.count(),
      () => all(email.distinct()),
      () => email.get(person(1)),
    ];
    calls.push(
      () => added.transaction((tx) => tx.People.by.email.get(person(1))),
      () => added.verify(),
    );
    for (const call of calls) await refused(call, { ...NOT_BUILT, index: "email" }, "migrate");
    await added.People.put(person(30));
    await first.People.put(person(31));
    const rows = [...PEOPLE, person(30), person(31)];
    assert.deepEqual(await entries(), peopleEntries(rows, "name", "role"));

    const progress = [];
    await added.migrate({ onProgress: (step) => progress.push(step) });
    assert.deepEqual(progress.at(-1), { table: "People", indexes: ["email"], rows: 32 });
    assert.deepEqual(await entries(), peopleEntries(rows, "name", "role", "email"));
    assert.equal(await email.count(), 32);
  },

  async "from the mark on, a program that does not know the index is refused writes, and can still read"({
    open,
    paced,
  }) {
    const first = await withPeople(open);
    await beginMigrating(await open("added", paced(4)));
    for (const old of [first, await open("first")]) {
      const { People } = old;
      const writes = [
        People.put(person(1, { name: "x" })),
        People.delete(person(1)),
        People.putMany([person(40)]),
        People.deleteMany({}),
        old.verify(),
      ];
      await Promise.all(writes.map((write) => refused(write, OUTDATED, "email = 4")));
      await old.migrate();
      assert.deepEqual(await all(People.scan()), PEOPLE);
      assert.equal(await People.by.name.count(), 30);
    }
  },

  async "a write that began before the mark does not slip past it"({ open }) {
    const first = await withPeople(open);
    const added = await open("added");
    const slow = first.transaction(async (tx) => {
      await tx.People.put(person(40));
      await added.migrate();
    });
    await refused(slow, OUTDATED);
  },

  async "migrate clears the range, and fills it in batches beside live writes"({ open, store, paced, plant, entries }) {
    await withPeople(open);
    for (const left of upTo(9)) await plant(`04246${left}00`, "011802");
    const live = await open("added");
    const rows = new Map(PEOPLE.map((row) => [row.id, row]));
    let turn = 0;
    // Just before a commit of the migration, rows change behind it, within its batch and ahead of it.
    const commit = async (reads, writes) => {
      if (writes.length > 0 && ++turn % 3 !== 0 && turn < 40) {
        const [changed, deleted] = [person((turn * 7) % 35, { email: `new${turn}` }), (turn * 11) % 35];
        await live.People.put(changed);
        await live.People.delete({ id: deleted });
        rows.set(changed.id, changed).delete(deleted);
      }
      return store.commit(reads, writes);
    };
    await (await open("added", paced(4, { commit }))).migrate();
    assert.isAbove(turn, 10);
    assert.deepEqual(await entries(), peopleEntries([...rows.values()], "name", "role", "email"));
  },

  async "migrate resumes where it stopped, two may run at once, and with nothing to do it reads no row"({
    open,
    paced,
    entries,
    lines,
  }) {
    await withPeople(open);
    const added = await open("added", paced(4));
    await beginMigrating(added);
    await refused(added.People.by.email.count(), NOT_BUILT, "still being built");
    const done = [0, 0];
    const other = await open("added", paced(3));
    await Promise.all(
      [added, other].map((db, at) => db.migrate({ onProgress: ({ rows }) => done.splice(at, 1, rows) })),
    );
    assert.equal(done[0] + done[1], 26);
    assert.deepEqual(await entries(), peopleEntries(PEOPLE, "name", "role", "email"));

    const before = await lines();
    await (await open("added", paced(4, { scan: () => assert.fail("no scan is needed") }))).migrate();
    assert.deepEqual(await lines(), before);
  },

  async "migrate names a duplicate, and resumes once it is mended"({ open, entries }) {
    const first = await withPeople(open);
    await first.People.put(person(20, { email: person(3).email }));
    const added = await open("added");
    await refused(
      added.migrate(),
      { code: "unique-violation", index: "email", key: { id: 20 } },
      "the row { id: 3 } has",
    );
    // The entry of row 3 has to outlive this.
    await added.People.put(person(20));
    await added.migrate();
    assert.deepEqual(await entries(), peopleEntries(PEOPLE, "name", "role", "email"));
  },

  async "migrate names an unfit row, and resumes once it is mended"({ open }) {
    const first = await open("first");
    await first.People.putMany(PEOPLE.map((row) => (row.id === 17 ? row : { ...row, age: row.id })));
    const aged = await open("aged");
    await refused(aged.migrate(), { name: "KeyError", index: "People", column: "age", key: { id: 17 } }, "{ id: 17 }");
    await aged.People.update({ id: 17 }, (row) => ({ ...row, age: 17 }));
    await aged.migrate();
    assert.deepEqual(await all(aged.People.by.age.distinct()), upTo(30));
  },

  async "a changed index is not left behind by either version"({ open, entries }) {
    const first = await withPeople(open);
    const changed = await open("changed");
    await refused(changed.People.by.name.page(), NOT_BUILT);
    assert.equal(await first.People.by.name.count(), 30);
    await changed.People.put(person(30));
    await refused(first.People.by.name.page(), NOT_BUILT, "retired");
    await first.People.put(person(31));

    await changed.migrate();
    assert.deepEqual(await entries(), peopleEntries([...PEOPLE, person(30), person(31)], "name desc", "role"));
    await refused(first.People.put(person(32)), OUTDATED, "a later definition");
    await refused(first.People.by.name.page(), NOT_BUILT);
    // An old deployment that starts again must not take the index back.
    await refused((await open("first")).migrate(), OUTDATED);
    assert.equal(await changed.People.by.name.count(), 32);
  },

  async "a program that reserves an index marks it not built with its first write, and its migrate clears it"({
    open,
    entries,
  }) {
    const first = await withPeople(open);
    const reserving = await open("reserving");
    assert.equal(await first.People.by.name.count(), 30);
    await reserving.People.delete({ id: 0 });
    await refused(first.People.by.name.count(), NOT_BUILT);
    await reserving.migrate();
    assert.deepEqual(await entries(), peopleEntries(PEOPLE.slice(1), "role"));
    await first.migrate();
    assert.deepEqual(await entries(), peopleEntries(PEOPLE.slice(1), "name", "role"));
  },

  async "a scan does not go on over an index that was retired and built anew"({ open }) {
    const first = await open("first");
    await first.People.putMany(upTo(50).map((id) => person(id)));
    const scan = first.People.by.name.scan();
    await scan.next();
    await (await open("reserving")).migrate();
    await first.migrate();
    await refused(all(scan), NOT_BUILT, "built anew");
  },

  async "a query that begins after another program has built its index anew gives every row"({ open, store }) {
    const [first, other] = [await open("first"), await open("first", { ...store })];
    await first.People.putMany(upTo(50).map((id) => person(id)));
    const expected = await first.People.by.name.all({}, { offset: 2 });
    await (await open("reserving", { ...store })).migrate();
    // The entries are read while there are none, and the record once they are all back.
    let rebuilding: Promise<void> | undefined;
    const scan = async (range) => {
      const found = await store.scan(range);
      if (range.gte[0] === 2) rebuilding ??= other.migrate();
      await rebuilding;
      return found;
    };
    await other.migrate();
    const slow = await open("first", { ...store, scan });
    await slow.People.by.name.count({ name: "none" });
    await (await open("reserving", { ...store })).migrate();
    rebuilding = undefined;
    assert.deepEqual(await slow.People.by.name.all({}, { offset: 2 }), expected);
  },

  async "migrate deletes no row, even of a reserved table"({ open, contents, entries }) {
    await withPeople(open);
    await (await open("dropped")).migrate();
    assert.deepEqual(await entries(), []);
    assert.lengthOf(await contents(), 30);
  },

  async "a number that another table has in the store is refused"({ open, contents }) {
    await withPeople(open);
    const before = await contents();
    await refused(open("colliding"), { code: "schema-outdated" }, "number 1 belongs to table People");
    await refused(open("squatting"), { code: "schema-outdated" }, "number 2 belongs to index People.name");
    assert.deepEqual(await contents(), before);
  },

  async "safe edits do not change a definition, but a member's new number does"({ open }) {
    const first = await withPeople(open);
    const widened = await open("widened");
    await widened.People.put(person(30, { name: null, role: "owner" }));
    await first.People.put(person(31));
    assert.equal(await widened.People.by.called.count(), 32);
    assert.deepEqual(await widened.verify(), { rows: 32, missing: 0, stray: 0 });
    await refused((await open("renumbered")).People.by.role.count(), NOT_BUILT);

    // The older program cannot read that row's entries, and must not take them for strays.
    await refused(first.verify({ repair: true }), { name: "KeyError", key: { id: 30 } });
    await refused(all(first.People.by.role.scan()), { name: "KeyError", key: { id: 30 } });
    await first.People.delete({ id: 30 });
    assert.deepEqual(await widened.verify(), { rows: 31, missing: 0, stray: 0 });
  },

  async "a changed primary key is refused"({ open }) {
    await withPeople(open);
    await refused(open("rekeyed"), OUTDATED, "the primary key cannot change");
  },

  async "an unknown or damaged record is refused, never overwritten"({ open, plant, lines }) {
    const first = await withPeople(open);
    for (const [record, problem] of [
      ["037b7d", "version 3"],
      ["027b7d", "damaged"],
      ["017b7d", "damaged"],
      ["017b", "damaged"],
      ["", "damaged"],
    ]) {
      await plant("ff01", record);
      const before = await lines();
      const { People } = first;
      const calls = [
        open("first"),
        People.put(person(1, { name: "x" })),
        People.page(),
        People.by.name.page(),
        first.migrate(),
        first.verify(),
      ];
      await Promise.all(calls.map((call) => refused(call, OUTDATED, problem)));
      assert.deepEqual(await lines(), before);
    }
  },

  async "a stored row that no longer fits can be read, replaced and deleted, and leaves no entry"({
    open,
    plant,
    entries,
  }) {
    const first = await open("first");
    const rows = upTo(6).map((id) => person(id, { name: "too long", role: id % 2 ? "guest" : "admin" }));
    await first.People.putMany(rows);
    await plant("011808", "c1c1");
    const { People } = await open("narrowed");
    assert.deepEqual(await People.get({ id: 1 }), rows[1]);
    await refused(People.get({ id: 4 }), { name: "KeyError", key: { id: 4 } }, "values.decode threw");
    await People.put(person(0, { age: 1 }));
    await People.update({ id: 1 }, () => person(1, { age: 1 }));
    await People.delete({ id: 2 });
    await People.deleteMany({ id: { in: [3, 4] } });
    assert.deepEqual(await entries(), peopleEntries([person(0), person(1), rows[5]], "name", "role"));
  },

  async "a scan by an index names the row that it cannot read, among others that it can"({ open, plant }) {
    const { People } = await open("first");
    await People.putMany(upTo(6).map((id) => person(id, { name: id === 2 ? "n2 too long" : `n${id}` })));
    const narrowed = await open("narrowed");
    await refused(all(narrowed.People.by.name.scan()), { name: "KeyError", key: { id: 2 } }, "name");
    await plant("011808", "c1c1");
    await refused(all(People.by.name.scan()), { name: "KeyError", key: { id: 4 } }, "values.decode threw");
  },

  async "pages give each row once where stray and damaged entries lie between them"({ open, plant }) {
    const { People } = await open("first");
    const rows = upTo(5).map((id) => person(id));
    await People.putMany(rows);
    const keysOf = (people) => peopleEntries(people, "name").map((entry) => entry.trim());
    const cutShort = keysOf(rows.slice(1, 3)).flatMap((key) => [2, 4, 6].map((cut) => key.slice(0, -cut)));
    const strays = keysOf([person(8), person(10), person(0, { name: "n3" })]);
    for (const key of [...cutShort, ...strays]) await plant(key, "");
    for (const reverse of [false, true]) {
      for (const limit of [1, 2, 3]) {
        const pages = [await People.by.name.page({}, { reverse, limit })];
        while (pages.at(-1).cursor && pages.length <= rows.length)
          pages.push(await People.by.name.page({}, { reverse, limit, cursor: pages.at(-1).cursor }));
        assert.deepEqual(
          pages.flatMap((page) => page.rows),
          reverse ? rows.toReversed() : rows,
        );
        assert.lengthOf(pages, Math.ceil(rows.length / limit));
      }
    }
  },

  async "verify finds what was removed or planted, and repair mends it beside live writes"({
    open,
    plant,
    contents,
    paced,
  }) {
    const db = await open("tracker", paced(3));
    const rows = upTo(20).map((id) => issue(id, { labels: ["a", "b"] }));
    await db.Issues.putMany(rows);
    const entriesOf = (row) => issueEntries(row).map((entry) => entry.split(" ").slice(1));
    for (const [key] of entriesOf(rows[1])) await plant(key);
    for (const [key, value] of entriesOf(issue(77))) await plant(key, value);
    const [[recent], [slug]] = entriesOf(rows[2]);
    await plant(recent, "01");
    await plant(slug, entriesOf(rows[3])[1][1]);
    await plant(entriesOf({ ...rows[4], status: "closed" })[0][0], "");
    for (const garbage of ["02", "0228282828", "06ee", "03fe"]) await plant(garbage, "");

    const damaged = await contents();
    const report = { rows: 20, missing: 5 + 2, stray: 3 + 2 + 1 + 4 };
    assert.deepEqual(await db.verify(), report);
    assert.deepEqual(await contents(), damaged);
    assert.deepEqual(await all(db.Issues.by.recent.scan({ project: 1, status: "closed" })), []);
    assert.isUndefined(await db.Issues.by.slug.get({ project: 1, slug: "slug-2" }));

    let isDone = false;
    const write = async () => {
      for (let turn = 0; !isDone; turn++) {
        const id = 10 + (turn % 10);
        rows[id] = issue(id, { slug: `turn-${turn}`, labels: [`${turn}`] });
        await db.Issues.put(rows[id]);
        // On a store that answers at once, nothing else would get a turn.
        await new Promise((resolve) => setTimeout(resolve));
      }
    };
    const writing = write();
    const repaired = await db.verify({ repair: true }).finally(() => {
      isDone = true;
    });
    await writing;
    assert.deepEqual(repaired, report);
    assert.deepEqual(await contents(), storedIssues(rows));
  },
};
