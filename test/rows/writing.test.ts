// `upsert`, dotted names in a patch, `on update`, `set null` and `= {}`. The suite has what depends on the store.
import { afterEach, describe, expect, test, vi } from "vitest";
import { loadQuickly, loadSharing } from "../support/load.js";
import { gate, idsOf, refused, upTo, values } from "../tables/suite/kit.js";
import { memoryStore, moduleOf, open } from "./kit.js";

describe("upsert", () => {
  const USERS = `id: int = auto, email: text, name: text?, plan: Plan = free, phone: text?, tags: text[] = [] key (id)
    unique email = 2 (email collate casefold) unique phone = 3 (phone) where phone is not null unique tag = 4 (each tags as tag)`;
  const ADA = { id: 1, email: "ada", name: "Ada", plan: "pro", phone: null, tags: ["a"] };
  const withAda = async () => {
    const db = await open(USERS);
    await db.T.insert(ADA);
    return db;
  };

  test.each([
    ["the fields that the row gives, but for the key and defaults", undefined, { email: "ADA", name: null }],
    ["nothing", {}, {}],
    ["a patch", { name: "Lady" }, { name: "Lady" }],
    ["a function", (row) => ({ ...row, name: `${row.name}!` }), { name: "Ada!" }],
  ])("updates with %s", async (_, change, changed) => {
    const { T } = await withAda();
    const row = await T.by.email.upsert({ id: 9, email: "ADA", name: null, tags: undefined }, change);
    expect([row, ...(await T.all())]).toEqual(Array(2).fill({ ...ADA, ...changed }));
  });

  test("inserts where nothing is in the way, and an update uses no number up", async () => {
    const { T } = await withAda();
    for (const _ of upTo(3)) await T.by.email.upsert({ email: "ada" });
    const rows = await Promise.all([
      T.upsert({ email: "b" }, { name: "no" }),
      T.by.phone.upsert({ email: "c" }),
      T.by.tag.upsert({ email: "d", tags: ["d"] }),
      T.by.email.upsert({ email: "D", name: "again" }),
    ]);
    expect(rows.map(({ id, name }) => `${id} ${name}`)).toEqual(["2 null", "3 null", "4 null", "4 again"]);
  });

  test("never takes another program's row for its own because auto has guessed its number", async () => {
    const store = memoryStore();
    const fields = "id: int = auto, n: int = auto, name: text key (id) unique n = 2 (n)";
    const [a, b] = [await open(fields, store), await open(fields, { ...store })];
    await a.T.insert({ name: "first" });
    await b.T.upsert({ name: "second" });
    await a.T.by.n.upsert({ name: "third" });
    expect((await a.T.all()).map(({ name }) => name)).toEqual(["first", "second", "third"]);
  });

  test.each([
    [(T) => T.upsert({ id: 2, email: "ada" }), "unique-violation"],
    [(T) => T.by.email.upsert({ id: 1, email: "new" }), "row-exists"],
    [(T) => T.by.tag.upsert({ email: "new", tags: ["a", "b"] }), "unique-violation"],
    [(T) => T.by.email.upsert({ email: "ada" }, { id: 5 }), "invalid-value"],
    [(T) => T.by.email.upsert({ email: "ada", plan: "gold" }, {}), "invalid-value"],
    [(T) => T.upsert({ email: "new" }, null), "invalid-argument"],
  ])("%s is refused", async (call, code) => {
    const { T } = await withAda();
    const bob = await T.insert({ id: 7, email: "bob", tags: ["b"] });
    await refused(call(T), { code });
    expect(await T.all()).toEqual([ADA, bob]);
  });

  test("keeps the spelling of a nested key, and needs its unique to be built", async () => {
    const store = memoryStore();
    const fields = "a: { id: text, n: int } key (a.id collate casefold)";
    const { T } = await open(fields, store);
    await T.insert({ a: { id: "Ab", n: 1 } });
    expect(await T.upsert({ a: { id: "aB", n: 2 } })).toEqual({ a: { id: "Ab", n: 2 } });
    const later = await open(`${fields} unique n = 2 (a.n)`, store);
    await refused(later.T.by.n.upsert({ a: { id: "c", n: 2 } }), { code: "index-not-built" });
  });

  test("by a unique takes its turn among the writes to the row, however many wait", async () => {
    const db = await withAda();
    await db.T.insert({ id: 2, email: "other" });
    const [begun, done] = [gate(), gate()];
    const holding = db.transaction(async ({ T }) => {
      await T.update({ id: 2 }, { name: "held" });
      begun.open();
      await done.opened;
    });
    await begun.opened;
    const append = (letter) => (row) => ({ ...row, name: (row.name + letter).slice(-3) });
    const writes = upTo(6000).map(() => db.T.by.email.upsert({ email: "ada" }, append("u")));
    writes.push(db.T.update(ADA, append("!")));
    done.open();
    await Promise.all([holding, ...writes]);
    expect((await db.T.get(ADA)).name).toBe("uu!");
  });
});

