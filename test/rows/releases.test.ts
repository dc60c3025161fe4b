// Two releases on one store: what each may do, and what it leaves for the other.
import { describe, expect, test, vi } from "vitest";
import { hex, loadQuickly } from "../support/load.js";
import { all, idsOf, refused, sleep, values } from "../tables/suite/kit.js";
import { everything, memoryStore } from "./kit.js";

const OUTDATED = { code: "schema-outdated" };
const NOT_BUILT = { code: "index-not-built" };
const SOUND = { missing: 0, stray: 0 };

const users = (more = "") => `table Users = 1 { id: int = auto, name: text key (id) ${more} }`;
const pets = (more = "") => `table Pets = 5 { id: int = auto, owner: int key (id) ${more} }`;
const BY_NAME = "index name = 2 (name)";
const OWNED = "index owner = 6 (owner) references Users";

/** `start` runs a release as a program of its own. */
function deployment() {
  const store = memoryStore();
  return {
    store,
    start: (schema, options?) => loadQuickly(schema).openTables({ ...store }, options),
    contents: () => everything(store).map(({ key, value }) => `${hex(key)} ${hex(value)}`),
  };
}

/** Two users, stored by the first release. */
async function deployed(schema = users()) {
  const site = deployment();
  const old = await site.start(schema);
  await old.Users.putMany([{ name: "b" }, { name: "a" }]);
  return { ...site, old };
}

describe("a release that adds", () => {
  test("an index lets the older one go on writing, which keeps it right", async () => {
    const { old, start } = await deployed();
    const db = await start(users(`rank: int = 7 ${BY_NAME} index rank = 3 (rank desc, name)`));
    await db.migrate({ addOnly: true });
    await db.Users.update({ id: 1 }, { rank: 9 });
    await old.Users.insert({ name: "c" });
    await old.Users.update({ id: 1 }, { name: "d" });
    await old.transaction((tx) => tx.Users.deleteMany({ id: 2 }));
    expect(await db.Users.by.rank.all()).toEqual([
      { id: 1, name: "d", rank: 9 },
      { id: 3, name: "c", rank: 7 },
    ]);
    for (const program of [old, db]) expect(await program.verify()).toMatchObject(SOUND);
  });

  test("a unique or a limit holds the older one to it", async () => {
    const { old, start, contents } = await deployed();
    await (await start(users("unique name = 2 (name collate nocase) limit 12"))).migrate();
    const before = contents();
    await refused(old.Users.put({ id: 1, name: "A" }), { code: "unique-violation", index: "name" }, "another release");
    await refused(old.Users.put({ id: 1, name: "x".repeat(12) }), { code: "key-too-long" });
    expect(contents()).toEqual(before);
  });

  test("a reference holds the older one to it, which never cascades", async () => {
    const { old, start } = await deployed();
    const db = await start(users() + pets(`${OWNED} on delete cascade`));
    await db.Pets.insert({ owner: 1 });
    await refused(old.Users.delete({ id: 1 }), { code: "still-referenced" }, "of Pets refers to it");
    expect(await old.Users.delete({ id: 2 })).toBe(true);
    await refused(db.Pets.insert({ owner: 2 }), { code: "missing-reference" });
  });

  test("what this Centimal cannot write stops the older one's writes, and only those", async () => {
    const { old, start, store, contents } = await deployed();
    await (await start(users(BY_NAME))).migrate();
    const [{ key, value }] = store.get([Uint8Array.of(0xff, 1)]);
    const later = Buffer.from(value).toString("latin1").replace("(#1 text,", "(#1 text icu,");
    store.commit([], [{ key, value: Buffer.from(later, "latin1") }]);
    const before = contents();
    await refused(old.Users.insert({ name: "c" }), OUTDATED, "Upgrade Centimal");
    await refused(old.verify(), OUTDATED);
    expect([contents(), await old.Users.count()]).toEqual([before, 2]);
  });

  test("an index that is then undone does no harm, and verify still checks it", async () => {
    const { start, store } = await deployed();
    await (await start(users(BY_NAME))).migrate();
    const undone = await start(users());
    await undone.migrate();
    await undone.Users.insert({ name: "c" });
    const [{ key }] = everything(store).filter((pair) => pair.key[0] === 2);
    store.commit([], [{ key, value: undefined }]);
    expect(await undone.verify({ repair: true })).toEqual({ rows: 3, missing: 1, stray: 0 });
    expect(idsOf(await (await start(users(BY_NAME))).Users.by.name.all())).toEqual([2, 1, 3]);
  });
});

