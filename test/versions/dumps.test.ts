// Dumps that are older than the schema, and those of a store in use.
import { describe, expect, test } from "vitest";
import { loadSharing } from "../support/load.js";
import { refused, sleep, upTo } from "../tables/suite/kit.js";
import { CENTS, contentsOf, dyingStore, linesOf, memoryStore, PRICES, releasesOf, table } from "./kit.js";

const prices = releasesOf(PRICES);
const steps = [CENTS];

const line = (row, name = "T") => JSON.stringify({ table: name, row });

async function dumpOf(open, rows) {
  const db = await open(memoryStore());
  await db.T.putMany(rows);
  return linesOf(db);
}

const ROWS = upTo(3).map((id) => ({ id, price: id }));
const IN_CENTS = upTo(3).map((id) => ({ id, cents: 100 * id }));
const OLD = await dumpOf((store) => prices(1, store), ROWS);
const UNVERSIONED = await dumpOf(loadSharing(PRICES[0]).openTables, ROWS);

describe("a dump of an earlier version", () => {
  test("says which, and goes into a store that has rows", async () => {
    expect(JSON.parse(OLD[0])).toEqual({ centimal: "dump", version: 1, schema: 1, steps: { T: [] } });
    const db = await prices(3, memoryStore());
    await db.T.putMany([
      { id: 1, cents: 7 },
      { id: 9, cents: 9 },
    ]);
    expect(await db.load(["", ...OLD, ...OLD], { steps })).toBe(3);
    expect(await db.T.by.cents.all()).toEqual([IN_CENTS[0], { id: 9, cents: 9 }, ...IN_CENTS.slice(1)]);
  });

  test("gets its own version's step just if it has not had it", async () => {
    const store = memoryStore();
    await (await prices(1, store)).T.putMany(ROWS);
    const [first, second] = [await prices(1, store), await prices(2, store)];
    await refused(linesOf(first), { code: "schema-outdated" }, "the store is at version 2");
    const before = await linesOf(second);
    await second.migrate({ steps });
    for (const [lines, given] of [
      [before, steps],
      [await linesOf(second), []],
    ]) {
      const db = await prices(3, memoryStore());
      await db.load(lines, { steps: given });
      expect(await db.T.all()).toEqual(IN_CENTS);
    }
  });

  test.each([2, 3])(
    "from just before migrate loads into version %i, with rows that only its steps make fit",
    async (number) => {
      const narrowed = (more) => table(`n: int(0..9) unique n = 2 (n) ${more}`);
      const [start, store] = [
        releasesOf([table("n: int?"), narrowed('step "mend"'), narrowed("x: int?")]),
        memoryStore(),
      ];
      await (await start(1, store)).T.putMany([{ id: 1, n: 50 }, { id: 2, n: 50 }, { id: 3 }]);
      const db = await start(number, memoryStore());
      await db.load(await linesOf(await start(2, store)), {
        steps: [{ name: "mend", table: "T", update: ({ id }) => ({ id, n: id }) }],
      });
      expect((await db.T.by.n.all()).map(({ n }) => n)).toEqual([1, 2, 3]);
    },
  );

  test("whose rows get numbers from a step replaces no other row, and can be loaded twice", async () => {
    const N = "table N = 5 { id: int = auto, of: int key (id) }";
    const db = await releasesOf([table(""), table('step "move"') + N, `${N} reserved 1`])(3, memoryStore());
    const move = { name: "move", table: "T", update: async ({ id }, tx) => (await tx.N.insert({ of: id })) && null };
    const load = (...ids) =>
      db.load(
        ids.map((id) => line({ id })),
        { schema: 1, steps: [move] },
      );
    expect([await load(7, 8), await load(7, 8)]).toEqual([2, 2]);
    await refused(load(8), { code: "row-exists" }, "into an empty store");
    expect(await db.N.all()).toEqual([
      { id: 1, of: 7 },
      { id: 2, of: 8 },
    ]);
  });

  test("that is refused leaves the store as it was", async () => {
    const store = memoryStore();
    const db = await prices(3, store);
    const before = contentsOf(store);
    const later = OLD.map((text) => text.replace('"schema":1', '"schema":4'));
    for (const [lines, options, message, at] of [
      [OLD, {}, 'the step "cents" on T is due'],
      [OLD, { steps: [{ ...CENTS, update: (row) => row }] }, "cents"],
      [OLD.toSpliced(2, 1, line({ id: 1, price: "1" })), { steps }, "T.price", 3],
      [OLD.slice(0, -1), { steps }, "cut short", 5],
      [[...OLD, ...(await linesOf(db))], { steps }, "load each by itself", 6],
      [OLD, { steps, schema: 2 }, "is of version 1, and not of version 2", 1],
      [later, { steps }, "this program has the versions 1 to 3", 1],
      [UNVERSIONED, { steps }, "--schema 1", 1],
      [[line({ id: 1, price: 1, cents: 1 })], { steps }, "T.price", 1],
      [UNVERSIONED, { steps, schema: 4 }, "this program has the versions 1 to 3"],
      [UNVERSIONED, { steps, schema: 0.5 }, "the number of a version"],
    ]) {
      expect((await refused(db.load(lines, options), { name: "KeyError" }, message)).line).toBe(at);
      expect(contentsOf(store)).toEqual(before);
    }
    await refused((await loadSharing(PRICES[0]).openTables(memoryStore())).load(OLD), {}, "has no versions");
  });

  test("can be loaded again after a kill at any point, which clears what that left", async () => {
    for (let commits = 0, isDone = false; !isDone; commits++) {
      const store = memoryStore();
      const db = await prices(3, store);
      const dying = await prices(3, dyingStore(store, commits, commits % 2 === 0));
      isDone = await dying.load(OLD, { steps }).then(
        () => true,
        () => false,
      );
      await db.load(UNVERSIONED, { steps, schema: 1 });
      expect(await db.T.all()).toEqual(IN_CENTS);
      expect(contentsOf(store).filter((text) => text.startsWith("ffff"))).toEqual([]);
    }
  });

  test("gives way to a second one, and stores none of its rows", async () => {
    const store = memoryStore();
    const [first, second] = [await prices(3, store), await prices(3, store)];
    async function* interrupted() {
      yield line({ id: 7, price: 7 });
      await second.load(OLD, { steps });
    }
    await refused(first.load(interrupted(), { steps, schema: 1 }), { code: "conflict" }, "another load");
    expect(await first.T.all()).toEqual(IN_CENTS);
  });

  test("may have duplicates that a later step mends, refer to rows outside itself, and keeps the count of auto", async () => {
    const version = (more) =>
      `table T = 1 { id: int = auto, n: int key (id) unique n = 2 (n) index u = 3 (n) references U ${more} } table U = 5 { id: int key (id) }`;
    const db = await releasesOf([version(""), version('step "mend"')])(2, memoryStore());
    await db.U.putMany(upTo(4).map((id) => ({ id })));
    const frame = [
      { centimal: "dump", version: 1, schema: 1, steps: { T: [] } },
      { centimal: "end", rows: 2, auto: { T: { id: 8 } } },
    ];
    const lines = [JSON.stringify(frame[0]), line({ id: 1, n: 0 }), line({ id: 2, n: 0 }), JSON.stringify(frame[1])];
    await db.load(lines, { steps: [{ name: "mend", table: "T", update: (row) => ({ ...row, n: row.id }) }] });
    expect(await db.T.insert({ n: 3 })).toEqual({ id: 9, n: 3 });
    const error = await refused(
      db.load([line({ id: 5, n: 1 })], { schema: 1, steps: [{ name: "mend", table: "T", update: (row) => row }] }),
      { code: "unique-violation" },
    );
    expect([error.line, error.message.startsWith("T.n")]).toEqual([undefined, true]);
  });
});

