// What a store goes through when it skips releases, case by case.
import { describe, expect, test, vi } from "vitest";
import { loadSharing, sharingText } from "../support/load.js";
import { all, refused, sleep } from "../tables/suite/kit.js";
import { CENTS, contentsOf, dyingStore, memoryStore, PRICES, releasesOf, table } from "./kit.js";

const NEEDS_MIGRATION = { code: "needs-migration" };
const OUTDATED = { code: "schema-outdated" };

const prices = releasesOf(PRICES);

/** A store at the first of the versions, with these rows in its table T. */
async function firstRelease(versions, rows) {
  const [store, start] = [memoryStore(), Array.isArray(versions) ? releasesOf(versions) : versions];
  const old = await start(1, store);
  await old.T.putMany(rows);
  return { store, old, start: (number, options?) => start(number, store, options) };
}

const withPrices = () => firstRelease(prices, [{ id: 1, price: 4.5 }]);

/** The rows of T after the last version has migrated a store of the first. */
async function afterSkipping(versions, rows, steps = []) {
  const db = await (await firstRelease(versions, rows)).start(versions.length);
  await db.migrate({ steps });
  expect(await db.verify()).toMatchObject({ missing: 0, stray: 0 });
  return db.T.all();
}

const step = (name, update, onTable = "T") => ({ name, table: onTable, update });

describe("a store that goes from the first release to the third", () => {
  test("has its prices in cents", async () => {
    expect(await afterSkipping(PRICES, [{ id: 1, price: 4.5 }], [CENTS])).toEqual([{ id: 1, cents: 450 }]);
  });

  test("keeps a field that is renamed twice, and needs no migrate for it", async () => {
    const versions = ["name: text", 'title: text was "name"', 'heading: text was "title"'].map((fields) =>
      table(fields),
    );
    const { start } = await firstRelease(versions, [{ id: 1, name: "a" }]);
    expect(await (await start(3)).T.all()).toEqual([{ id: 1, heading: "a" }]);
  });

  test("has a field filled before it is required", async () => {
    const versions = ["", 'rank: int? step "rank"', "rank: int"].map((fields) => table(fields));
    const steps = [step("rank", (row) => ({ ...row, rank: 7 }))];
    expect(await afterSkipping(versions, [{ id: 1 }], steps)).toEqual([{ id: 1, rank: 7 }]);
  });

  test("gets the default that a field had at first, and the values of one that comes back", async () => {
    const versions = ["a: int", "b: int = 1", "a: int?, b: int = 2"].map((fields) => table(fields));
    expect(await afterSkipping(versions, [{ id: 1, a: 5 }])).toEqual([{ id: 1, a: 5, b: 1 }]);
  });

  test.each([
    [
      ['reserved "a.x"', "a"],
      ['was "a" reserved "a.x"', "b"],
      ["", "b", "x: int?"],
    ],
    [
      ['reserved "a.x"', "a"],
      ['was "a" reserved "a.x"', "b", "x: int?"],
    ],
    [
      ['reserved "a.x"', "a"],
      ["", "a"],
      ['was "a"', "b"],
      ["", "b", "x: int?"],
    ],
  ])("has lost an erased value, although the object around it was renamed: %j, %j", async (...later) => {
    const versions = [["", "a", "x: int?"], ...later].map(([more, name, x = ""]) =>
      table(`${name}: { y: int? ${x} } ${more}`),
    );
    expect(await afterSkipping(versions, [{ id: 1, a: { x: 1, y: 2 } }])).toEqual([{ id: 1, b: { x: null, y: 2 } }]);
  });

  test("has an earlier version's reserved field erased by the last, and can be used before that", async () => {
    const { start, store } = await firstRelease(
      ["x: text", 'reserved "x"', "y: int?"].map((more) => table(more)),
      [{ id: 1, x: "secret" }],
    );
    const db = await start(3);
    expect(await db.T.all()).toEqual([{ id: 1, y: null }]);
    await db.migrate();
    expect(contentsOf(store)[0]).toBe("011802 a0");
  });

  test("gives a step the indexes of the version before: without a unique that it dropped, and as it redefined one", async () => {
    const U = (key) => `table U = 5 { id: int, n: int key (id) ${key} }`;
    const later = `${U("index n = 7 (n desc)")} reserved 6`;
    const versions = [
      table("") + U("unique one = 6 (n) index n = 7 (id, n)"),
      table("") + later,
      table('step "a"') + later,
    ];
    const { start, old } = await firstRelease(versions, [{ id: 2 }]);
    await old.U.put({ id: 1, n: 1 });
    const db = await start(3);
    const update = async (row, tx) => (await tx.U.put({ id: 2, n: await tx.U.by.n.count({ n: 1 }) })) && row;
    await db.migrate({ steps: [step("a", update)] });
    expect(await db.U.by.n.count({ n: 1 })).toBe(2);
  });

  test.each([
    ["decimal(10, 4)", "decimal(10, 2)", "1.5", "1.50"],
    ["instant(6)", "instant(1)", "2026-01-05T10:00:00Z", "2026-01-05T10:00:00.0Z"],
  ])("gives a step a %s that has become a %s as that spells it", async (wide, narrow, given, spelt) => {
    const versions = [table(`n: ${wide}`), table(`n: ${narrow}, copy: text? step "a"`), table("copy: text?")];
    const steps = [step("a", (row) => ({ ...row, copy: row.n }))];
    expect(await afterSkipping(versions, [{ id: 1, n: given }], steps)).toEqual([{ id: 1, copy: spelt }]);
  });

  test("loses nothing if a step has left a row unfit", async () => {
    for (const versions of [PRICES, [...PRICES, table("cents: int, price: text?")]]) {
      const { start, old } = await firstRelease(versions, [{ id: 1, price: 4.5 }]);
      const db = await start(versions.length);
      await refused(db.migrate({ steps: [{ ...CENTS, update: (row) => row }] }), { name: "KeyError" }, "cents");
      expect(await old.T.all()).toEqual([{ id: 1, price: 4.5 }]);
    }
  });
});