describe("a release that drops", () => {
  test("an index keeps it up for the older one until migrate", async () => {
    const { old, start } = await deployed(users(BY_NAME));
    const db = await start(`${users()} reserved 2`);
    await db.Users.insert({ name: "0" });
    await db.migrate({ addOnly: true });
    expect(idsOf(await old.Users.by.name.all())).toEqual([3, 2, 1]);
    await db.migrate();
    await refused(old.Users.by.name.all(), NOT_BUILT, "a later schema");
    await old.Users.insert({ name: "c" });
  });

  test("an indexed field gives its rows an entry with null, so that no query or reference misses them", async () => {
    const owned = (columns) => `index owner = 6 (${columns}) references Users on delete cascade`;
    const { old, start } = await deployed(users() + pets(`rank: int ${owned("owner, rank desc")}`));
    await old.Pets.insert({ owner: 1, rank: 1 });
    const db = await start(users() + pets(owned("owner")));
    await db.migrate({ addOnly: true });
    await refused(db.Pets.insert({ owner: 9 }), { code: "missing-reference" });
    await db.Pets.putMany([1, 2].map((owner) => ({ id: 10 + owner, owner })));
    expect(await old.Pets.by.owner.count({ owner: 1 })).toBe(2);
    await refused(old.Pets.by.owner.all({ owner: 1 }), { name: "KeyError", key: { id: 11 } });
    await db.Users.delete({ id: 2 });
    const back = await start(users() + pets(`rank: int? ${owned("owner, rank desc")}`));
    expect([idsOf(await back.Pets.by.owner.all()), await back.verify()]).toMatchObject([[1, 11], SOUND]);
  });

  test.each(["org: int = 1", "org: int"])("%s keeps up its unique until two of its rows would clash", async (org) => {
    const { start } = deployment();
    const old = await start(users(`${org} unique name = 2 (org, name)`));
    await old.Users.insert({ org: 5, name: "a" });
    const db = await start(`${users()} reserved 2`);
    await db.Users.insert({ name: "a" });
    expect(await old.Users.by.name.get({ org: 5, name: "a" })).toMatchObject({ id: 1 });
    await db.transaction((tx) => tx.Users.insert({ name: "a" }));
    await refused(old.Users.by.name.count(), NOT_BUILT);
  });

  test("the index of a reference keeps to that until migrate", async () => {
    const { old, start } = await deployed(users() + pets(OWNED));
    await old.Pets.insert({ owner: 1 });
    const db = await start(`${users()} ${pets()} reserved 6`);
    await refused(db.Pets.insert({ owner: 9 }), { code: "missing-reference" });
    await refused(db.Users.delete({ id: 1 }), { code: "still-referenced" });
    await db.migrate();
    await db.Users.delete({ id: 1 });
  });

  test("a unique lets a step break it", async () => {
    const { start } = await deployed(users("unique name = 2 (name)"));
    const db = await start(`${users()} reserved 2`);
    await refused(db.Users.insert({ name: "a" }), { code: "unique-violation" }, "until migrate");
    await db.migrate({ steps: [{ name: "same", table: "Users", update: (row) => ({ ...row, name: "x" }) }] });
    expect((await db.Users.all()).map(({ name }) => name)).toEqual(["x", "x"]);
  });

  test.each([
    ["a reference", users() + pets("index owner = 6 (owner)"), {}],
    ["an index", `${users()} ${pets()} reserved 6`, {}],
    ["a table", `${users()} reserved 5, 6`, {}],
    ["a table with its rows", `${users()} reserved 5, 6`, { drop: [5] }],
  ])("%s does not get it back from an older one that starts again", async (_, later, options) => {
    const { start, contents } = await deployed(users() + pets(OWNED));
    await (await start(later)).migrate(options);
    const before = contents();
    await (await start(users() + pets(OWNED))).migrate();
    expect(contents()).toEqual(before);
  });

  test("the index that the release before it added is the newest, although its table is as it once was", async () => {
    const { start, contents } = await deployed();
    await (await start(users(BY_NAME))).migrate();
    const onNewerSchema = vi.fn();
    await (await start(`${users()} reserved 2`, { onNewerSchema })).migrate();
    const before = contents();
    await (await start(users(BY_NAME))).migrate();
    expect([contents(), before.filter((line) => line.startsWith("02")), onNewerSchema.mock.calls]).toEqual([
      before,
      [],
      [],
    ]);
  });

  test("a table leaves the older one the others, and a roll-back gives no number twice", async () => {
    const { old, start } = await deployed(users() + pets(OWNED));
    await old.Pets.insert({ owner: 1 });
    await (await start(`${users()} reserved 5, 6`)).migrate({ drop: [5] });
    const restarted = await start(users() + pets(OWNED));
    for (const call of [() => restarted.Pets.insert({ owner: 1 }), () => restarted.Pets.get({ id: 1 })])
      await refused(call, OUTDATED, "has dropped this table");
    await restarted.Users.delete({ id: 1 });
    await restarted.migrate({ rollBack: true });
    expect(await restarted.Pets.insert({ owner: 2 })).toEqual({ id: 2, owner: 2 });
    await refused(restarted.Pets.insert({ owner: 1 }), { code: "missing-reference" });
  });

  test("a field, and not its index, is told which number to reserve", async () => {
    const { start } = await deployed(users("nick: text? index nick = 3 (nick)"));
    await refused((await start(users('reserved "nick"'))).migrate(), OUTDATED, "Add 3 to reserved");
  });
});

