// What a write of a compiled row takes, gives and refuses.
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { hex, load, unhex } from "../support/load.js";
import { all, refused, upTo, values } from "../tables/suite/kit.js";
import { everything, memoryStore, moduleOf, open, storedRows } from "./kit.js";

const ORDER = `note: text?, tags: text[2] = [], address: { city: text, zip: text? }?, extra: json?
  items: { sku: text, price: decimal(12, 2), parts: { size: int(1..9) }[]? }[] = [], nick: text? was "alias"
  index sku = 2 (each items.sku as sku) index city = 3 (address.city)`;

const item = { sku: "tea", price: "1" };
const cycle = { list: [] };
cycle.list.push(cycle);
const nested = (depth) => upTo(depth).reduce((inner) => [inner], 1);
const doubling = upTo(60).reduce((inner) => [inner, inner], 1);

test.each([
  [{ ntoe: "a" }, "ntoe", "did you mean note?"],
  [{ NOTE: "a" }, "NOTE", "did you mean note?"],
  [{ alias: "a" }, "alias", "did you mean nick?"],
  [{ "a b\u001b": 1 }, '["a b\\u001b"]', "declare it"],
  [JSON.parse('{ "__proto__": 1 }'), "__proto__", "no such field"],
  [{ id: undefined }, "id", "expected a safe integer, got nothing"],
  [{ tags: null }, "tags", "expected a list of at most 2 elements, each text, got null"],
  [{ tags: ["a", "b", "c"] }, "tags", "got 3 elements"],
  [{ tags: new Set(["a"]) }, "tags", "got [object Set]"],
  [{ tags: ["a", null] }, "tags[1]", "expected text, got null"],
  [{ tags: new Array(1) }, "tags[0]", "got nothing"],
  [{ note: "a\ud800" }, "note", "toWellFormed()"],
  [{ address: [] }, "address", "expected an object, or null, got a list"],
  [{ address: new Map() }, "address", "got [object Map]"],
  [{ address: "Oslo" }, "address", 'got "Oslo"'],
  [{ address: {} }, "address.city", "got nothing"],
  [{ address: { city: "a\0" } }, "address.city", "U+0000"],
  [{ address: { city: "a", zpi: "1" } }, "address.zpi", "did you mean zip?"],
  [{ items: item }, "items", "expected a list of elements, each an object"],
  [{ items: [item, item, { ...item, price: "1.005" }] }, "items[2].price", "2 after it"],
  [{ items: [item, null] }, "items[1]", "expected an object, got null"],
  [{ items: [item, { ...item, sku: "\0" }] }, "items[1].sku", "U+0000"],
  [{ items: [{ ...item, prize: 1 }] }, "items[0].prize", "did you mean price?"],
  [{ items: [item, { ...item, parts: [{ size: 1 }, { size: 10 }] }] }, "items[1].parts[1].size", "from 1 to 9"],
  [{ extra: { at: [new Date(0)] } }, "extra.at[0]", "got [object Date]"],
  [{ extra: { "a b": Number.NaN } }, 'extra["a b"]', "got NaN"],
  [{ extra: [Infinity] }, "extra[0]", "got Infinity"],
  [{ extra: { a: undefined } }, "extra.a", "got undefined"],
  [{ extra: 1n }, "extra", "got 1n"],
  [{ extra: new Uint8Array(1) }, "extra", "Uint8Array"],
  [{ extra: new (class {})() }, "extra", "an instance of a class"],
  [{ extra: { "\ud800": 1 } }, "extra", "toWellFormed()"],
  [{ extra: cycle }, "extra", "holds itself"],
  [{ extra: nested(101) }, "extra", "more than 100 levels"],
  [{ extra: doubling }, "extra", "more than 4194304 values"],
  [{ note: "x".repeat(64 * 2 ** 20) }, null, "at most 67108864 bytes"],
])("bad row %# is refused at %2$s, and nothing is stored", async (fields, column, message) => {
  const store = memoryStore();
  const { T } = await open(ORDER, store);
  const before = everything(store);
  await refused(
    T.insert({ id: 1, ...fields }),
    { name: "KeyError", code: "invalid-value", index: "T", column },
    message,
  );
  expect(everything(store)).toEqual(before);
});

test.each([null, undefined, 1, "a", [], new Map(), Promise.resolve({ id: 1 })])("%o is no row", async (row) => {
  await refused((await open(ORDER)).T.put(row), { code: "invalid-argument" }, "expected a row");
});

