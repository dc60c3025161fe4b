import { assert } from "chai";
import { idsOf, needingRanges, program, refused, SEED, seededNumbers, upTo } from "./kit.js";

const MISSING = { code: "missing-reference" };
const REFERENCED = { code: "still-referenced" };

const customers = (count) => upTo(count).map((id) => ({ id, name: "" }));

/** A transaction on a map from each node to its parent. It gives null where that would leave an orphan. */
function inModel(before, edits) {
  const parents = new Map(before);
  const remove = (id) => {
    if (parents.delete(id)) for (const [child, parent] of [...parents]) if (parent === id) remove(child);
  };
  for (const { id, parent, deletes } of edits) {
    if (deletes) remove(id);
    else parents.set(id, parent);
  }
  return [...parents.values()].every((parent) => parent === null || parents.has(parent)) ? parents : null;
}

export const references = needingRanges({
  async "a row has to refer to one that exists when its transaction ends"(kit) {
    const db = await program(kit);
    await refused(
      db.Orders.insert({ id: 1, customer: 7 }),
      { ...MISSING, table: "Orders", key: { id: 1 } },
      "{ id: 7 }",
    );
    await refused(db.Lines.insert({ order: 1, line: 1 }), MISSING);
    await db.Orders.insert({ id: 2, customer: null });
    await db.transaction(async (tx) => {
      await tx.Lines.insert({ order: 1, line: 1 });
      await tx.Orders.insert({ id: 1, customer: 7 });
      await tx.Customers.insert({ id: 7, name: "" });
    });
    await refused(db.Orders.update({ id: 1 }, { customer: 8 }), MISSING);
    await refused(db.Orders.putMany([7, 7, 8, 7].map((customer, at) => ({ id: 3 + at, customer }))), {
      ...MISSING,
      row: 2,
    });
    const outcomes = await Promise.allSettled([7, 8].map((customer) => db.Orders.put({ id: customer, customer })));
    assert.deepEqual(
      outcomes.map(({ reason }) => reason?.code),
      [undefined, MISSING.code],
    );
    assert.deepEqual(idsOf(await db.Orders.all()), [1, 2, 3, 4, 7]);
  },

  async "a row that is referred to can be replaced, and deleted only with those that refer to it"(kit) {
    const db = await program(kit);
    await db.Products.putMany([{ id: 1 }, { id: 2 }]);
    await db.Orders.put({ id: 1 });
    await db.Lines.put({ order: 1, line: 1, product: 1, extras: [2] });
    for (const id of [1, 2]) await refused(db.Products.delete({ id }), { ...REFERENCED, key: { id } }, "Lines");
    await refused(db.Products.deleteMany({}), REFERENCED);
    await db.Orders.put({ id: 1 });
    await db.transaction(async ({ Products }) => (await Products.delete({ id: 1 })) && Products.put({ id: 1 }));
    await db.transaction(async (tx) => {
      await tx.Products.deleteMany({});
      await tx.Lines.update({ order: 1, line: 1 }, { product: null, extras: [] });
    });
    assert.deepEqual(await db.verify(), { rows: 2, missing: 0, stray: 0, broken: 0 });
  },

  async "a cascade goes to any depth, and around cycles"(kit) {
    const db = await program(kit);
    await db.Customers.putMany(customers(2));
    await db.Orders.putMany(upTo(4).map((id) => ({ id, customer: id % 2 })));
    await db.Lines.putMany(upTo(8).map((line) => ({ order: line % 4, line })));
    assert.isTrue(await db.Customers.delete({ id: 0 }));
    assert.deepEqual(
      (await db.Lines.all()).map(({ line }) => line),
      [1, 5, 3, 7],
    );
    const ring = upTo(12).map((id) => ({ id, parent: (id + 1) % 12 }));
    await db.transaction((tx) => tx.Nodes.putMany([...ring, { id: 20, parent: 20 }, { id: 21, parent: 3 }]));
    await db.Nodes.delete({ id: 5 });
    assert.deepEqual(idsOf(await db.Nodes.all()), [20]);
    assert.deepEqual(await db.verify(), { rows: 8, missing: 0, stray: 0, broken: 0 });
  },

  async "deleteMany counts each row that it selects, also one that its own cascade takes first"(kit) {
    const db = await program({ ...kit, store: { ...kit.store, batchSize: 2 } });
    const chain = upTo(9).map((id) => ({ id, parent: id === 0 ? null : id - 1 }));
    for (const [calls, where, count] of [
      [db.Nodes, {}, 9],
      [db.Nodes, { id: { lt: 6 } }, 6],
      [db.Nodes.by.parent, { parent: { in: [null, 3, 7] } }, 3],
    ]) {
      await db.Nodes.putMany(chain);
      assert.deepEqual([await calls.deleteMany(where), await db.Nodes.count()], [count, 0]);
    }
  },

  async "random transactions on a table that refers to itself agree with a model"(kit) {
    const db = await program(kit);
    const random = seededNumbers(SEED, 3000);
    const edit = () => ({ id: random(7), parent: random(4) === 0 ? null : random(7), deletes: random(5) === 0 });
    const apply = ({ Nodes }, { id, parent, deletes }) => (deletes ? Nodes.delete({ id }) : Nodes.put({ id, parent }));
    let model = new Map();
    const outcomes = new Set();
    for (const _ of upTo(120)) {
      const edits = upTo(1 + random(4)).map(edit);
      const done =
        edits.length === 1
          ? apply(db, edits[0])
          : db.transaction((tx) => Promise.all(edits.map((one) => apply(tx, one))));
      const next = inModel(model, edits);
      await (next ? done : refused(done, MISSING));
      outcomes.add(next ? Math.max(-2, Math.min(0, next.size - model.size)) : "refused");
      model = next ?? model;
      assert.deepEqual(new Map((await db.Nodes.all()).map(({ id, parent }) => [id, parent])), model);
    }
    assert.hasAllKeys(outcomes, ["refused", 0, -1, -2]);
  },

  async "a cascade is all or nothing, also past the store's limits"(kit) {
    const db = await program(kit);
    await db.Customers.putMany(customers(1));
    await db.Orders.putMany(upTo(200).map((id) => ({ id, customer: 0 })));
    const before = await kit.lines();
    const commit = (reads, writes) =>
      writes.length > 127 ? { tooLarge: "127 writes" } : kit.store.commit(reads, writes);
    // etcd has this limit of its own.
    const limited = kit.traits.mostRows ? db : await program({ ...kit, store: kit.paced(1000, { commit }) });
    await refused(limited.Customers.delete({ id: 0 }), { code: "too-large" });
    await refused(
      limited.transaction((tx) => tx.Orders.deleteMany({})),
      { code: "too-large" },
    );
    assert.deepEqual(await kit.lines(), before);
  },

  async "deleting a parent while another program adds its child leaves no orphan"(kit) {
    const [db, rival] = [await program(kit), await program(kit)];
    await db.Customers.putMany(customers(12));
    /** The other call commits between this one's reads and its commit. */
    const overtaken = (first, work) => {
      let other = null;
      return first.transaction(async (tx) => {
        await work[0](tx);
        other ??= work[1]();
        await other;
      });
    };
    const remove = (on, id) => on.Customers.delete({ id });
    const add = (on, id) => on.Orders.insert({ id, customer: id });
    await overtaken(db, [(tx) => remove(tx, 0), () => add(rival, 0)]);
    await refused(overtaken(db, [(tx) => add(tx, 1), () => remove(rival, 1)]), MISSING);
    for (const id of upTo(12).slice(2)) {
      const race = [() => remove(db, id), () => add(rival, id).catch((error) => assert.include(error, MISSING))];
      await Promise.all((id % 2 ? race : race.reverse()).map((call) => call()));
    }
    assert.deepEqual(await db.verify(), { rows: 0, missing: 0, stray: 0, broken: 0 });
  },

  async "migrate takes up a reference that is added, and the program without it then keeps to it"(kit) {
    const old = await program(kit, "unrelated");
    await old.Customers.putMany(customers(3));
    await old.Orders.putMany(upTo(9).map((id) => ({ id, customer: id === 7 ? 5 : id % 3 })));
    const db = await program({ ...kit, store: kit.paced(2) });
    await refused(db.migrate(), { ...MISSING, key: { id: 7 } });
    await old.Orders.update({ id: 7 }, { customer: 1 });
    await old.Customers.delete({ id: 9 });
    await db.migrate();
    await refused(old.Orders.put({ id: 7, customer: 5 }), MISSING);
    await refused(old.Customers.delete({ id: 1 }), { code: "still-referenced" });
    await db.Customers.delete({ id: 1 });
    assert.deepEqual(idsOf(await db.Orders.all()), [0, 2, 3, 5, 6, 8]);

    await old.migrate({ rollBack: true });
    await old.Customers.delete({ id: 2 });
    assert.equal(await old.Orders.count(), 6);
  },

  async "verify counts broken references, and repair deletes no row for one"(kit) {
    const db = await program(kit);
    await db.Products.put({ id: 1 });
    await db.Orders.put({ id: 1 });
    await db.Lines.putMany([1, 2].map((line) => ({ order: 1, line, product: 1 })));
    await kit.plant("08 1802");
    for (const repair of [false, true, false])
      assert.deepEqual(await db.verify({ repair }), { rows: 3, missing: 0, stray: 0, broken: 2 });
  },
});
