// `inputSchema`, `toJson`, and loading plain rows.
import { sValidator } from "@hono/standard-validator";
import Ajv from "ajv";
import Ajv2020 from "ajv/dist/2020.js";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { Hono } from "hono";
import { describe, expect, test } from "vitest";
import { SEED } from "../support/arbitrary.js";
import { loadQuickly, loadSharing, moduleText, thrown } from "../support/load.js";
import { anyTable, rowAsRead, rowFor, tableText } from "../support/random-rows.js";
import { all, refused, upTo } from "../tables/suite/kit.js";
import { memoryStore, moduleOf, open } from "./kit.js";

const orders = moduleOf(`id: int = auto, customer: int, plan: Plan = free, at: timestamp = now, note: text(9)?
  ship: { city: text, zip: text? }?, items: { sku: text, n: int(1..9) = 1, price: decimal(6, 2) }[200] = [], extra: json = {}
  key (id) index sku = 2 (each items.sku)`);
const { T, inputSchema, toJson } = orders;
const validate = (value, options?) => inputSchema(T, options)["~standard"].validate(value);
const pathsOf = ({ issues }) => issues.map(({ path }) => path);

describe("in a Hono app", async () => {
  const db = await orders.openTables(memoryStore());
  const NewOrder = inputSchema(T, { omit: ["id", "customer"] });
  const app = new Hono().post("/", sValidator("json", NewOrder), async (c) =>
    c.json(toJson(T, await db.T.insert({ ...c.req.valid("json"), customer: 7 }))),
  );
  const post = async (body) => {
    const headers = { "content-type": "application/json" };
    const response = await app.request("/", { method: "POST", headers, body: JSON.stringify(body) });
    return [response.status, await response.json()];
  };

  test("a good request is stored, with its defaults", async () => {
    const items = [{ sku: "tea", n: 1, price: "4.50" }];
    expect(await post({ at: "2026-01-05T11:00:00+01:00", items: [{ sku: "tea", price: "4.5" }] })).toEqual([
      200,
      { id: 1, customer: 7, plan: "free", at: "2026-01-05T10:00:00.000Z", note: null, ship: null, items, extra: {} },
    ]);
  });

  test("a request with three bad fields, one in a list, has three issues", async () => {
    const [status, { error }] = await post({
      customer: 1,
      at: "today",
      items: [{ sku: "a", price: "1" }, { sku: "b" }],
    });
    expect([status, error]).toEqual([
      400,
      [
        { path: ["at"], message: expect.stringMatching(/^expected a time in quotes.*, got "today"$/) },
        { path: ["items", 1, "price"], message: expect.stringMatching(/^expected a decimal.*, got nothing$/) },
        { path: ["customer"], message: "this field cannot be given here" },
      ],
    ]);
  });
});

test("the value has no default, and shares nothing with the input", () => {
  const given = { customer: 1, at: "1970-01-01T00:00:01Z", note: undefined, extra: { a: [] } };
  const { value } = validate(given);
  expect(value).toStrictEqual({ customer: 1, at: new Date(1000), extra: { a: [] } });
  expect([given.at, value.extra.a === given.extra.a]).toEqual(["1970-01-01T00:00:01Z", false]);
});

test.each([
  [null, {}, [[]]],
  [[], {}, [[]]],
  [{ plan: null, ship: {}, items: {} }, {}, [["customer"], ["plan"], ["ship", "city"], ["items"]]],
  [
    { customer: 1, items: [{ sku: "\0", price: 1 }, null] },
    {},
    [
      ["items", 0, "sku"],
      ["items", 0, "price"],
      ["items", 1],
    ],
  ],
  [JSON.parse('{ "customer": 1, "__proto__": 1, "ship.city": "a" }'), {}, [["__proto__"], ["ship.city"]]],
  [{ note: "a", plan: "pro" }, { pick: ["note"] }, [["plan"]]],
  [{ "ship.zip": 1, "items.n": 1, ship: {} }, { partial: true }, [["ship", "city"], ["ship.zip"], ["items.n"]]],
  [{ "ship.zip": "a" }, { partial: true, omit: ["ship"] }, [["ship.zip"]]],
])("%j with %j has issues at %j", (value, options, paths) => {
  expect(pathsOf(validate(value, options))).toEqual(paths);
});

test("there are no more than 100 issues", () => {
  expect(validate({ items: upTo(200).map(() => ({})), more: 1 }).issues).toHaveLength(100);
});

test.each([
  [() => inputSchema(T, { omit: ["custmer"] }), 'T has no field "custmer"'],
  [() => inputSchema(T, { omitt: ["id"] }), "no option omitt"],
  [() => inputSchema(T, { pick: null }), "an array"],
  [() => inputSchema({}), "such as Orders and not db.Orders"],
  [() => inputSchema(T)["~standard"].jsonSchema.input({ target: "draft-04" }), '"draft-07"'],
  [() => toJson(T, undefined), "expected an object, got undefined"],
])("%s is refused", (call, message) => {
  expect(thrown(call)).toMatchObject({ name: "KeyError", message: expect.stringContaining(message) });
});

