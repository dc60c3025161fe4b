// Each line of "Changing a table" in the manual, with the program from before the edit beside the one after it.
import { expect, test } from "vitest";
import { all, refused, upTo } from "../tables/suite/kit.js";
import { everything, memoryStore, open, storedRows } from "./kit.js";

const OUTDATED = { name: "TableError", code: "schema-outdated" };
const ONE = { id: 1 };

/** A store with these rows, and a function that opens it with other fields. */
async function storeWith(fields, ...rows) {
  const store = memoryStore();
  const old = await open(fields, store);
  await old.T.putMany(rows);
  return { store, old, reopen: (others = fields, enums?) => open(others, store, enums) };
}

test("an added field works at once, and earlier rows keep the default that it had then", async () => {
  const { store, old, reopen } = await storeWith("items: { a: int }[]", { id: 1, items: [{ a: 1 }] });
  const before = storedRows(store);
  const added = (count) => `items: { a: int, b: int = ${count} }[], n: int? = ${count}, note: text?, tags: text[] = []
    at: timestamp = now, box: { size: int = ${count}, inner: { on: bool? } }, code: uuid? = auto`;
  const start = Date.now();
  const first = await (await reopen(added(5))).T.get(ONE);
  expect(first).toStrictEqual({
    ...{ id: 1, items: [{ a: 1, b: 5 }], n: 5, note: null, tags: [], at: expect.any(Date) },
    ...{ box: { size: 5, inner: { on: null } }, code: null },
  });
  expect(first.at.getTime()).toBeGreaterThanOrEqual(start);
  const { T } = await reopen(added(6));
  expect([await T.get(ONE), storedRows(store)]).toEqual([first, before]);
  await T.put({ id: 2, items: [], n: null });
  await old.T.put({ id: 3, items: [] });
  expect((await all(T.scan())).map(({ n, box }) => [n, box.size])).toEqual([
    [5, 5],
    [null, 6],
    [5, 5],
  ]);
});

test.each(["b: int", "b: int = auto", "b: uuid = auto", "b: { c: int }", "b: json", "b: int[]"])(
  "%s is refused by a table that has rows, which stays as it was",
  async (field) => {
    const { store, reopen } = await storeWith("a: int?", ONE);
    const before = everything(store);
    await refused(reopen(`a: int?, ${field}`), OUTDATED, "no value for the new field b");
    expect(everything(store)).toEqual(before);
  },
);

test("a required field may be added to a table without rows, and then no program can leave it out", async () => {
  const { old, reopen } = await storeWith("a: int?");
  const { T } = await reopen("a: int?, b: int");
  await refused(old.T.put(ONE), OUTDATED, "lacks the field b");
  await T.put({ id: 1, b: 2 });
  await old.T.put({ id: 1, a: 1 });
  expect(await T.get(ONE)).toEqual({ id: 1, a: 1, b: 2 });
});

test("a row that comes in at any moment of such an opening stops it", async () => {
  let refusals = 0;
  for (const moment of upTo(3)) {
    const { store, old } = await storeWith("a: int?");
    let [commits, hasRow] = [0, false];
    const commit = async (reads, writes) => {
      if (commits++ === moment) hasRow = await old.T.put(ONE).then(Boolean, () => false);
      return store.commit(reads, writes);
    };
    const error = await open("a: int?, b: int", { ...store, checksGaps: false, commit }).then(() => null, String);
    expect(error).toEqual(hasRow ? expect.stringContaining("no value for the new field b") : null);
    if (hasRow) refusals++;
  }
  expect(refusals).toBe(2);
});

test("a renamed field keeps its values and its indexes, and was can then go", async () => {
  const keys = (name, box) => `key (${box}.id) unique u = 2 (${name}) where ${name} is not null and ${box}.id = 1`;
  const first = `name: text?, box: { id: int } ${keys("name", "box")}`;
  const { store, old, reopen } = await storeWith(first, { name: "a", box: ONE });
  const data = () => everything(store).filter(({ key }) => key[0] !== 0xff);
  const before = data();
  await reopen(`title: text? was "name", zone: { id: int } was "box" ${keys("title", "zone")}`);
  const db = await reopen(`zone: { id: int }, title: text? ${keys("title", "zone")}`);
  expect([await db.T.by.u.get({ title: "a" }), data()]).toEqual([{ title: "a", zone: ONE }, before]);
  for (const [at, { T }] of [old, await reopen()].entries()) {
    await T.put({ name: `b${at}`, box: ONE });
    expect(await db.T.by.u.get({ title: `b${at}` })).toEqual({ title: `b${at}`, zone: ONE });
  }
});