describe("before migrate", () => {
  test("each call fails, and changes nothing", async () => {
    const { start, store } = await withPrices();
    const db = await start(3);
    const before = contentsOf(store);
    const [key, row] = [{ id: 1 }, { id: 2, cents: 1 }];
    const calls = [
      ...["get", "delete", "deleteMany", "first", "all", "page", "count"].map((name) => () => db.T[name](key)),
      ...[() => db.T.insert(row), () => db.T.put(row), () => db.T.putMany([row]), () => db.T.update(key, {})],
      ...[() => all(db.T.scan()), () => all(db.T.distinct()), () => db.T.by.cents.all(), () => all(db.dump())],
      ...[() => db.transaction(() => {}), () => db.verify(), () => db.load([]), () => db.migrate({ addOnly: true })],
    ];
    for (const call of calls) await refused(call, NEEDS_MIGRATION, 'step "cents"');
    await db.migrate({ steps: [CENTS], dryRun: true });
    await refused(db.migrate(), { code: "invalid-argument" }, 'the step "cents" on T is due');
    await refused(db.migrate({ steps: [CENTS, step("x", (one) => one)] }), { code: "invalid-argument" }, "no version");
    await refused(db.migrate({ steps: [{ ...CENTS, table: "U" }] }), { code: "invalid-argument" }, "in the table T");
    expect(contentsOf(store)).toEqual(before);
  });

  test("calls that were taken then work once another program has migrated, in order and on their rows as given", async () => {
    const { start } = await withPrices();
    const db = await start(3);
    const { put, all: rows } = db.T;
    const [results, errors] = [[], []];
    const stop = db.watch(
      (tx) => tx.T.count(),
      (count) => results.push(count),
      { onError: ({ code }) => errors.push(code) },
    );
    db.watch(
      () => results.push("stopped"),
      () => {},
    )();
    await vi.waitFor(() => expect(errors).toEqual(["needs-migration"]));

    await (await start(3)).migrate({ steps: [CENTS] });
    const row = { id: 2, cents: 0 };
    await Promise.all([2, 3, 3].map((id) => put(Object.assign(row, { id, cents: row.cents + 1 }))));
    expect((await rows()).map(({ cents }) => cents)).toEqual([450, 1, 3]);
    await vi.waitFor(() => expect(results.at(-1)).toBe(3));
    expect(results).not.toContain("stopped");
    stop();
  });

  test("the release that brings a step can be used, and the one before it hears of it", async () => {
    const { start } = await withPrices();
    const onNewerSchema = vi.fn();
    const old = await start(1, { onNewerSchema });
    expect(await (await start(2)).T.all()).toEqual([{ id: 1, price: 4.5, cents: null }]);
    await old.T.put({ id: 2, price: 1 });
    await sleep(0);
    expect(onNewerSchema).toHaveBeenCalledOnce();
  });
});