describe("a schema after which another has opened the store", () => {
  test("still gets the index and the reference that no schema has dropped", async () => {
    const { old, start } = await deployed(users() + pets());
    await old.Pets.insert({ owner: 1 });
    const db = await start(users("unique name = 2 (name)") + pets(OWNED));
    await start(users("note: text?") + pets("note: text?"));
    await db.migrate();
    await refused(db.Users.insert({ name: "a" }), { code: "unique-violation" });
    await refused(db.Pets.insert({ owner: 9 }), { code: "missing-reference" });
  });

  test("erases no later field under a name that it reserves, when it is rolled back to", async () => {
    const { old, start } = await deployed(users('reserved "x"'));
    const db = await start(users("x: text?"));
    await db.Users.update({ id: 1 }, { x: "kept" });
    await old.migrate({ rollBack: true });
    expect(await db.Users.get({ id: 1 })).toMatchObject({ x: "kept" });
  });
});

describe("addOnly", () => {
  const first = users(`age: int = 50, nick: text? ${BY_NAME} index age = 3 (age)`);
  const second = `${users(`age: int(0..9) = 1, reserved "nick" index age = 3 (age desc) unique name = 4 (name)`)} reserved 2`;
  const steps = [{ name: "young", table: "Users", update: (row) => ({ ...row, age: row.id }) }];

  test("builds what is new beside rows that a step has yet to mend, and takes nothing away", async () => {
    const { old, start } = await deployed(first);
    const db = await start(second);
    await db.migrate({ addOnly: true, steps });
    await old.Users.put({ id: 3, name: "c", age: 70, nick: "n" });
    expect([await old.Users.by.name.count(), idsOf(await old.Users.by.age.all())]).toEqual([3, [1, 2, 3]]);
    expect(await db.Users.by.name.get({ name: "c" })).toEqual({ id: 3, name: "c", age: 70 });
    await refused(db.Users.by.age.all(), NOT_BUILT, "Call migrate()");
    await db.migrate({ steps });
    expect([idsOf(await db.Users.by.age.all()), await db.verify()]).toMatchObject([[3, 2, 1], SOUND]);
  });

  test.each([{ rollBack: true }, { drop: [2] }])("cannot go with %j", async (options) => {
    const db = await deployment().start(second);
    await refused(db.migrate({ addOnly: true, ...options }), { code: "invalid-argument" });
  });

  test("is all that opening does to a table without rows, but for a changed index", async () => {
    const { start } = deployment();
    const old = await start(first);
    const db = await start(second);
    await old.Users.insert({ name: "a", nick: "n" });
    expect([await old.Users.by.name.count(), await db.Users.by.age.count(), await db.Users.by.name.count()]).toEqual([
      1, 1, 1,
    ]);
  });
});

