// What goes wrong between two schemas must cost no row, and leave the release that is running able to write.
import { assert } from "chai";
import { pack } from "msgpackr";
import { all, gate, hex, peopleEntries, person, refused, upTo } from "./kit.js";

const PEOPLE = upTo(12).map((id) => person(id));

const recordAt = async (lines, key) =>
  JSON.parse(
    (await lines())
      .find((line) => line.startsWith(`${key} `))
      .slice(key.length + 3)
      .replace(/\w\w/g, (pair) => String.fromCharCode(Number.parseInt(pair, 16))),
  );

export const failures = {
  async "of two schemas that take one number at the same time, one is refused"({ open, store, paced, lines, plant }) {
    // Each side is stopped just before the commit that takes the number: its first for a table, its second for an index.
    for (const [rival, itsCommit, ownCommit] of [
      ["squatting", 1, 2],
      ["colliding", 2, 1],
      ["sharingIndex", 2, 2],
    ]) {
      const gates = [gate(), gate()];
      const racing = (side, commits) => {
        const commit = async (reads, writes) => {
          if (writes.length > 0 && --commits === 0) {
            gates[side].open();
            await gates[1 - side].opened;
          }
          return store.commit(reads, writes);
        };
        return paced(10, { commit });
      };
      const opened = [open(rival, racing(0, itsCommit)), open("first", racing(1, ownCommit))];
      // A conflict over the count of claims may bring one side to its commit early, and so to its end.
      for (const [side, one] of opened.entries()) one.then(gates[side].open, gates[side].open);
      const codes = (await Promise.allSettled(opened)).map(({ reason }) => reason?.code ?? "opened");
      assert.sameMembers(codes, ["opened", "schema-outdated"], rival);
      for (const line of await lines()) await plant(line.split(" ")[0]);
    }
  },

  async "where two tables already share a number, nothing is repaired or cleared"({ open, plant, lines, contents }) {
    await (await open("squatting")).Other.put({ id: 1 });
    const record = (await lines()).find((line) => line.startsWith("ff02 "));
    await plant("ff02");
    const first = await open("first");
    await plant(...record.split(" "));
    await (await open("squatting")).Other.put({ id: 1 });
    const before = await contents();
    assert.lengthOf(before, 1);
    const shared = [{ code: "schema-outdated" }, "number 2 belongs to table Other"];
    await refused(first.verify({ repair: true }), ...shared);
    await refused((await open("reserving")).migrate(), ...shared);
    assert.deepEqual(await contents(), before);
  },

  async "a migrate that meets a duplicate takes its mark back"({ open, paced, entries, lines }) {
    const first = await open("first");
    await first.People.putMany([...PEOPLE, person(20, { email: person(3).email })]);
    const added = await open("added", paced(3));
    await refused(added.migrate(), { code: "unique-violation", key: { id: 20 } });
    assert.deepEqual(
      (await recordAt(lines, "ff01")).indexes.map(({ number }) => number),
      [2, 3],
    );
    await first.People.put(person(20));
    assert.deepEqual(await entries(), peopleEntries([...PEOPLE, person(20)], "name", "role"));
    await refused(added.People.by.email.count(), { code: "index-not-built" });
    await added.migrate();
    assert.deepEqual(await entries(), peopleEntries([...PEOPLE, person(20)], "name", "role", "email"));
  },

  async "so does one that meets an unfit row, or an entry that the store cannot hold"({ open, store, paced }) {
    const first = await open("first");
    await first.People.putMany(PEOPLE);
    await refused((await open("aged")).migrate(), { name: "KeyError", column: "age" });
    await first.People.put(person(5, { email: "x".repeat(99) }));

    const commit = (reads, writes) =>
      [...writes].some(({ key }) => key.length > 99) ? { tooLarge: "99" } : store.commit(reads, writes);
    await refused((await open("added", paced(4, { commit }))).migrate(), { code: "too-large", key: { id: 5 } });
    await first.People.put(person(5));
    assert.deepEqual(await first.verify(), { rows: 12, missing: 0, stray: 0 });
  },

  async "a failure in a later table gives the earlier ones back too, after an interruption as well"({ open }) {
    const running = await open("pair");
    await running.People.putMany(PEOPLE);
    await running.Teams.putMany([1, 2].map((id) => ({ id, name: "twins" })));
    const next = await open("pairAdded");
    const controller = new AbortController();
    const onProgress = ({ rows }) => rows === PEOPLE.length && controller.abort();
    await refused(next.migrate({ signal: controller.signal, onProgress }), { name: "AbortError" });
    await refused(next.migrate(), { code: "unique-violation", table: "Teams" });

    await running.People.put(person(12));
    await running.Teams.delete({ id: 2 });
    // The index that the next release drops is still in service.
    assert.equal(await running.People.by.name.count(), 13);
    assert.deepEqual(await running.verify(), { rows: 14, missing: 0, stray: 0 });
    await next.migrate();
    assert.deepEqual(await next.verify(), { rows: 14, missing: 0, stray: 0 });
  },

  async "after a redefined index has failed, the running release writes, and can build its own again"({
    open,
    entries,
  }) {
    const first = await open("first");
    await first.People.putMany(PEOPLE);
    await refused((await open("madeUnique")).migrate(), { code: "unique-violation", index: "name" });
    await first.People.delete({ id: 0 });
    await first.migrate();
    assert.deepEqual(await entries(), peopleEntries(PEOPLE.slice(1), "name", "role"));
  },

  async "a list is refused where an object is declared"({ open, modules, contents }) {
    const db = await open("nested");
    const { Orders } = db;
    await Orders.put({ id: 0, items: { sku: ["a"] } });
    const before = await contents();
    for (const [items, column] of [
      [[{ sku: "a" }], "items.sku"],
      [[], "items.sku"],
      [new Set([{ sku: "a" }]), "items.sku"],
      [new Map([["sku", ["a"]]]), "items.sku"],
      [{ box: [{ size: 1 }] }, "items.box.size"],
    ]) {
      const row = { id: 0, items };
      for (const write of [
        () => Orders.put(row),
        () => Orders.putMany([row]),
        () => Orders.update(row, () => row),
        () => db.transaction((tx) => tx.Orders.put(row)),
        () => modules.nested.Orders.changes(undefined, row),
      ])
        await refused(write, { name: "KeyError", column }, "expected an object around");
    }
    await refused(Orders.put([{ id: 1 }]), { code: "invalid-argument" }, "a row");
    assert.deepEqual(await contents(), before);
  },

  async "a stored row with such a list is still read and replaced, and verify names it"({ open, plant, contents }) {
    const db = await open("nested");
    const row = { id: 1, items: [{ sku: "a" }] };
    await db.Orders.put({ id: 1 });
    await plant("011802", hex(pack(row)));
    assert.deepEqual([await db.Orders.get(row), await all(db.Orders.by.newest.scan())], [row, [row]]);
    await refused(db.verify(), { name: "KeyError", key: { id: 1 } }, "around sku, got a list");
    await db.Orders.update(row, ({ id, items }) => ({ id, items: { sku: items.map(({ sku }) => sku) } }));
    assert.equal(await db.Orders.by.sku.count({ sku: "a" }), 1);
    await db.Orders.delete(row);
    assert.deepEqual(await contents(), []);
  },
};