describe("random rows", () => {
  const tables = fc.sample(anyTable, { numRuns: 40, seed: SEED });
  const options = { strict: true, code: { optimize: false } };
  const ajvs = { "draft-2020-12": new Ajv2020(options), "draft-07": new Ajv(options), "openapi-3.0": new Ajv(options) };

  test("come back through toJson, JSON.stringify, inputSchema and insert, and Ajv accepts each", async () => {
    for (const [turn, table] of tables.entries()) {
      const module = loadQuickly(tableText(table));
      const [db, { validate, jsonSchema }] = [
        await module.openTables(memoryStore()),
        module.inputSchema(module.T)["~standard"],
      ];
      const [target, ajv] = Object.entries(ajvs)[turn % 3];
      const accepts = ajv.compile(jsonSchema.input({ target }));
      for (const given of fc.sample(rowFor(table), { numRuns: 12, seed: SEED + turn })) {
        const row = rowAsRead(table, given);
        const json = JSON.parse(JSON.stringify(module.toJson(module.T, row)));
        expect([accepts(json), accepts({ ...json, more: 1 })], JSON.stringify(accepts.errors)).toEqual([true, false]);
        expect(await db.T.insert(validate(json).value)).toStrictEqual(row);
        expect(JSON.parse((await all(db.dump()))[1]).row).toEqual(json);
        expect(await db.T.put(validate(given).value)).toStrictEqual(row);
        await db.T.deleteMany({});
      }
    }
  });

  test("with a value swapped for another get an issue just where a write refuses them", async () => {
    const others = [undefined, null, 0.5, 1e300, 10n ** 30n, true, "é".repeat(300), "a\0 ", "\ud800 ", [], [null], {}];
    others.push(new Date(Number.NaN), new Uint8Array(999).fill(1), new Map());
    const verdicts = new Set();
    for (const [turn, table] of tables.entries()) {
      const module = loadQuickly(tableText(table));
      const [db, { validate }] = [await module.openTables(memoryStore()), module.inputSchema(module.T)["~standard"]];
      const [given] = fc.sample(rowFor(table), { numRuns: 1, seed: SEED + turn });
      for (const name of Object.keys(given).slice(0, 5)) {
        for (const other of others) {
          const row = { ...given, [name]: other };
          const fault = await db.T.put(row).then(
            () => undefined,
            ({ column }) => /^\w+/.exec(column)[0],
          );
          expect(validate(row).issues?.[0].path[0], `${tableText(table)} ${name} ${String(other)}`).toBe(fault);
          verdicts.add(fault === undefined);
        }
      }
    }
    expect(verdicts.size).toBe(2);
  });
});

test("a bundle that calls neither function lacks both", () => {
  const bundle = (names) => {
    const contents = `${moduleText("table T = 1 { id: int key (id) }").replace(/^export (?=\w)|^export \{[^}]*\};/gm, "")}\nconsole.log(${names});`;
    return buildSync({ stdin: { contents, loader: "ts" }, bundle: true, write: false }).outputFiles[0].text;
  };
  const has = (text) => ["function toJson", "additionalProperties", "InputCheck"].map((part) => text.includes(part));
  expect([has(bundle("openTables, T")), has(bundle("toJson, inputSchema"))]).toEqual([
    Array(3).fill(false),
    Array(3).fill(true),
  ]);
});

describe("plain rows", () => {
  const FIELDS =
    'price: decimal(22, 2)? was "cost", big: bigint?, parts: { of: decimal[] }[] = [], note: text?, n: any?';
  const load = async (lines, options = { table: "T" }) => {
    const db = await open(FIELDS);
    await db.load(lines, options);
    return db.T.all();
  };

  test.each([
    ['"price":0.99', { price: "0.99" }],
    ['"big":1.0,"n":12345678901234567891', { big: 1n, n: 12345678901234567891n }],
    [
      '"note":"\\"1\\\\","cost":12345678901234567890.12,"n":1.5',
      { note: '"1\\', price: "12345678901234567890.12", n: 1.5 },
    ],
    [
      '"big":9007199254740993,"parts":[{"of":[1e-2,"3",-0.10]}]',
      { big: 9007199254740993n, parts: [{ of: ["0.01", "3", "-0.1"] }] },
    ],
  ])("%s keeps its own digits", async (fields, row) => {
    expect(await load(["", `{"id":1,${fields}}`])).toMatchObject([row]);
  });

  test.each([
    ['{"id":1,"price":0.990000000000000000001}', "T.price: expected a decimal"],
    ['{"id":1,"big":9007199254740991.4}', "T.big"],
    ['[{"id":1}]', "one row on each line"],
    ['{"table":"T","row":{"id":1}}', "a line of a dump"],
  ])("%s is refused", (line, message) => refused(load(["", line]), { line: 2 }, message));

  test("need their table, and a dump takes no number for a decimal", async () => {
    await refused(load([], { table: "U" }), { code: "invalid-argument" }, '"U"');
    await refused(load(['{"id":1}'], {}), { line: 1 }, "--table");
    await refused(load(['{"table":"T","row":{"id":1,"price":0.99}}'], {}), { column: "price" });
  });

  test("of an earlier version go through its steps", async () => {
    const versions = [
      "table Old = 1 { id: int, price: decimal(5, 2) key (id) }",
      'table New = 1 { id: int, price: decimal(5, 2), cents: int? key (id) step "cents" }',
    ];
    const db = await loadSharing(versions[1], versions).openTables(memoryStore());
    const steps = [{ name: "cents", table: "New", update: (row) => ({ ...row, cents: 100 * row.price }) }];
    await db.load(['{"id":1,"price":0.5}'], { table: "Old", schema: 1, steps });
    await db.load(["", '{"id":2,"price":2}'], { table: "New" });
    expect((await db.New.all()).map(({ cents }) => cents)).toEqual([50, null]);
  });
});
