// The lines that `dump` writes, and those that `load` takes and refuses.
import { deserialize, serialize } from "node:v8";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { memoryStore, moduleOf, open } from "../rows/kit.js";
import { SEED } from "../support/arbitrary.js";
import { loadQuickly, thrown } from "../support/load.js";
import { scaled } from "../support/long.js";
import { anyTable, rowAsRead, rowFor, tableText } from "../support/random-rows.js";
import { all, idsOf, refused, upTo } from "./suite/kit.js";

const line = (row, table = "T") => `{"table":"${table}","row":${typeof row === "string" ? row : JSON.stringify(row)}}`;
const rowsOf = async (dump) => (await all(dump)).slice(1, -1).map((text) => JSON.parse(text).row);
const withValues = (fields) =>
  moduleOf(fields).openTables(memoryStore(), { values: { encode: serialize, decode: deserialize } });

test("a dump has a first line, a line for each row, and a last line", async () => {
  const db = await open("id: int = auto, note: text? key (id)");
  await db.T.putMany([{ note: "a\n\u0085\u2028é" }, {}, {}]);
  await db.T.delete({ id: 3 });
  expect(await all(db.dump())).toEqual([
    '{"centimal":"dump","version":1,"steps":{"T":[]}}',
    '{"table":"T","row":{"id":1,"note":"a\\n\\u0085\\u2028é"}}',
    '{"table":"T","row":{"id":2,"note":null}}',
    '{"centimal":"end","rows":2,"auto":{"T":{"id":3}}}',
  ]);
});

test.each([
  ["timestamp", new Date(-1), '"1969-12-31T23:59:59.999Z"'],
  ["timestamp", new Date(8.64e15), '"+275760-09-13T00:00:00.000Z"'],
  ["bigint", -(2n ** 70n), '"-1180591620717411303424"'],
  ["float64[]", [Number.NaN, Infinity, -Infinity, 5e-324], '["NaN","Infinity","-Infinity",5e-324]'],
  ["bytes[]", upTo(4).map((size) => new Uint8Array(size).fill(0xfb)), '["","+w==","+/s=","+/v7"]'],
  ["text", "NaN", '"NaN"'],
  ["decimal(6, 2)", "-4.50", '"-4.50"'],
  ["any[]", ["NaN", 1.5, Number.NaN, 2n ** 64n], '["NaN",1.5,{"number":"NaN"},{"bigint":"18446744073709551616"}]'],
  ["any", Uint8Array.of(1, 2), '{"bytes":"AQI="}'],
  ["json", JSON.parse('{"__proto__":{"bytes":"AQI="}}'), '{"__proto__":{"bytes":"AQI="}}'],
  ["{ constructor: bigint?, at: timestamp? }[]", [{ constructor: 1n, at: null }], '[{"constructor":"1","at":null}]'],
])("%s is spelt as the manual says (%#)", async (type, value, spelt) => {
  const [from, to] = [await open(`a: ${type}`), await open(`a: ${type}`)];
  await from.T.put({ id: 1, a: value });
  expect((await all(from.dump()))[1]).toBe(line(`{"id":1,"a":${spelt}}`));
  await to.load([line(`{"id":1,"a":${spelt}}`)]);
  expect(await to.T.get({ id: 1 })).toEqual({ id: 1, a: value });
});

test("random rows come back exactly in another store", async () => {
  for (const [turn, table] of fc.sample(anyTable, { numRuns: scaled(60), seed: SEED + 1 }).entries()) {
    const module = loadQuickly(tableText(table));
    for (const row of fc.sample(rowFor(table), { numRuns: 10, seed: SEED + turn })) {
      const [from, to] = [await module.openTables(memoryStore()), await module.openTables(memoryStore())];
      await from.T.put(row);
      await to.load(from.dump());
      expect(await to.T.all(), tableText(table)).toStrictEqual([rowAsRead(table, row)]);
    }
  }
});