test("lines without a version are read by the schema's own was and reserved, and no others are", async () => {
  const schema = table(
    'title: text was "name", parts: { size: int was "n" }[] was "items" reserved "old", "parts.old"',
  );
  const row = { id: 1, name: "a", old: 1, items: [{ n: 2, old: 3 }] };
  const db = await loadSharing(schema).openTables(memoryStore());
  await db.load([line(row)]);
  expect(await db.T.all()).toEqual([{ id: 1, title: "a", parts: [{ size: 2 }] }]);
  await refused(db.load([line({ ...row, title: "b" })]), { name: "KeyError" }, "T.name");
  await refused((await releasesOf([schema])(1, memoryStore())).load([line(row)], { schema: 1 }), {}, "T.name");
});

describe("dump", () => {
  const { openTables } = loadSharing(
    `${table("n: int index n = 2 (n)")} table U = 5 { id: int, n: int key (id) } table V = 6 { id: int key (id) }`,
  );

  test("takes a list as from", async () => {
    const db = await openTables(memoryStore());
    await Promise.all([db.T.put({ id: 1, n: 1 }), db.U.put({ id: 1, n: 1 }), db.V.put({ id: 1 })]);
    expect((await linesOf(db, { from: ["V", "T.n"] })).slice(1, -1)).toEqual([
      line({ id: 1, n: 1 }),
      line({ id: 1 }, "V"),
    ]);
    for (const options of [{ from: [] }, { from: [1] }, { from: ["T", "W"] }, { from: ["T", "U"], limit: 1 }])
      await refused(() => db.dump(options), { code: "invalid-argument" });
  });

  test.each(["this program", "another"])("with consistent gives one state while %s moves amounts", async (who) => {
    const store = memoryStore();
    let moves = 0;
    const move = (db) =>
      db.transaction((tx) => Promise.all([tx.T.put({ id: 1, n: ++moves }), tx.U.put({ id: 1, n: -moves })]));
    const other = await openTables(store);
    // The writer comes between the two tables, the first few times. This program's has to wait for a consistent dump.
    const scan = async (range) => {
      const isPlainDump = moves === 1;
      const moving = range.gte[0] === 5 && moves > 0 && moves < 5 && move(who === "another" ? other : db);
      await (who === "another" || isPlainDump ? moving : sleep(5));
      return store.scan(range);
    };
    const db = await openTables({ ...store, scan });
    await move(other);
    const sumOf = async (options) =>
      (await linesOf(db, options)).slice(1, -1).reduce((sum, text) => sum + JSON.parse(text).row.n, 0);
    expect([await sumOf({}), await sumOf({ consistent: true })]).toEqual([-1, 0]);
  });
});
