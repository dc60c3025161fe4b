// Steps, `dryRun`, `rollBack` and `drop`.
import { assert } from "chai";
import { peopleEntries, person, refused, upTo } from "./kit.js";

const OUTDATED = { code: "schema-outdated" };

/** It leaves a trace each time that it takes effect. */
export const appending = (name) => ({ name, table: "People", update: (row) => ({ ...row, name: row.name + name }) });

async function withPeople(kit, fieldsOf = () => ({})) {
  const rows = upTo(10).map((id) => person(id, fieldsOf(id)));
  const old = await kit.open("first");
  await old.People.putMany(rows);
  return { rows, old };
}

export const migrations = {
  async "steps run in order and once, through a stop and two runs at a time"(kit) {
    const { rows, old } = await withPeople(kit);
    const open = () => kit.open("first", kit.paced(3));
    const steps = ["a", "b"].map(appending);
    const stopper = new AbortController();
    const progress = [];
    const onProgress = (one) => progress.push(one) && stopper.abort();
    await refused((await open()).migrate({ steps, onProgress, signal: stopper.signal }), { name: "AbortError" });
    assert.deepEqual(progress, [{ table: "People", indexes: [], rows: 3, step: "a" }]);
    await Promise.all([(await open()).migrate({ steps }), (await open()).migrate({ steps })]);
    await old.People.put(person(10));
    await old.migrate({ steps: [...steps, appending("c")] });
    const expected = [...rows.map((row) => ({ ...row, name: `${row.name}abc` })), person(10, { name: "n3c" })];
    assert.deepEqual(await old.People.all(), expected);
    assert.deepEqual(await kit.entries(), peopleEntries(expected, "name", "role"));
  },

  async "a step mends rows before they are checked and indexed"(kit) {
    await withPeople(kit, () => ({ email: "same" }));
    const db = await kit.open("added", kit.paced(3));
    await db.migrate({ steps: [{ name: "emails", table: "People", update: ({ id }) => person(id) }] });
    assert.deepEqual(
      await kit.entries(),
      peopleEntries(
        upTo(10).map((id) => person(id)),
        "name",
        "role",
        "email",
      ),
    );
  },

  async "a step gives compiled rows a value for a field that is narrowed"(kit) {
    const old = await kit.modules.shop.openTables(kit.store);
    await old.Customers.putMany(upTo(5).map((id) => ({ id, email: `${id}`, fullName: `${id} is too long` })));
    const db = await kit.modules.shopLater.openTables(kit.paced(2));
    const steps = [
      { name: "credit", table: "Customers", update: (row) => ({ ...row, credit: row.called.length }) },
      { name: "shorten", table: "Customers", update: (row) => ({ ...row, called: row.called[0] }) },
    ];
    await db.migrate({ steps, dryRun: true });
    await db.migrate({ steps });
    assert.deepEqual(
      (await db.Customers.all()).map(({ called, credit }) => [called, credit]),
      upTo(5).map((id) => [`${id}`, 13]),
    );
  },

  async "a bad step is refused, and changes nothing"(kit) {
    const { old } = await withPeople(kit);
    const before = await kit.lines();
    const step = appending("a");
    for (const [steps, message] of [
      [[step, step], "earlier step"],
      [[step, { ...step, name: "" }], "steps[1] needs a name"],
      [[{ ...step, table: "Peeple" }], "Peeple"],
      [[{ ...step, update: (row) => ({ ...row, id: row.id + 1 }) }], "key"],
      [[{ ...step, update: (row) => ({ ...row, name: 1 }) }], 'from the step "a"'],
      [[{ ...step, update: async () => {} }], "expected a row"],
    ])
      await refused(old.migrate({ steps }), { name: "KeyError" }, message);
    assert.deepEqual(await kit.lines(), before);
  },

  async "dryRun writes nothing, and throws what a real run would"(kit) {
    await withPeople(kit, (id) => (id % 8 === 1 ? { email: "twice" } : {}));
    const db = await kit.open("added", kit.paced(3));
    const before = await kit.lines();
    const dry = await refused(db.migrate({ dryRun: true, steps: [appending("a")] }), { code: "unique-violation" });
    await db.migrate({ dryRun: true, steps: [{ name: "mend", table: "People", update: ({ id }) => person(id) }] });
    assert.deepEqual(await kit.lines(), before);
    await refused(db.People.by.email.count(), { code: "index-not-built" });
    await refused(db.migrate(), { message: dry.message });
  },

  async "rollBack lets the earlier schema write again"(kit) {
    const { rows, old } = await withPeople(kit);
    const later = await kit.open("added");
    await later.migrate();
    await refused(old.People.put(person(10)), OUTDATED);
    await old.migrate({ rollBack: true });
    await old.People.put(person(10));
    assert.deepEqual(await kit.entries(), peopleEntries([...rows, person(10)], "name", "role"));
    await later.migrate();
    assert.equal(await later.People.by.email.count(), 11);
  },

  async "drop deletes a table whose number is reserved, and no other"(kit) {
    const { old } = await withPeople(kit);
    await old.migrate({ steps: [appending("a")] });
    const db = await kit.open("dropped", kit.paced(4));
    await db.Other.put({ id: 1 });
    const before = await kit.lines();
    for (const number of [9, 4]) await refused(db.migrate({ drop: [1, number] }), { name: "KeyError" }, "reserves");
    await db.migrate({ drop: [1], dryRun: true });
    assert.deepEqual(await kit.lines(), before);
    for (const _ of upTo(2)) await db.migrate({ drop: [1] });
    assert.deepEqual(
      (await kit.lines()).filter((line) => !/^(09|ff09|ff )/.test(line)),
      [],
    );
    assert.equal(await db.Other.count(), 1);
    await refused(old.People.put(person(1)), OUTDATED);
  },
};