describe("a dotted name in a patch", () => {
  const FIELDS = `prefs: { lang: text, theme: text?, "a.b": int?, font: { size: int = 9 } }, home: { city: text }?
    items: { n: int }[] = [], data: json = {}, "prefs.x": int?`;
  const ROW = {
    id: 1,
    prefs: { lang: "fr", theme: null, "a.b": null, font: { size: 9 } },
    home: null,
    items: [{ n: 1 }],
    data: { a: { b: 1 }, "c.d": 2 },
    "prefs.x": null,
  };
  const patched = async (patch) => {
    const { T } = await open(FIELDS);
    await T.insert(ROW);
    return T.update(ROW, patch);
  };

  test.each([
    [{ "prefs.theme": "dark", "home.city": undefined }, { prefs: { ...ROW.prefs, theme: "dark" } }],
    [{ "prefs.font.size": 3, "prefs.a.b": 4 }, { prefs: { ...ROW.prefs, "a.b": 4, font: { size: 3 } } }],
    [{ "prefs.x": 1 }, { "prefs.x": 1 }],
    [{ "home.city": "b", home: { city: "a" } }, { home: { city: "b" } }],
    [{ "data.a.c": 3, "data.c.d": null, "data.e": [] }, { data: { a: { b: 1, c: 3 }, "c.d": null, e: [] } }],
    [{ "data.__proto__": { x: 1 } }, { data: { ...ROW.data, ["__proto__"]: { x: 1 } } }],
  ])("%j keeps the siblings", async (patch, changed) => {
    expect(await patched(patch)).toEqual({ ...ROW, ...changed });
  });

  test.each([
    ["home.city", "home", "cannot reach into null"],
    ["items.0.n", "items", "cannot reach into a list"],
    ["data.z.y", "data.z", "cannot reach into nothing"],
    ["data.__proto__.x", "data.__proto__", "cannot reach into nothing"],
    ["prefs.lang.x", "prefs.lang", 'cannot reach into "fr"'],
    ["prefs.them", "prefs.them", "did you mean theme?"],
    ["pref.theme", '["pref.theme"]', "no such field"],
    ["prefs.theme", "prefs.theme", "expected text"],
  ])("%s is refused", (name, column, message) => refused(patched({ [name]: 1 }), { column }, message));

  test("with values reaches into any object, and is otherwise a name like any other", async () => {
    const { T } = await moduleOf("").openTables(memoryStore(), { values });
    await T.put({ id: 1, prefs: { lang: "fr" }, 1: "x" });
    expect(await T.update({ id: 1 }, { "prefs.theme": "dark", 1.5: "y" })).toEqual({
      id: 1,
      prefs: { lang: "fr", theme: "dark" },
      1: "x",
      1.5: "y",
    });
  });
});

describe("= now on update", () => {
  afterEach(() => vi.useRealTimers());
  const [GIVEN, BEFORE, NOW] = [5, 1000, 2000].map((time) => new Date(time));
  const FIELDS = "title: text, updatedAt: timestamp = now on update index changed = 2 (updatedAt)";
  const KEY = { id: 1 };
  const line = (row) => JSON.stringify({ table: "T", row: { ...KEY, ...row } });
  const step = (update) => ({ steps: [{ name: "a", table: "T", update }] });

  test.each([
    [({ T }) => T.update(KEY, (row) => ({ ...row, title: "b" })), NOW],
    [({ T }) => T.update(KEY, (row) => Object.assign(row, { title: "b" })), NOW],
    [({ T }) => T.update(KEY, { title: "b" }), NOW],
    [({ T }) => T.upsert({ ...KEY, title: "b" }), NOW],
    [({ T }) => T.put({ ...KEY, title: "b", updatedAt: BEFORE }), NOW],
    [({ T }) => T.putMany([{ ...KEY, title: "b", updatedAt: BEFORE }]), NOW],
    [(db) => db.transaction(({ T }) => T.putMany([{ ...KEY, title: "b", updatedAt: BEFORE }])), NOW],
    [({ T }) => T.update(KEY, { updatedAt: NOW }), NOW],
    [({ T }) => T.update(KEY, { title: "b", updatedAt: GIVEN }), GIVEN],
    [({ T }) => T.update(KEY, { title: "a" }), BEFORE],
    [({ T }) => T.update(KEY, (row) => row), BEFORE],
    [({ T }) => T.upsert({ ...KEY, title: "a" }), BEFORE],
    [({ T }) => T.put({ ...KEY, title: "a" }), BEFORE],
    [({ T }) => T.putMany([{ ...KEY, title: "a" }]), BEFORE],
    [(db) => db.load([line({ title: "b", updatedAt: BEFORE })]), BEFORE],
    [(db) => db.migrate(step((row) => ({ ...row, title: "b" }))), BEFORE],
    [(db) => db.migrate(step((_, { T }) => T.update(KEY, { title: "b" }))), BEFORE],
  ])("%s", async (write, updatedAt) => {
    vi.setSystemTime(BEFORE);
    const db = await open(FIELDS);
    await db.T.insert({ ...KEY, title: "a" });
    vi.setSystemTime(NOW);
    const result = await write(db);
    const rows = await db.T.by.changed.all({ updatedAt });
    expect(rows).toEqual([{ ...KEY, title: expect.any(String), updatedAt }]);
    if (typeof result === "object") expect(result).toEqual(rows[0]);
  });

  test("a row from before a field is not changed by getting its default, and a null object stays null", async () => {
    const [store, fields] = [
      memoryStore(),
      "a: { at: instant(0) = now on update }, b: { at: instant = now on update }?",
    ];
    vi.setSystemTime(BEFORE);
    await (await open(fields, store)).T.insert(KEY);
    vi.setSystemTime(NOW);
    const { T } = await open(`${fields}, n: int = 3`, store);
    expect((await T.update(KEY, {})).a.at).toBe("1970-01-01T00:00:01Z");
    expect(await T.update(KEY, { n: 4 })).toEqual({ ...KEY, n: 4, a: { at: "1970-01-01T00:00:02Z" }, b: null });
  });
});