test("after a roll-back, a later version is not told that an earlier one is newer", async () => {
  const [store, onNewerSchema] = [memoryStore(), vi.fn()];
  const start = releasesOf([table(""), table("a: int?"), table("a: int?, b: int?")]);
  const first = await start(1, store);
  await start(2, store);
  const third = await start(3, store, { onNewerSchema });
  await first.migrate({ rollBack: true });
  await start(2, store);
  await third.T.put({ id: 1 });
  await sleep(0);
  expect(onNewerSchema).not.toHaveBeenCalled();
});

describe("a new store", () => {
  test("runs no step so far, also if its first opening was killed", async () => {
    const versions = [table(""), `${table('step "a"')} table U = 5 { id: int key (id) step "b" }`];
    const start = releasesOf(versions);
    for (const commits of [0, 1, 9]) {
      const store = memoryStore();
      await start(2, dyingStore(store, commits, false)).catch(() => {});
      const db = await start(2, store);
      await Promise.all([db.T.put({ id: 1 }), db.U.put({ id: 1 })]);
      await db.migrate({ steps: [step("a", () => null), step("b", () => null, "U")] });
      expect([await db.T.count(), await db.U.count()]).toEqual([1, 1]);
    }
  });

  test("is then opened with no more requests than one without versions", async () => {
    const requestsOf = async (open) => {
      const store = memoryStore();
      await open(store);
      const counted = { get: vi.fn(store.get), scan: vi.fn(store.scan), commit: vi.fn(store.commit) };
      await open({ ...store, ...counted });
      return Object.values(counted).map(({ mock }) => mock.calls.length);
    };
    expect(await requestsOf((store) => prices(3, store))).toEqual(await requestsOf(loadSharing(PRICES[2]).openTables));
  });
});

describe("what a later version drops", () => {
  const twice = [1, 2].map((id) => ({ id, n: 50 }));
  const touch = step("touch", (row) => row);

  test.each([
    ["a unique", "n: int unique n = 2 (n)", "reserved 2"],
    ["a reference", "n: int index n = 2 (n) references T", "reserved 2"],
    ["the limit of a key", "n: int index n = 2 (n) limit 4", "reserved 2"],
    ["a bound", "n: int(0..9)", ""],
  ])("does not stop a store that skips both: %s", async (_, narrowed, reserved) => {
    const versions = [
      table("n: int, x: int?"),
      table(`${narrowed}, x: int?`),
      table(`${narrowed} step "touch" reserved "x"`),
    ];
    expect(await afterSkipping([...versions, table("n: int") + reserved], twice, [touch])).toEqual(twice);
  });

  test.each([
    ["text?", "text", null],
    ["text(9)", "text(2)", "long"],
    ["float", "int", 0.5],
    ["bigint(-9..9)", "bigint(0..20)", -5n],
    ["decimal(6, 2)", "decimal(3, 2)", "1000.50"],
    ["int[]", "int[1]", [1, 2]],
    ["{ a: int? }?", "{ a: int }", null],
  ])("nor does %s, which was %s in between", async (wide, narrow, value) => {
    const versions = [table(`n: ${wide}`), table(`n: ${narrow} step "touch"`), table(`n: ${wide}`)];
    expect(await afterSkipping(versions, [{ id: 1, n: value }], [touch])).toEqual([{ id: 1, n: value }]);
  });

  test("nor a member that an enum lacked", async () => {
    const version = (members, more = "") => `enum E { ${members} } ${table(`e: E index e = 2 (e) ${more}`)}`;
    const versions = [version("a = 1, b = 2"), version("a = 1", 'step "touch"'), version("a = 1, b = 2")];
    expect(await afterSkipping(versions, [{ id: 1, e: "b" }], [touch])).toEqual([{ id: 1, e: "b" }]);
  });

  test.each([
    ["unique n = 2 (n)", (row) => ({ ...row, n: 1 }), [1, 1]],
    ["index n = 2 (n) references T", (row) => ({ ...row, n: 9 }), [9, 9]],
    ["index n = 2 (n) references T", (row) => (row.id === 1 ? null : row), [1]],
  ])("nor %s, where a step breaks it", async (key, update, expected) => {
    const versions = [
      table("n: int"),
      table(`n: int ${key}`),
      table(`n: int ${key} step "a"`),
      `${table("n: int")} reserved 2`,
    ];
    const rows = await afterSkipping(
      versions,
      [
        { id: 1, n: 2 },
        { id: 2, n: 1 },
      ],
      [step("a", update)],
    );
    expect(rows.map(({ n }) => n)).toEqual(expected);
  });

  test("still serves the steps in between, if the rows allow it", async () => {
    const key = "n: int unique n = 2 (n) references T on delete cascade";
    const versions = [table("n: int"), table(key), table(`${key} step "a"`), `${table("n: int")} reserved 2`];
    const update = async (row, tx) => ((await tx.T.by.n.get({ n: row.id })).id === 2 ? null : row);
    const rows = [
      { id: 1, n: 2 },
      { id: 2, n: 1 },
      { id: 3, n: 3 },
    ];
    expect(await afterSkipping(versions, rows, [step("a", update)])).toEqual([{ id: 3, n: 3 }]);
  });

  test("a unique that stays is checked after the later step which mends its duplicates", async () => {
    const key = "n: int unique n = 2 (n)";
    const versions = [table("n: int, x: int?"), table(`${key} reserved "x"`), table(`${key} step "mend"`)];
    const { start } = await firstRelease(versions, twice);
    await refused((await start(2)).migrate(), { code: "unique-violation" });
    const db = await start(3);
    await db.migrate({ steps: [step("mend", (row) => ({ ...row, n: row.id }))] });
    expect(await db.T.by.n.get({ n: 2 })).toEqual({ id: 2, n: 2 });
  });
});