describe("after two branches that gave an index the same number are merged", () => {
  const [byName, byOwner] = ["index name = 9 (name)", "index owner = 9 (owner)"];
  const merged = users(byName) + pets("index owner = 10 (owner)");

  test.each([
    [users(byName) + pets(), merged],
    [users() + pets(byOwner), merged],
    [users("index newest = 9 (id desc)") + pets(), users(`${byName} index newest = 10 (id desc)`) + pets()],
  ])("migrate mends a store that has had %s", async (branch, later) => {
    for (const names of [[], ["b", "a"]]) {
      const { start } = deployment();
      const old = await start(branch);
      for (const name of names) await old.Users.insert({ name });
      await old.Pets.insert({ owner: 1 });
      const db = await start(later);
      await db.migrate();
      expect([idsOf(await db.Users.by.name.all()), await db.verify()]).toMatchObject([
        names.length ? [2, 1] : [],
        SOUND,
      ]);
    }
  });

  test("a table gets the number once that has been reserved", async () => {
    const { start } = await deployed(users(BY_NAME));
    const renumbered = users("index name = 3 (name)");
    const later = `${renumbered} table Tags = 2 { name: text key (name) }`;
    await refused(start(later), OUTDATED, "First run migrate with a schema that reserves 2");
    await (await start(`${renumbered} reserved 2`)).migrate();
    expect(await (await start(later)).Tags.all()).toEqual([]);
  });
});

describe("onNewerSchema", () => {
  test.each([
    ["a field", users("age: int?")],
    ["an index", users(BY_NAME)],
    ["a table", users() + pets()],
  ])("is called once, after a later schema has added %s", async (_, later) => {
    const { start } = await deployed();
    const [onOld, onLater] = [vi.fn(), vi.fn()];
    const old = await start(users(), { onNewerSchema: onOld });
    await (await start(users())).Users.insert({ name: "c" });
    await old.Users.count();
    expect(onOld).not.toHaveBeenCalled();
    const db = await start(later, { onNewerSchema: onLater });
    for (const program of [old, db, old]) await program.Users.insert({ name: "d" });
    expect([onOld.mock.calls, onLater.mock.calls]).toEqual([[[]], []]);

    const onRestart = vi.fn();
    await (await start(users(), { onNewerSchema: onRestart })).migrate({ rollBack: true });
    await start(users(), { onNewerSchema: onRestart });
    await sleep(0);
    expect(onRestart).toHaveBeenCalledTimes(1);
  });

  test.each([
    { onNewerSchema: true },
    { onNewerSchemas() {} },
    { resetIfIncompatible: 1 },
    { values, onNewerSchema() {} },
  ])("%j is refused", (options) => refused(deployment().start(users(), options), { code: "invalid-argument" }));
});

