// Copies into the kit's store from another, and out of it again.
import { assert } from "chai";
import { memoryStore } from "../../../generated/stores/memory.js";
import { all, issue, needingRanges, program, refused, storedIssues, upTo } from "./kit.js";

const line = (table, row) => JSON.stringify({ table, row });

const customer = (at) => ({ email: `${at}@example.invalid`, fullName: `é ${at}`, settings: { at: [at / 3] } });

/** Each row comes before the one that it refers to. Nodes 1 to 40 are a cycle. */
const BACKWARDS = [
  ...upTo(40).map((at) => line("Lines", { order: at, line: 1, product: 7, extras: [7, 8] })),
  ...upTo(40).flatMap((at) => [
    line("Nodes", { id: at + 1, parent: ((at + 1) % 40) + 1 }),
    line("Orders", { id: at, customer: at % 3 }),
  ]),
  ...upTo(3).map((id) => line("Customers", { id, name: "c" })),
  ...[7, 8].map((id) => line("Products", { id })),
];

const hasNoNotes = async (kit) => assert.isFalse((await kit.lines()).some((text) => /^ff..05/.test(text)));

export const dumps = {
  async "a dump is copied in from another store and out to a third, and auto goes on from where it was"(kit) {
    const [from, to] = await Promise.all([0, 1].map(() => kit.modules.shop.openTables(memoryStore())));
    await from.Customers.putMany(upTo(150).map(customer));
    await from.Customers.deleteMany({ id: { gt: 140 } });
    await from.Orders.putMany(upTo(20).map((at) => ({ customer: at + 1, items: [{ sku: "tea", price: `${at}` }] })));
    const db = await program(kit, "shop");
    assert.deepEqual(
      [await db.load(from.dump()), await db.load(from.dump()), await to.load(db.dump())],
      [160, 160, 160],
    );
    for (const copy of [db, to]) {
      assert.deepEqual(
        [await copy.Customers.all(), await copy.Orders.all()],
        [await from.Customers.all(), await from.Orders.all()],
      );
      assert.deepEqual(await copy.verify(), { rows: 160, missing: 0, stray: 0 });
      assert.equal((await copy.Customers.insert(customer(200))).id, 151);
    }
  },

  async "rows that are stored with values are copied with all that they hold"(kit) {
    const rows = upTo(5).map((id) => issue(id, { labels: ["a"], body: { parts: [id, null, "\u2028"] } }));
    const [from, to] = [await kit.open("tracker", memoryStore()), await kit.open("tracker", memoryStore())];
    await from.Issues.putMany(rows);
    const db = await kit.open("tracker");
    await db.load(from.dump());
    assert.deepEqual(await kit.contents(), storedIssues(rows));
    await to.load(db.dump());
    assert.deepEqual(await all(to.Issues.scan()), rows);
  },

  async "load names the line of a duplicate, and has stored the lines before it"(kit) {
    const db = await kit.modules.shop.openTables(kit.paced(8));
    const lines = upTo(30).flatMap((at) => [line("Customers", { ...customer(at === 21 ? 2 : at), id: at + 1 }), ""]);
    await refused(db.load(lines), { code: "unique-violation", line: 43, key: { id: 22 } }, "line 43: Customers.email");
    assert.equal(await db.Customers.count(), 21);
  },

  ...needingRanges({
    async "load takes rows before those that they refer to, across batches and around a cycle"(kit) {
      const db = await kit.modules.related.openTables(kit.paced(16));
      assert.equal(await db.load(BACKWARDS), 125);
      assert.deepEqual(await db.verify(), { rows: 125, missing: 0, stray: 0, broken: 0 });
      await hasNoNotes(kit);
    },

    async "load names the first line that refers to nothing, each time, until the row is there"(kit) {
      const db = await kit.modules.related.openTables(kit.paced(16));
      const lacking = BACKWARDS.filter((text) => text !== line("Customers", { id: 2, name: "c" }));
      for (const _ of [0, 1]) await refused(db.load(lacking), { code: "missing-reference", line: 46, key: { id: 2 } });
      await hasNoNotes(kit);
      assert.equal(await db.load([line("Products", { id: 9 })]), 1);
      await db.load(BACKWARDS);
      assert.equal((await db.verify()).broken, 0);
    },

    async "a load that stopped halfway leaves nothing behind once it has been run again"(kit) {
      const db = await kit.modules.related.openTables(kit.paced(16));
      await refused(db.load([...BACKWARDS.slice(0, 50), "{"]), { line: 51 });
      assert.equal(await db.load([line("Products", { id: 9 })]), 1);
      await db.load(BACKWARDS);
      await hasNoNotes(kit);
    },
  }),
};