describe("the numbers say which schema is newer", () => {
  test("a version with an earlier text narrows again, and a second reserved erases again", async () => {
    const texts = ["x: text", "x: text?", "x: text", 'reserved "x"', "x: text?", 'reserved "x"', "x: text?"];
    const { start } = await firstRelease(
      texts.map((fields) => table(fields)),
      [{ id: 1, x: "a" }],
    );
    const second = await start(2);
    await second.T.put({ id: 2 });
    await refused((await start(3)).migrate(), { name: "KeyError" }, "{ id: 2 }");
    for (const number of [5, 7]) {
      const db = await start(number);
      await db.migrate();
      expect(await db.T.get({ id: 1 })).toEqual({ id: 1, x: null });
      await db.T.put({ id: 1, x: "b" });
    }
  });

  test.each([1, 3])(
    "in a store that began at %i, migrate by an earlier version does nothing unless it rolls back",
    async (first) => {
      const indexed = (number) => table(`n: int(0..${9 - number}) index i = ${number + 1} (n)`);
      const start = releasesOf(
        [1, 2, 3].map((number) => indexed(number) + ["", "reserved 2", "reserved 2, 3"][number - 1]),
      );
      const store = memoryStore();
      await (await start(first, store)).T.put({ id: 1, n: 1 });
      const later = await start(3, store);
      await later.migrate();
      const old = await start(2, store);
      const before = contentsOf(store);
      await old.migrate();
      expect(contentsOf(store)).toEqual(before);
      await refused(old.T.put({ id: 2, n: 7 }), OUTDATED);

      await old.migrate({ rollBack: true });
      await old.T.put({ id: 2, n: 7 });
      expect(await old.T.by.i.count()).toBe(2);
      await old.T.delete({ id: 2 });
      await later.migrate();
      expect(await later.T.by.i.all()).toEqual([{ id: 1, n: 1 }]);
      await refused(old.T.put({ id: 2, n: 7 }), OUTDATED);
    },
  );

  test("an earlier version brings no field and no table into a store that never had it", async () => {
    const start = releasesOf([
      `${table("x: int?")} table U = 5 { id: int key (id) }`,
      `${table("x: int?")} reserved 5`,
      `${table("")} reserved 5`,
    ]);
    const store = memoryStore();
    await start(3, store);
    const before = contentsOf(store);
    await refused(start(1, store), OUTDATED, "has never had this table");
    await refused(start(2, store), OUTDATED, "erased x");
    expect(contentsOf(store)).toEqual(before);
  });

  test.each([1, 3])(
    "in a store that began at %i, a roll-back erases no later field of a name that it reserves",
    async (first) => {
      const [start, store] = [
        releasesOf(["x: int?", 'reserved "x"', "x: text?"].map((more) => table(more))),
        memoryStore(),
      ];
      await start(first, store);
      const db = await start(3, store);
      await db.migrate();
      await db.T.put({ id: 1, x: "kept" });
      const rollBack = async () => (await start(2, store)).migrate({ rollBack: true });
      await (first === 3 ? refused(rollBack, OUTDATED, "whose name this one reserves") : rollBack());
      await db.migrate();
      expect(await db.T.all()).toEqual([{ id: 1, x: "kept" }]);
    },
  );

  test("other contents under a number are refused, also where the store is further on", async () => {
    const history = (field) => [table(""), table(`${field}: int?`), table(`${field}: int?, c: int?`)];
    const { start, store } = await firstRelease(history("a"), [{ id: 1 }]);
    await start(3);
    const [other, before] = [releasesOf(history("b")), contentsOf(store)];
    for (const number of [2, 3]) await refused(other(number, store), OUTDATED, "other contents as version 2");
    expect(contentsOf(store)).toEqual(before);
    expect(await (await other(3, store, { resetIfIncompatible: true })).T.count()).toBe(0);
  });

  test("a schema that has only been formatted is still its version", async () => {
    const [loud, store] = [table("at: timestamp = NOW"), memoryStore()];
    for (const text of [loud, loud.replace("NOW", "now"), loud])
      await (await loadSharing(text, [loud]).openTables(store)).T.put({ id: 1 });
  });

  test("each draft replaces the one before, and the frozen version any draft", async () => {
    const { store } = await firstRelease([table("x: int?")], [{ id: 1 }]);
    const draft = (fields) => loadSharing(table(fields), [table("x: int?")]).openTables({ ...store });
    for (const fields of ["x: int", "x: int?, y: int?"]) await draft(fields);
    await refused((await draft("x: int")).migrate(), { name: "KeyError" });
    const db = await releasesOf([table("x: int?"), table('x: int? step "a"'), table("x: int")])(3, store);
    await db.migrate({ steps: [step("a", (row) => ({ ...row, x: 1 }))] });
    expect(await db.T.all()).toEqual([{ id: 1, x: 1 }]);
  });
});