describe("lines that were written by hand", () => {
  const FIELDS =
    "at: timestamp?, big: bigint?, data: bytes(2)?, v: any?, items: { at: timestamp }[] = [], plan: Plan = free";

  test("get their defaults, and may be spelt in other ways", async () => {
    const db = await open(FIELDS);
    const row = { id: 1, at: "2026-01-05 11:00:00.5+01:00", big: 12, data: "-_8" };
    expect(await db.load([`\ufeff${line(row)}\r`, "", " \t"])).toBe(1);
    const [at, data] = [new Date(Date.UTC(2026, 0, 5, 10, 0, 0, 500)), Uint8Array.of(0xfb, 0xff)];
    expect(await db.T.all()).toEqual([{ id: 1, at, big: 12n, data, v: null, items: [], plan: "free" }]);
  });

  test.each([
    [
      line({ id: 2, at: "2026-01-05" }),
      'T.at: expected a time in quotes, with a zone and at most 3 places of a second, such as "2026-01-05T10:00:00Z", or null, got "2026-01-05"',
    ],
    [line({ id: 2, at: "2026-02-30T00:00:00Z" }), "T.at: expected a time"],
    [line({ id: 2, at: "2026-01-05T00:00:00.0001Z" }), "T.at: expected a time"],
    [line({ id: 2, items: [{ at: "2026-01-05T10:00:00Z" }, {}] }), "T.items[1].at: expected a time"],
    [line('{"id":2,"big":9007199254740993}'), 'T.big: expected an integer in quotes (such as "12")'],
    [line({ id: 2, big: "" }), "T.big: expected an integer in quotes"],
    [line({ id: 2, data: "AQJ=" }), "T.data: expected base64"],
    [line({ id: 2, data: "AQID" }), 'T.data: expected base64 in quotes (such as "AQI=") of at most 2 bytes'],
    [line({ id: 2, v: { bytes: 1 } }), 'T.v: expected a number, text, {"bigint":"1"}'],
    [line({ id: "2" }), 'T.id: expected a safe integer, got "2"'],
    [line({ id: 2, plna: "pro" }), "T.plna: there is no such field: did you mean plan?"],
    [line({ id: 2 }, "t"), 'there is no table "t": did you mean T?'],
    [line({ id: 2 }, "constructor"), 'there is no table "constructor": the schema has T'],
    ['{"id":2}', 'expected {"table":"Name","row":{...}}, got the property "id"'],
    ['{"table":"T","row":[]}', 'expected {"table":"Name","row":{...}}'],
    ['{"table":"T","row":{"id', "the line is cut short"],
    ["id,at\u001b", "the line is not JSON"],
    [Buffer.from("{}"), "split a stream into lines"],
    ['{"centimal":"dump","version":2}', "this one has 2"],
    ['{"centimal":"end","rows":-1,"auto":{}}', "is damaged"],
    ['{"centimal":"end","rows":1,"auto":{}}', "whose first line is missing"],
  ])("are refused by line and field: %s", async (text, message) => {
    const db = await open(FIELDS);
    const error = await refused(db.load([line({ id: 1 }), "", text, line({ id: 3 })]), { line: 3 }, message);
    expect(error.message).toMatch(/^line 3: \P{Cc}*$/u);
    expect(idsOf(await db.T.all())).toEqual([1]);
  });

  test("have a limit, and do not come as one string", async () => {
    const db = await open(FIELDS);
    await refused(db.load([" ".repeat(2 ** 27 + 1)]), { line: 1 }, "at most 134217728 characters");
    await refused(db.load(line({ id: 1 })), { code: "invalid-argument" }, "one by one");
    await refused(db.load([], { singal: 1 }), { code: "invalid-argument" }, "no option singal");
  });
});

test("a dump that lacks a line is refused, wherever it was cut, and whole ones may follow each other", async () => {
  const from = await open("");
  await from.T.putMany(upTo(3).map((id) => ({ id })));
  const lines = await all(from.dump());
  for (const at of upTo(5)) {
    if (at > 0) await refused((await open("")).load(lines.slice(0, at)), { line: at + 1 }, "cut short");
    await refused((await open("")).load(lines.toSpliced(at, 1)), { name: "KeyError" }, "keep its first and its last");
  }
  const edited = lines.toSpliced(1, 1).map((text) => text.replace('"rows":3', '"rows":2'));
  expect(await (await open("")).load(edited)).toBe(2);
  await refused((await open("")).load([...lines.slice(0, 2), ...lines]), { line: 3 }, "another begins here");
  expect(await (await open("")).load([...lines, line({ id: 9 }), ...lines])).toBe(7);
});

test("an error of the source, or an abort, reaches the caller as it is", async () => {
  const db = await open("");
  const stop = new AbortController();
  function* lines() {
    for (const id of upTo(9)) {
      if (id === 4) stop.abort();
      yield line({ id });
    }
  }
  expect(await db.load(lines(), { signal: stop.signal }).catch((error) => error)).toBe(stop.signal.reason);
  expect(await db.T.count()).toBe(4);
});

describe("with values", () => {
  test("what JSON gives back is dumped, declared or not, and a field that was left out stays so", async () => {
    const fields = "a.at: timestamp?, f: float?, u: uuid?";
    const [from, to] = [await withValues(fields), await withValues(fields)];
    const rows = [
      { id: 1, a: { at: new Date(5), more: ["\ud800", { at: "1970-01-01T00:00:00Z" }] }, f: -0 },
      { u: "0A000000-0000-0000-0000-000000000000", id: 2, f: null },
    ];
    await from.T.putMany(rows);
    await to.load(from.dump());
    expect(await to.T.all()).toStrictEqual(rows);
  });

  const cycle = {};
  cycle.self = cycle;
  test.each([
    [{ seen: new Date(0) }, "T.seen: JSON would not give [object Date] back"],
    [{ a: { "b c": [1, Number.NaN] } }, 'T.a["b c"][1]: JSON would not give NaN back'],
    [{ a: [undefined] }, "T.a[0]"],
    [{ a: -0 }, "give -0 back"],
    [{ a: 1n }, "give 1n back"],
    [{ a: new Map() }, "[object Map]"],
    [{ a: cycle }, "T.a: it holds itself"],
  ])("anything else is refused with its row and its path: %#", async (more, message) => {
    const db = await withValues("");
    await db.T.put({ id: 7, ...more });
    expect((await refused(all(db.dump()), { key: { id: 7 } }, message)).message).toContain("row { id: 7 }");
  });
});