test("what is left out reads as its default or null, and null is never filled in", async () => {
  const store = memoryStore();
  const { T } = await open(
    `a: int? = 5, b: text = "", c: bool = true, d: Plan = pro, e: float = -1.5e-7, f: decimal(4, 2) = 1.5, g: bigint = 7
     h: date = "2026-01-05", i: timestamp = "2026-01-05T10:00:00+01:00", j: instant(1) = "2026-01-05 10:00:00+00"
     k: json = [], l: any = 9007199254740993, m: uuid = "ABCDEF00-0000-0000-0000-000000000000", n.o: int = 1, n.p: int?`,
    store,
  );
  const expected = {
    ...{ id: 1, a: 5, b: "", c: true, d: "pro", e: -1.5e-7, f: "1.50", g: 7n, h: "2026-01-05" },
    ...{ i: new Date("2026-01-05T09:00:00Z"), j: "2026-01-05T10:00:00.0Z", k: [], l: 9007199254740993n },
    ...{ m: "abcdef00-0000-0000-0000-000000000000", n: { o: 1, p: null } },
  };
  const first = await T.insert({ id: 1, a: undefined, stray: undefined });
  expect([first, await T.get({ id: 1 })]).toStrictEqual([expected, expected]);
  first.k.push(1);
  first.i.setTime(0);
  await T.insert({ id: 2, a: null, k: null });
  expect([await T.get({ id: 2 }), await T.put({ id: 1 })]).toStrictEqual([
    { ...expected, id: 2, a: null, k: null },
    expected,
  ]);
  await refused(T.insert({ id: 3, b: null }), { column: "b" }, "got null");
  await refused(T.insert({ id: 3, n: null }), { column: "n" }, "got null");
});

test("an enum, a field and a member may have the name of a new word", async () => {
  const enums = "enum json { now = 1, auto = 2 }";
  const { T } = await open('was: json = auto, auto: json = now, reserved: int? reserved "x"', memoryStore(), enums);
  expect(await T.insert({ id: 1 })).toEqual({ id: 1, was: "auto", auto: "now", reserved: null });
  const released = await moduleOf("was: json reserved: int, now: int?", enums).openTables(memoryStore(), { values });
  expect(await released.T.insert({ id: 1, was: "now", reserved: 1 })).toBeUndefined();
});

test("fields may have names that every object inherits", async () => {
  const { T } = await open('constructor: text?, toString: int = 1, "a b": { valueOf: bool? }');
  await T.put({ id: 1 });
  expect(await T.get({ id: 1 })).toEqual({ id: 1, constructor: null, toString: 1, "a b": { valueOf: null } });
});

test("a row is read once, at the call, and shares nothing with what is stored or given back", async () => {
  const { T } = await open("at: timestamp, data: bytes, extra: json, count: int index count = 2 (count)");
  let reads = 0;
  const row = { id: 1, at: new Date(5), data: Buffer.from([1]), extra: { list: [1] } };
  const pending = T.insert(Object.defineProperty(row, "count", { get: () => ++reads, enumerable: true }));
  row.at.setTime(6);
  row.data[0] = 2;
  row.extra.list.push(2);
  const expected = { id: 1, at: new Date(5), data: Uint8Array.of(1), extra: { list: [1] }, count: 1 };
  expect([await pending, await all(T.by.count.scan({ count: 1 })), reads]).toStrictEqual([expected, [expected], 1]);
});

test("__proto__ in json stays data, and so does a value 100 levels deep", async () => {
  const { T } = await open("extra: json");
  const text = '{"__proto__":{"polluted":1},"constructor":{"__proto__":null}}';
  for (const { extra } of [await T.put({ id: 1, extra: JSON.parse(text) }), await T.get({ id: 1 })])
    expect([JSON.stringify(extra), extra.polluted]).toEqual([text, undefined]);
  await T.put({ id: 1, extra: nested(100) });
  expect((await T.get({ id: 1 })).extra).toEqual(nested(100));
});

test("text is kept as written, and a row leaves out only what its key gives back exactly", async () => {
  const store = memoryStore();
  const { T } = await open("name: text, by: { id: uuid, note: text }, key (name collate casefold, by.id)", store);
  const id = "abcdef00-0000-0000-0000-000000000000";
  await T.put({ name: "Straße", by: { id: id.toUpperCase(), note: "a\0b" } });
  expect(await T.get({ name: "STRASSE", "by.id": id })).toEqual({ name: "Straße", by: { id, note: "a\0b" } });
  expect(hex(everything(store)[0].value)).toBe("a2006753747261c39f6501a10163610062");
});

test("short text is read where the host's strict decoder reads it, and refused where that refuses", async () => {
  const store = memoryStore();
  const { T } = await open("text: text", store);
  const strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const leads = [0x7f, 0x80, 0xc1, 0xc2, 0xdf, 0xe0, 0xe1, 0xed, 0xef, 0xf0, 0xf4, 0xf5];
  const followers = [[], [0x7f], [0x80], [0x8f], [0x90], [0x9f], [0xa0], [0xbf], [0xc0]];
  const tails = [[], [0x7f], [0x80], [0xbf], [0xc0], [0x80, 0x80]];
  const forms = leads.flatMap((lead) => followers.flatMap((next) => tails.map((tail) => [lead, ...next, ...tail])));
  const lengths = upTo(24).map((length) => upTo(length).map((at) => 0x41 + at));
  for (const bytes of [...forms, ...lengths]) {
    store.commit([], [{ key: unhex("0115"), value: Uint8Array.of(0xa1, 1, 0x60 + bytes.length, ...bytes) }]);
    const expected = await (async () => strict.decode(Uint8Array.from(bytes)))().catch(() => null);
    if (expected === null) await refused(T.get({ id: 0 }), { name: "KeyError" }, "expected UTF-8");
    else expect(await T.get({ id: 0 })).toEqual({ id: 0, text: expected });
  }
});