describe("set null", () => {
  const tree = (columns, ending = "on delete set null") =>
    `table T = 1 { id: int, up.a: int?, b: int? key (id) index up = 2 (${columns}) references T ${ending} }`;
  const ROWS = [
    { id: 1, up: { a: 2 }, b: null },
    { id: 2, up: { a: 1 }, b: 3 },
    { id: 3, up: { a: 2 }, b: null },
  ];

  test.each([[undefined], [{ values }]])(
    "works within one table, and leaves deleted rows deleted: %o",
    async (options) => {
      const db = await loadQuickly(tree("up.a")).openTables(memoryStore(), options);
      await db.T.putMany(ROWS);
      expect(await db.T.deleteMany({ id: { lt: 3 } })).toBe(2);
      expect(await db.T.all()).toEqual([{ id: 3, up: { a: null }, b: null }]);
    },
  );

  test.each([
    [{ a: { gte: 0 } }, 29, [0]],
    [{ a: null }, 1, upTo(30).slice(1)],
  ])("never changes what deleteMany(%j) selects", async (where, count, left) => {
    const { T } = await loadQuickly(tree("up.a as a, id")).openTables({ ...memoryStore(), batchSize: 1 });
    await T.putMany(upTo(30).map((id) => ({ id, up: { a: id > 0 ? id - 1 : null } })));
    expect([await T.by.up.deleteMany(where), idsOf(await T.all())]).toEqual([count, left]);
  });

  test("under an earlier definition of the index, sets only what refers to the row", async () => {
    const store = memoryStore();
    await (await loadQuickly(tree("up.a", "")).openTables(store)).T.putMany(ROWS);
    const { T } = await loadQuickly(tree("b")).openTables(store);
    await refused(T.delete({ id: 1 }), { code: "still-referenced" });
    expect(await T.all()).toEqual(ROWS);
    const sorted = await loadQuickly(tree("up.a, b desc")).openTables(store);
    await sorted.T.delete({ id: 1 });
    expect(await sorted.T.get({ id: 2 })).toEqual({ id: 2, up: { a: null }, b: 3 });
  });

  test("is done for a step that deletes, in a version that a store has skipped", async () => {
    const versions = [tree("up.a"), tree("up.a").replace("key", 'step "prune" key'), tree("up.a, b")];
    const store = memoryStore();
    await (await loadSharing(versions[0], versions.slice(0, 1)).openTables(store)).T.putMany(ROWS);
    const db = await loadSharing(versions[2], versions).openTables(store);
    await db.migrate({ steps: [{ name: "prune", table: "T", update: (row) => (row.id === 2 ? null : row) }] });
    expect(await db.T.all()).toEqual([1, 3].map((id) => ({ id, up: { a: null }, b: null })));
  });
});

test("json = {} gives each row an object of its own, also one from before the field", async () => {
  const store = memoryStore();
  await (await open("", store)).T.insert({ id: 1 });
  const { T } = await open('a: json = {}, b: json = "{}"', store);
  (await T.insert({ id: 2 })).a.changed = true;
  await T.insert({ id: 3 });
  expect(await T.all()).toEqual([1, 2, 3].map((id) => ({ id, a: {}, b: "{}" })));
});