test("an earlier name is free only after migrate has run with it reserved, which erases nothing", async () => {
  const { reopen } = await storeWith("name: text", { id: 1, name: "a" });
  await reopen('title: text was "name"');
  await refused(reopen("name: text?, title: text"), OUTDATED, 'reserved "name"');
  await (await reopen('title: text reserved "name"')).migrate();
  expect(await (await reopen("name: text?, title: text")).T.get(ONE)).toEqual({ id: 1, name: null, title: "a" });
  await refused(reopen(), OUTDATED, "erased name");
});

test("a dropped field keeps its values, and the program before reads the rows that lack it", async () => {
  const { old, reopen } = await storeWith("a: int, b: int = 7, c: int?", { id: 1, a: 1, b: 2 });
  const db = await reopen("c: int?");
  await db.T.putMany([{ id: 1, c: 3 }, { id: 2 }]);
  await db.migrate();
  expect([await old.T.get({ id: 2 }), await old.T.get(ONE)]).toEqual([
    { id: 2, a: null, b: 7, c: null },
    { id: 1, a: 1, b: 2, c: 3 },
  ]);
});

test("migrate erases reserved fields, also in steps, refuses programs that know them, and frees their names", async () => {
  const rows = upTo(2500).map((id) => ({ id, a: "x", items: [{ b: 1, c: 2 }] }));
  const { store, old, reopen } = await storeWith("a: text?, items: { b: int, c: int }[]", ...rows);
  const dropping = 'items: { c: int }[] reserved "a", "items.b"';
  const db = await reopen(dropping);
  await db.T.put({ id: 0, items: [{ c: 3 }] });
  expect(await old.T.get({ id: 0 })).toEqual({ id: 0, a: "x", items: [{ b: null, c: 3 }] });

  const stop = new AbortController();
  await expect(db.migrate({ signal: stop.signal, onProgress: () => stop.abort() })).rejects.toThrow("aborted");
  for (const call of [() => old.T.put(rows[1]), old.T.page, reopen]) await refused(call, OUTDATED, "erased");
  await refused(reopen("a: int?, items: { c: int }[]"), OUTDATED, "still being erased");
  let done = 0;
  await db.migrate({ onProgress: (progress) => (done = progress.rows) });
  const cleaned = (c) => new Map([[2, [new Map([[1, c]])]]]);
  expect([done, storedRows(store)]).toEqual([1500, [cleaned(3), ...rows.slice(1).map(() => cleaned(2))]]);

  const next = await reopen("a: int?, items: { c: int }[]");
  await next.T.update(ONE, (row) => ({ ...row, a: row.a ?? 5 }));
  // The release that reserved the name starts again, and must not take the new field for the old one.
  await (await reopen(dropping)).migrate();
  expect((await next.T.get(ONE)).a).toBe(5);
  await refused(reopen, OUTDATED, "erased");
});

test.each([
  ["a: int?", "a: text?"],
  ["a: int?", "a: bigint?"],
  ["a: int?", "a: int[]?"],
  ["a: timestamp?", "a: instant?"],
  ["a: { b: int }?", "a: json?"],
  ["a: { b: int }[]?", "a: { b: bool }[]?"],
  ["a: int?", 'b: text? was "a"'],
])("%s cannot become %s, not even after it was dropped", async (from, to) => {
  const { store, reopen } = await storeWith(from);
  await reopen("");
  const before = everything(store);
  await refused(reopen(to), OUTDATED, "which cannot become");
  expect(everything(store)).toEqual(before);
});

test("the primary key cannot change, and the message has its names", async () => {
  const { reopen } = await storeWith("a: { b: int }, c: int key (a.b)");
  await refused(reopen("a: { b: int }, c: int key (c)"), OUTDATED, "from unique (a.b number) to unique (c number)");
});