describe("a store from before the first freeze", () => {
  const unfrozen = async (text, rows) => {
    const store = memoryStore();
    await (await loadSharing(text).openTables(store)).T.putMany(rows);
    return store;
  };

  test.each([
    ["the first version", PRICES[0], { price: 4.5 }],
    ["no version", table("price: float, old: int?"), { price: 4.5 }],
    ["the last version", PRICES[2], { cents: 450 }],
  ])("goes on if it knows %s", async (_, text, fields) => {
    const db = await prices(3, await unfrozen(text, [{ id: 1, ...fields }]));
    await db.migrate({ steps: [CENTS] });
    expect(await db.T.all()).toEqual([{ id: 1, cents: 450 }]);
  });

  test("is not sent back if it began at a version that only dropped a table", async () => {
    const versions = [...PRICES.map((text) => `${text} table U = 5 { id: int key (id) }`), `${PRICES[2]} reserved 5`];
    const db = await releasesOf(versions)(4, await unfrozen(versions[3], [{ id: 1, cents: 450 }]));
    await db.migrate({ steps: [CENTS] });
    expect(await db.T.all()).toEqual([{ id: 1, cents: 450 }]);
  });

  test("is not taken for a later version that only has tables of an earlier one", async () => {
    const U = "table U = 5 { id: int key (id) }";
    const versions = [table("") + U, table('step "copy"') + U, `${U} reserved 1`];
    const db = await releasesOf(versions)(3, await unfrozen(versions[0], [{ id: 1 }]));
    await db.migrate({ steps: [step("copy", (row, tx) => tx.U.put(row))], drop: [1] });
    expect(await db.U.all()).toEqual([{ id: 1 }]);
  });
});

test("twenty versions that each change one table of thirty add less output than the schema's own", () => {
  const schema = (version) =>
    Array.from({ length: 30 }, (_, at) => {
      const added = at < version ? `more: int? index more = ${4 * at + 4} (more) step "fill ${at}"` : "";
      const fields = `id: int = auto, name: text, at: timestamp = now, kind: Kind, tags: text[] = [] ${added}`;
      return `table T${at} = ${4 * at + 1} { ${fields} key (id) unique name = ${4 * at + 2} (name) index at = ${4 * at + 3} (at desc) }`;
    })
      .concat("enum Kind { a = 1, b = 2 }")
      .join("\n");
  const versions = Array.from({ length: 21 }, (_, version) => schema(version));
  expect(sharingText(schema(20), versions).length / sharingText(schema(20)).length).toBeLessThan(2);
});
