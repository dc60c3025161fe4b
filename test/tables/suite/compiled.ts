// The parts of compiled rows that depend on a store's commits.
import { assert } from "chai";
import { all, gate, idsOf, person, refused, upTo } from "./kit.js";

const OUTDATED = { code: "schema-outdated" };

const customer = (at) => ({ email: `${at}@example.invalid`, fullName: `${at}` });

/** A program of its own: it shares neither a queue nor a counter with any other. */
const another = ({ modules, store }) => modules.shop.openTables({ ...store });

export const compiled = {
  async "compiled rows are stored as the format says, and come back whole"(kit) {
    const { Customers, Orders, verify } = await another(kit);
    const ada = await Customers.insert({ email: "Ada", fullName: "é", address: { city: "x" }, settings: { a: [1.5] } });
    assert.deepEqual(await kit.contents(), [
      "011802 a501634164610262c3a9030104a100617805a1616181fb3ff8000000000000",
      "022461646100 011802",
    ]);
    const order = await Orders.insert({ customer: ada.id, items: [{ sku: "tea", price: "4.5" }] });
    assert.deepEqual(order.items, [{ sku: "tea", quantity: 1, price: "4.50" }]);
    assert.deepEqual([await Customers.by.email.get({ email: "ADA" }), await all(Orders.by.sku.scan())], [ada, [order]]);
    assert.deepEqual(await verify(), { rows: 2, missing: 0, stray: 0 });
  },

  async "auto counts from 1, above what rows bring along, and never gives a number again"(kit) {
    const db = await another(kit);
    const { Customers } = db;
    assert.deepEqual(idsOf(await Promise.all(upTo(3).map((at) => Customers.insert(customer(at))))), [1, 2, 3]);
    await Customers.putMany([customer(3), { ...customer(4), id: 10 }, customer(5), { ...customer(6), id: -1 }]);
    assert.deepEqual(idsOf(await all(Customers.scan())), [-1, 1, 2, 3, 4, 10, 11]);
    await Customers.deleteMany({});
    assert.equal((await (await another(kit)).Customers.put(customer(7))).id, 12);
    const rolledBack = db.transaction(async (tx) => Promise.reject(await tx.Customers.insert(customer(8))));
    await refused(rolledBack, { id: 13 });
    await refused(Customers.insert({ ...customer(7), id: 500 }), { code: "unique-violation" });
    assert.equal((await Customers.insert(customer(8))).id, 14);
  },

  async "programs that insert at once never get the same number"(kit) {
    const dbs = [await another(kit), await another(kit), await another(kit)];
    const inserts = dbs.map(async (db, program) => {
      const rows = [];
      for (const at of upTo(6).map((turn) => 10 * turn + program)) {
        const insert = (calls) => calls.Customers.insert(customer(at));
        rows.push(await (at % 20 < 10 ? insert(db) : db.transaction(insert)));
      }
      return rows;
    });
    const rows = (await Promise.all(inserts)).flat().sort((a, b) => a.id - b.id);
    assert.deepEqual(await all(dbs[0].Customers.scan()), rows);
  },

  async "a transaction that inserts runs again for another program's number, but not for its own program's"(kit) {
    const [db, rival] = [await another(kit), await another(kit)];
    for (const [turn, other, expectedRuns] of [
      [0, db, 1],
      [1, rival, 2],
    ]) {
      const [inserted, overtaken] = [gate(), gate()];
      let runs = 0;
      const slow = db.transaction(async (tx) => {
        runs++;
        const row = await tx.Customers.insert(customer(2 * turn));
        inserted.open();
        return overtaken.opened.then(() => row);
      });
      await inserted.opened;
      const quick = await other.Customers.insert(customer(2 * turn + 1));
      overtaken.open();
      assert.notEqual((await slow).id, quick.id);
      assert.equal(runs, expectedRuns);
    }
    assert.equal(await db.Customers.count(), 4);
  },

  async "a later schema renames, narrows and erases beside the earlier one's writes"(kit) {
    const old = await another(kit);
    await old.Customers.putMany(upTo(7).map((at) => ({ ...customer(at), id: at + 1, settings: at })));
    const db = await kit.modules.shopLater.openTables(kit.paced(3));
    await db.Customers.update({ id: 1 }, (row) => ({ ...row, credit: 5 }));
    await old.Customers.update({ id: 1 }, (row) => ({ ...row, fullName: "too long" }));
    await refused(db.migrate(), { name: "KeyError", key: { id: 1 } }, "at most 3 bytes");
    await old.Customers.update({ id: 1 }, (row) => ({ ...row, fullName: "0" }));
    await Promise.all([db.migrate(), db.migrate()]);
    await refused(old.Customers.insert(customer(9)), OUTDATED, "settings");
    const rows = await all(db.Customers.scan());
    assert.deepEqual(
      rows.map(({ called, credit }) => [called, credit]),
      upTo(7).map((at) => [`${at}`, at === 0 ? 5 : 0]),
    );
    assert.include(await kit.contents(), `011804 a3017131${"406578616d706c652e696e76616c6964"}0261310301`);
  },

  async "a table with rows in one form is refused in the other, and one without rows changes its form"(kit) {
    const openCompiled = () => kit.modules.first.openTables(kit.store);
    const withValues = await kit.open("first");
    await withValues.People.put(person(1));
    const before = await kit.lines();
    await refused(openCompiled, OUTDATED, "putMany(old.scan())");
    assert.deepEqual(await kit.lines(), before);

    await withValues.People.delete({ id: 1 });
    const { People } = await openCompiled();
    assert.deepEqual(await People.put(person(2)), person(2));
    await refused(withValues.People.put(person(1)), OUTDATED, "has compiled rows");
    await refused(kit.open("first"), OUTDATED, "has compiled rows");
    assert.deepEqual(await all(People.by.role.scan()), [person(2)]);

    await People.delete({ id: 2 });
    await (await kit.open("first")).People.put(person(1));
    // Without anything new in it, the record has the version that the release before reads.
    assert.match(
      (await kit.lines()).find((line) => line.startsWith("ff01 ")),
      /^ff01 01/,
    );
  },
};