test.each([
  ["int?", "int", 1, null],
  ["int?", "int = 5", 1, null],
  ["int", "int(0..9)", 9, 10],
  ["float", "int", 1, 1.5],
  ["bigint", "bigint(-5..5)", -5n, -6n],
  ["text", "text(2)", "é", "éa"],
  ["bytes(9)", "bytes(1)", Uint8Array.of(1), Uint8Array.of(1, 2)],
  ["decimal", "decimal(3, 2)", "-9.5", "10"],
  ["decimal(9, 4)", "decimal(9, 2)", "0.25", "0.125"],
  ["instant", "instant(3)", "2026-01-05T10:00:00.001Z", "2026-01-05T10:00:00.0001Z"],
  ["int[]", "int[1]", [1], [1, 2]],
  ["{ b: text? }[]", "{ b: text }[]", [{ b: "" }], [{ b: "" }, {}]],
  ["{ b: int? }?", "{ b: int? }", {}, null],
  ["Plan", "Free", "free", "pro"],
])(
  "from %s to %s, migrate names a row that does not fit, and then no program can write one",
  async (from, to, fit, unfit) => {
    const { old, reopen } = await storeWith(`a: ${from}`, { id: 1, a: fit }, { id: 2, a: unfit });
    const db = await reopen(`a: ${to}`, "enum Free { free = 1 }");
    await refused(db.migrate(), { name: "KeyError", key: { id: 2 } }, "T.a");
    await old.T.put({ id: 3, a: unfit });
    for (const id of [2, 3]) await db.T.update({ id }, (row) => ({ ...row, a: fit }));
    await db.migrate();
    let checked = 0;
    await db.migrate({ onProgress: () => checked++ });

    const restarted = await reopen();
    await restarted.migrate();
    for (const { T } of [old, restarted]) {
      await T.put({ id: 4, a: fit });
      await refused(T.put({ id: 5, a: unfit }), { ...OUTDATED, key: { id: 5 } }, "a later schema has ruled out");
    }
    expect([checked, await db.verify()]).toEqual([0, { rows: 4, missing: 0, stray: 0 }]);
    await restarted.migrate({ rollBack: true });
    expect(await old.T.put({ id: 5, a: unfit })).toMatchObject({ id: 5 });
  },
);

test("a widened field is read by the program before, whose migrate does not narrow it again", async () => {
  const { old, reopen } = await storeWith("a: text(1), b: decimal(3, 1), c: Plan", { id: 1, a: "", b: "1", c: "pro" });
  const db = await reopen("a: text?, b: decimal(5, 3), c: Plan", "enum Plan { free = 1, paid = 2, team = 3 }");
  expect(await db.T.get(ONE)).toEqual({ id: 1, a: "", b: "1.000", c: "paid" });
  await db.T.put({ id: 2, b: "1.25", c: "team" });
  expect(await old.T.get({ id: 2 })).toEqual({ id: 2, a: null, b: "1.25", c: "team" });
  await (await reopen()).migrate();
  expect(await db.T.put({ id: 3, a: "long", b: "0", c: "team" })).toMatchObject({ a: "long" });
  await refused(reopen("c: Plan", "enum Plan { free = 2, pro = 1 }"), OUTDATED, "have free as 1");
});

test("a failed migrate takes back the narrowing along with the index", async () => {
  const { old, reopen } = await storeWith("a: int?", { id: 1, a: 1 }, { id: 2, a: 1 });
  await refused((await reopen("a: int unique a = 2 (a)")).migrate(), { code: "unique-violation" });
  expect(await old.T.put({ id: 3 })).toEqual({ id: 3, a: null });
});

test("a write carries over the fields that its program does not know, or is refused", async () => {
  const { old, reopen } = await storeWith("a: int?, box: { b: int }?, items: { c: int }[]");
  const { T } = await reopen("a: int?, box: { b: int, y: int? }?, items: { c: int, z: int? }[], x: int? = 1");
  const full = { id: 1, a: 1, box: { b: 1, y: 2 }, items: [{ c: 1, z: 3 }], x: null };
  await T.put(full);
  const known = { id: 1, a: 2, box: { b: 2 }, items: [{ c: 1 }] };
  expect([await old.T.put(known), await old.T.update(ONE, (row) => row)]).toEqual([known, known]);
  await old.T.putMany([known]);
  await old.transaction((tx) => tx.T.put(known));
  await refused(old.T.put({ ...known, items: [{ c: 2 }] }), { ...OUTDATED, key: ONE }, "would lose its items.z");
  await refused(old.T.put({ ...known, box: null }), OUTDATED, "would lose its box.y");
  expect(await T.get(ONE)).toEqual({ ...full, a: 2, box: { b: 2, y: 2 } });

  await T.put({ ...full, box: { b: 1 }, items: [{ c: 1 }], x: 9 });
  await old.T.put({ id: 1, items: [] });
  expect([await T.get(ONE), await old.T.delete(ONE)]).toEqual([{ id: 1, a: null, box: null, items: [], x: 9 }, true]);
});