describe("the steps of migrate", () => {
  const steps = ["a", "b"].map((name) => ({ name, table: "T", update: (row) => ({ ...row, had: row.had + name }) }));
  const storeAfter = async (count, rows = [{ id: 1, had: "" }]) => {
    const db = await open("had: text");
    await db.T.putMany(rows);
    await db.migrate({ steps: steps.slice(0, count) });
    return db;
  };

  test.each([0, 1, 2])("are each run once on loaded rows, if the empty store had %i of them", async (count) => {
    const [from, to] = [await storeAfter(1), await storeAfter(count, [])];
    for (const _ of [0, 1]) await to.load(from.dump());
    await to.migrate({ steps });
    expect(await to.T.all()).toEqual([{ id: 1, had: "ab" }]);
  });

  test.each([
    [0, "Migrate this store first"],
    [2, "Load the dump into an empty store"],
  ])("have to be the same for a table that has rows", async (count, remedy) => {
    const to = await storeAfter(count, [{ id: 2, had: "" }]);
    await refused(to.load((await storeAfter(1)).dump()), { code: "schema-outdated", line: 1 }, remedy);
    expect(idsOf(await to.T.all())).toEqual([2]);
  });

  test("must not be half done, or run during a dump", async () => {
    const db = await storeAfter(
      0,
      upTo(2000).map((id) => ({ id, had: "" })),
    );
    const begun = db.dump();
    await begun.next();
    await db.migrate({ steps: steps.slice(0, 1) });
    await refused(all(begun), { code: "schema-outdated" }, "ran meanwhile");
    const stop = new AbortController();
    await refused(db.migrate({ steps, signal: stop.signal, onProgress: () => stop.abort() }), { name: "AbortError" });
    await refused(all(db.dump()), { code: "schema-outdated" }, 'only some rows have had the step "b"');
  });
});

test("a program does not dump a store whose later fields it would leave out", async () => {
  const store = memoryStore();
  const old = await open("a: int?", store);
  const later = await open("b: int?", store);
  await later.T.put({ id: 1, b: 2 });
  await refused(all(old.dump()), { code: "schema-outdated" }, "fields from a later schema");
  expect(await rowsOf(later.dump())).toEqual([{ id: 1, b: 2 }]);
});

test("a query selects rows by values that are spelt as in a dump", async () => {
  const db = await open(`box: { at: timestamp }, tags: bytes[], v: any
    index at = 2 (box.at desc as at) index tag = 3 (each tags as tag) index v = 4 (v)`);
  const tags = (id) => [Uint8Array.of(id), Uint8Array.of(id + 1)];
  await db.T.putMany(
    upTo(5).map((id) => ({ id, box: { at: new Date(1000 * id) }, tags: tags(id), v: Uint8Array.of(id) })),
  );
  const ids = async (from, where, limit?) => idsOf(await rowsOf(db.dump({ from, where, limit })));
  expect(await ids("T", { id: { gt: 2 } })).toEqual([3, 4]);
  expect(await ids("T.at", { at: { lt: "1970-01-01T00:00:03Z" } }, 2)).toEqual([2, 1]);
  expect(await ids("T.tag", { tag: { in: ["AQ==", "Ag=="] } })).toEqual([0, 1, 2]);
  expect([await ids("T.v", { v: { bytes: "AQ==" } }), await ids("T.v", { v: { gt: { bytes: "Aw==" } } })]).toEqual([
    [1],
    [4],
  ]);
  for (const [options, message] of [
    [{ from: "T.tga" }, "did you mean T.tag?"],
    [{ limit: 1 }, "need a table or an index"],
    [{ from: "T.at", where: { at: 5 } }, "expected a time in quotes"],
    [{ from: "T", where: { di: 5 } }, "no such column"],
  ])
    expect(thrown(() => db.dump(options)).message).toContain(message);
});

test("a table that is called dump or load keeps its name, and the other call stays", async () => {
  const { dump, load } = await loadQuickly("table dump = 1 { id: int key (id) }").openTables(memoryStore());
  expect([await load([line({ id: 1 }, "dump")]), await dump.all()]).toEqual([1, [{ id: 1 }]]);
});

test("verify tells its progress, and can be aborted", async () => {
  const db = await open("index back = 2 (id desc)");
  await db.T.putMany(upTo(1500).map((id) => ({ id })));
  const latest = new Map();
  await db.verify({ onProgress: ({ table, index, checked }) => latest.set(`${table} ${index}`, checked) });
  expect(Object.fromEntries(latest)).toEqual({ "T back": 1500, "T null": 1500 });
  const stop = new AbortController();
  await refused(db.verify({ signal: stop.signal, onProgress: () => stop.abort() }), { name: "AbortError" });
});