test("a host with neither Buffer nor TextEncoder writes and reads the same text", async () => {
  const texts = ["a".repeat(300), "é😀\ufffd\ufeff".repeat(40), "\ufeffa", "é".repeat(12)];
  const rows = texts.map((text, id) => ({ id, text }));
  for (const missing of [["Buffer"], ["Buffer", "TextEncoder", "TextDecoder"]]) {
    const store = memoryStore();
    const { T } = await open("text: text", store);
    const bare = await load("table T = 1 { id: int, text: text key (id) }", "test.keys", missing).openTables(store);
    await bare.T.putMany(rows);
    expect([await all(bare.T.scan()), await all(T.scan())]).toEqual([rows, rows]);
    store.commit([], [{ key: unhex("0115"), value: unhex("a101 63 eda080") }]);
    await refused(bare.T.get({ id: 0 }), { name: "KeyError" }, "expected UTF-8");
  }
});

test("each gives one entry for each distinct value in a list of objects, and none for null", async () => {
  const db = await open("items: { box: { sku: text? }? }[]? index sku = 2 (each items.box.sku as sku)");
  const items = ["a", "b", "a", null].map((sku) => ({ box: { sku } }));
  await db.T.putMany([{ id: 1, items: [...items, {}] }, { id: 2 }, { id: 3, items: items.slice(1, 2) }]);
  expect((await all(db.T.by.sku.scan())).map(({ id }) => id)).toEqual([1, 1, 3]);
  await db.T.update({ id: 1 }, (row) => ({ ...row, items: null }));
  expect([await all(db.T.by.sku.distinct()), await db.verify()]).toEqual([["b"], { rows: 3, missing: 0, stray: 0 }]);
});

test.each([
  ["a claimed size of 2^64", "a1 01 7b ffffffffffffffff"],
  ["a claimed count of 2^32", "a1 02 9a ffffffff"],
  ["a million lists in each other, in json", `a1 03 ${"81".repeat(1e6)}`],
  ["the same in an unknown field", `a1 09 ${"81".repeat(1e6)}`],
  ["no bytes", ""],
  ["a required field that is missing", "a0"],
  ["bytes after the map", "a1 01 60 00"],
])("%s is an error that names the row, which can still be replaced", async (_, bytes) => {
  const store = memoryStore();
  const db = await open("name: text, tags: text[]?, extra: json? index name = 2 (name)", store);
  await db.T.put({ id: 1, name: "a" });
  store.commit([], [{ key: unhex("011802"), value: unhex(bytes) }]);
  for (const call of [() => db.T.get({ id: 1 }), db.T.page, db.T.by.name.page, db.verify])
    await refused(call, { name: "KeyError", key: { id: 1 } }, "the bytes are damaged");
  await db.T.put({ id: 1, name: "b" });
  expect(await db.verify()).toEqual({ rows: 1, missing: 0, stray: 0 });
});

test("a schema with the new syntax refuses values", async () => {
  for (const fields of ["a: int = 1", "a: { b: int }", "a: json", 'a: int was "b"', 'reserved "a"'])
    await refused(
      moduleOf(fields).openTables(memoryStore(), { values }),
      { code: "invalid-argument" },
      "without values",
    );
});

describe("the clock", () => {
  const stop = (time) => {
    vi.useFakeTimers({ now: time, toFake: ["Date"] });
    onTestFinished(() => vi.useRealTimers());
  };

  test("now is one time for the whole row, cut off at an instant's places", async () => {
    const { T } = await open("a: timestamp = now, b: instant(0) = now, c: { d: instant(6) = now }");
    stop(new Date("2026-01-05T10:00:00.789Z"));
    expect(await T.insert({ id: 1 })).toEqual({
      id: 1,
      a: new Date("2026-01-05T10:00:00.789Z"),
      b: "2026-01-05T10:00:00Z",
      c: { d: "2026-01-05T10:00:00.789000Z" },
    });
  });

  test("auto makes UUIDs of version 7, which rise although the clock stands still or goes back", async () => {
    const { openTables } = load("table T = 1 { id: uuid = auto, at: int key (id) }");
    const store = memoryStore();
    const { T } = await openTables(store);
    stop(0x0123_4567_89ab);
    await T.putMany(upTo(5000).map((at) => ({ at })));
    vi.setSystemTime(5);
    await T.insert({ at: 5000 });
    const rows = await all(T.scan());
    expect(rows.map(({ at }) => at)).toEqual(upTo(5001));
    for (const { id } of rows) expect(id).toMatch(/^01234567-89a[bc]-7[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$/);
    expect(new Set(rows.map(({ id }) => id.slice(19))).size).toBe(5001);
    expect(storedRows(store)[7]).toEqual(new Map([[1, 7]]));
  });
});