test("auto on a field that rows already have starts above them, and above what the program before goes on to write", async () => {
  const { old, reopen } = await storeWith("id: int, n: int key (id)", { id: 7, n: 30 }, { id: 9, n: 20 });
  const { T } = await reopen("id: int = auto, n: int = auto key (id)");
  expect(await T.insert({})).toEqual({ id: 10, n: 31 });
  await old.T.put({ id: 50, n: 1 });
  expect(await T.insert({})).toEqual({ id: 51, n: 32 });
});

test("a number that another program stores just after the count was read is passed over", async () => {
  const fields = "id: int = auto, n: int = auto, by: text key (id) unique n = 2 (n)";
  for (const brought of [
    { id: 1, n: 9 },
    { id: 9, n: 1 },
  ]) {
    const { store, old } = await storeWith(fields);
    let rival = null;
    const get = async (keys) => {
      const counts = store.get(keys).filter(({ key }) => key[2] === 0x23);
      if (counts.length > 1) await rival?.splice(0)[0]?.();
      return store.get(keys).map((read) => counts.find(({ key }) => key === read.key) ?? read);
    };
    const db = await open(fields, { ...store, get });
    rival = [() => old.T.put({ ...brought, by: "rival" })];
    await db.transaction((tx) => tx.T.put({ by: "me" }));
    expect((await all(db.T.scan())).map(({ by }) => by).sort()).toEqual(["me", "rival"]);
  }
});

test("auto keeps to a field's bounds", async () => {
  const { T } = await open("box: { n: int(8..9) = auto }?");
  const rows = [await T.put({ id: 1, box: {} }), await T.put({ id: 2 }), await T.put({ id: 3, box: {} })];
  expect(rows.map(({ box }) => box?.n)).toEqual([8, undefined, 9]);
  await refused(T.put({ id: 4, box: {} }), { name: "KeyError", column: "box.n" }, "no number left");
});

test("rollBack gives up a later schema's indexes, also one that it redefined", async () => {
  const { store, old, reopen } = await storeWith("a: int = 0 index a = 2 (a)", ONE);
  const before = everything(store).filter(({ key }) => key[0] !== 0xff);
  await (await reopen("a: int = 0 index a = 2 (a desc) unique b = 3 (a)")).migrate();
  await refused(old.T.by.a.all(), { code: "index-not-built" }, "rollBack: true");
  await old.migrate({ rollBack: true });
  await old.T.put(ONE);
  expect(everything(store).filter(({ key }) => key[0] !== 0xff)).toEqual(before);
});

test.each([
  ["int = 50", "int(0..10) = 5", 5],
  ["int? = 50", "int(0..10)?", null],
  ["float = 1.5", "int = 1", 1],
  ["bigint = 50", "bigint(0..10) = 5", 5n],
  ['text = "long"', 'text(1) = "a"', "a"],
  ["decimal = 1.25", "decimal(3, 1) = 1", "1.0"],
  ['instant = "2026-01-05T10:00:00.5Z"', "instant(0) = now", "2026-01-05T10:00:00Z"],
  ["Plan = pro", "Free = free", "free"],
  ["{ y: int = 50 }", "{ y: int(0..10) = 5 }", { y: 5 }],
])("once x: %s has become %s, a program without it cannot add a row, until it is dropped", async (from, to, x) => {
  const { old, reopen } = await storeWith("a: int?", ONE);
  await reopen(`a: int?, x: ${from}`);
  const db = await reopen(`a: int?, x: ${to}`, "enum Free { free = 1 }");
  await db.migrate({ steps: [{ name: "fit", table: "T", update: (row) => ({ ...row, x }) }] });
  await refused(old.T.put({ id: 2 }), OUTDATED, "lacks the field x");
  await old.T.put({ id: 1, a: 1 });
  expect([await db.T.all(), await db.verify()]).toEqual([[{ id: 1, a: 1, x }], { rows: 1, missing: 0, stray: 0 }]);

  await (await reopen("a: int?, b: int?")).T.put({ id: 2 });
  const again = await reopen(`a: int?, b: int?, x: ${to}`, "enum Free { free = 1 }");
  await refused(again.migrate(), { name: "KeyError", key: { id: 2 } });
});

test("a narrowed field whose first default still fits stops no program without it", async () => {
  const { old, reopen } = await storeWith("a: int?", ONE);
  await reopen("a: int?, x: int = 7");
  const db = await reopen("a: int?, x: int(0..10) = 5");
  await db.migrate();
  await old.T.put({ id: 2 });
  expect(await db.T.get({ id: 2 })).toEqual({ id: 2, a: null, x: 7 });
});