describe("where opening is refused", () => {
  const tags = "table Tags = 8 { name: text key (name) }";
  const toys = "table Toys = 7 { pet: int key (pet) references Pets }";
  const withDue = (type, more = "") =>
    `${tags.replace("key", `${more} key`)} ${users(`due: ${type}?`)} ${pets(OWNED)} ${toys}`;

  async function filled() {
    const site = await deployed(withDue("text"));
    await site.old.Pets.insert({ owner: 1 });
    await site.old.Toys.insert({ pet: 1 });
    await site.old.Tags.insert({ name: "kept" });
    return site;
  }

  test("no table has changed", async () => {
    const { start, contents } = await filled();
    const before = contents();
    await refused(
      start(`table New = 20 { id: int key (id) } ${withDue("date", "note: text?")}`),
      OUTDATED,
      "Add a field",
    );
    expect(contents()).toEqual(before);
  });

  test("resetIfIncompatible empties the table at fault and all that refer to it, and only once", async () => {
    const { start } = await filled();
    for (const type of ["date", "text"]) {
      const db = await start(withDue(type), { resetIfIncompatible: true });
      expect((await all(db.dump())).slice(1, -1)).toEqual(['{"table":"Tags","row":{"name":"kept"}}']);
      await db.Users.insert({ name: "a", due: "2026-01-05" });
      await db.Pets.insert({ owner: 1 });
      const again = await start(withDue(type), { resetIfIncompatible: true });
      expect(await again.verify()).toEqual({ rows: 3, ...SOUND, broken: 0 });
    }
  });

  test.each([
    ["a required field", users() + pets("age: int")],
    ["another primary key", `${users()} table Pets = 5 { name: text key (name) }`],
    ["the number of an index", `${users()} table Tags = 6 { name: text key (name) }`],
  ])("resetIfIncompatible leaves the table referred to, for %s", async (_, later) => {
    const { old, start, contents } = await deployed(users() + pets(OWNED));
    await old.Pets.insert({ owner: 1 });
    await refused(start(later), OUTDATED);
    const db = await start(later, { resetIfIncompatible: true });
    expect(
      contents()
        .filter((line) => !line.startsWith("ff"))
        .map((line) => line.slice(0, 2)),
    ).toEqual(["01", "01"]);
    expect(await db.Users.delete({ id: 1 })).toBe(true);
  });

  test("a program that still runs after a reset takes no new field for its own", async () => {
    const { old, start } = await deployed();
    const db = await start("table Users = 1 { id: int, title: text, name: text key (id) }", {
      resetIfIncompatible: true,
    });
    await db.Users.insert({ id: 1, title: "title", name: "name" });
    await refused(old.Users.get({ id: 1 }), OUTDATED, "afresh");
    await refused(old.Users.update({ id: 1 }, { name: "x" }), OUTDATED, "afresh");
  });

  test("resetIfIncompatible deletes no keys that it has no record of", async () => {
    const { store, start, contents } = deployment();
    store.commit([], [{ key: Uint8Array.of(1, 2, 3), value: Uint8Array.of(4) }]);
    await refused(start(users(), { resetIfIncompatible: true }), OUTDATED);
    expect(contents()).toEqual(["010203 04"]);
  });
});

test("a dry run that empties an index reads its entries a few times each, however many there are", async () => {
  const { old, store } = await deployed(users(BY_NAME));
  await old.Users.putMany(Array.from({ length: 5000 }, () => ({ name: "" })));
  let read = 0;
  const scan = (range) => {
    const found = store.scan(range);
    if (range.gte[0] === 2) read += found.length;
    return found;
  };
  const db = await loadQuickly(`${users()} reserved 2`).openTables({ ...store, scan, batchSize: 100 });
  await db.migrate({ dryRun: true });
  expect([read > 5000, read < 15_000, await old.Users.by.name.count()]).toEqual([true, true, 5002]);
});

test.each([
  ["a new store", null],
  ["a table without rows that gets a required field", users()],
])("a program opens %s, although another of its release gets ahead of it and writes", async (_, earlier) => {
  const { store, start } = deployment();
  if (earlier) await start(earlier);
  let rival: Promise<unknown>;
  const scan = async (range) => {
    if (range.gte[0] === 1) rival ??= start(users("age: int")).then((db) => db.Users.insert({ name: "a", age: 1 }));
    await rival;
    return store.scan(range);
  };
  const db = await loadQuickly(users("age: int")).openTables({ ...store, scan }, { resetIfIncompatible: true });
  expect(await db.Users.count()).toBe(1);
});

test("deleteMany by an index that is built just after it has looked does not take it for empty", async () => {
  const { store, start } = await deployed();
  let building: Promise<unknown>;
  const scan = async (range) => {
    const found = store.scan(range);
    if (range.gte[0] === 2) building ??= start(users(BY_NAME)).then((other) => other.migrate());
    await building;
    return found;
  };
  const db = await loadQuickly(users(BY_NAME)).openTables({ ...store, scan });
  await refused(db.Users.by.name.deleteMany({}), NOT_BUILT);
});
