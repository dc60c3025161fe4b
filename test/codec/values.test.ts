import { describe, expect, test } from "vitest";
import { codecOf, hex, load, moduleText, thrown, unhex } from "../support/load.js";

const UUID = "0123abcd-4567-89ef-0123-456789abcdef";
const LONG = "x".repeat(100);
const NEVER_RIGHT = [undefined, null, {}, [], Symbol("s"), () => 1, Object(1), Object("a"), Object.create(null)];

describe.each([
  ["int", 5, ["5", 5n, 1.5, Number.NaN, Infinity, 2 ** 53, -(2 ** 53), true, 1e8 + 0.5]],
  ["int(-5..99)", 99, [100, -6, 0.5, "7"]],
  ["int(1..9) desc", 1, [0, -0, 10]],
  ["bigint", 5n, [5, "5", 10n ** 4001n, 10n ** 4000n + 1n, -(1n << 100_000n)]],
  ["bigint(0..255)", 255n, [256n, -1n]],
  ["float", 0.5, ["0.5", 5n]],
  ["float64", 0.5, ["0.5", 5n]],
  [
    "decimal",
    "1.5",
    [
      1.5,
      "",
      ".",
      "-",
      "1e",
      "e5",
      "1.2.3",
      " 1",
      "1 ",
      "1\n",
      "1,5",
      "0x10",
      "NaN",
      "Infinity",
      "--1",
      "1e4001",
      "1e-4001",
      "1".repeat(4001),
      `1e${"9".repeat(400)}`,
    ],
  ],
  ["decimal(4, 2)", "99.99", ["100", "0.001", "-100.00", "1e2"]],
  ["bool", true, [1, 0, "true"]],
  [
    "timestamp",
    new Date(5),
    [5, "2020-01-01", new Date(Number.NaN), { getTime: () => 5 }, Object.create(Date.prototype)],
  ],
  ["date", "2026-01-05", ["2026-02-29", "2026-1-5", "2026-01-05T00:00:00Z", "+002026-01-05", new Date(0), 5]],
  [
    "instant(3)",
    "2026-01-05T10:00:00Z",
    [
      "2026-01-05T10:00:00",
      "2026-01-05",
      "2026-01-05T10:00:00.0001Z",
      "2016-12-31T23:59:60Z",
      "+275760-09-13T00:00:00.001Z",
      new Date(0),
      5,
    ],
  ],
  ["text collate casefold", "É", ["É\0", "É\ud800"]],
  ["E", "a", ["c", "A", 1, "constructor", "__proto__"]],
  ["Wide", "m3", ["m20", 3, "constructor"]],
  [
    "text",
    "a",
    [5, "a\0", "\ud800", "\udc00a", "a\ud800b", "\udc00\ud800", `${LONG}\0`, `${LONG}\ud800`, `\udfff${LONG}`],
  ],
  ["text(3) desc", "abc", ["abcd", "éé", "😀", "\0"]],
  ["text(3) collate rtrim", "abc    ", ["abcd "]],
  [
    "bytes(2)",
    new Uint8Array(2),
    [new Uint8Array(3), [1], "ab", new ArrayBuffer(1), new Int8Array(1), new Uint8ClampedArray(1)],
  ],
  [
    "uuid",
    UUID,
    [
      UUID.slice(1),
      `${UUID}0`,
      UUID.replaceAll("-", "0"),
      UUID.replace("a", "g"),
      UUID.replace("a", "\u0161"),
      UUID.replace("f", "-"),
      new Uint8Array(16),
    ],
  ],
  ["any", "a", [true, new Date(0), "\0", 10n ** 4001n]],
])("%s", (type, good, bad) => {
  const members = Array.from({ length: 20 }, (_, number) => `m${number} = ${number}`);
  const { K, KeyError } = load(
    `enum E { a = 1, b = 2 } enum Wide { ${members} } index K = 1 { lead: text, v: ${type} }`,
  );

  test("refuses what it cannot store, and is fit for the next call", () => {
    const before = hex(K.encode({ lead: "é", v: good }));
    for (const v of [...bad, ...NEVER_RIGHT]) {
      for (const call of [K.encode, K.prefix, (key) => K.encodeInto(key, new Uint8Array(0), 0)]) {
        const error = thrown(() => call({ lead: "other", v }));
        expect(error).toBeInstanceOf(KeyError);
        expect(error).toMatchObject({ name: "KeyError", index: "K", column: "v", offset: null });
        if (call !== K.prefix)
          expect(error).toMatchObject({
            code: "invalid-value",
            message: expect.stringMatching(/^K\.v: expected .+, got ./),
          });
        expect(hex(K.encode({ lead: "é", v: good }))).toBe(before);
      }
    }
  });

  test("compare refuses a wrong type", () => {
    expect(thrown(() => K.compare({ lead: "", v: good }, { lead: "" })).code).toBe("invalid-value");
    expect(thrown(() => K.compare({ lead: "", v: null }, { lead: "", v: good })).code).toBe("invalid-value");
  });
});

test("KeyError is a TypeError whose message is short and safe to print", () => {
  const error = thrown(() => codecOf("a: int?").encode({ a: `\u001b[2J\u009b${LONG}` }));
  expect(error).toBeInstanceOf(TypeError);
  expect(error.message).toBe(`K.a: expected a safe integer, or null, got "\\u001b[2J\\u{9b}${"x".repeat(35)}"...`);
});

test.each(
  [
    ["decimal", "-1.50", "-1.5"],
    ["decimal", "1e-7", "0.0000001"],
    ["decimal", "+.5", "0.5"],
    ["decimal", "005.", "5"],
    ["decimal", "-0.00e99999", "0"],
    ["decimal", "9e4000", `9${"0".repeat(4000)}`],
    ["decimal", "1e-4000", `0.${"0".repeat(3999)}1`],
    ["decimal", "7".repeat(4000), "7".repeat(4000)],
    ["decimal(5, 2)", "7", "7.00"],
    ["decimal(5, 2)", "0", "0.00"],
    ["decimal(5, 2)", "1.2500", "1.25"],
    ["decimal(2, 2)", "-.1", "-0.10"],
    ["decimal(3, 0)", "1e2", "100"],
    ["bigint", 10n ** 4001n - 10n, 10n ** 4001n - 10n],
    ["int", -0, 0],
    ["float desc", -0, 0],
    ["float64", -0, 0],
    ["text", `\ufffd${LONG}`, `\ufffd${LONG}`],
    ["uuid", UUID.toUpperCase(), UUID],
    ["text", "\ufeffa", "\ufeffa"],
    ["text", `\ufeff${LONG}`, `\ufeff${LONG}`],
    ["text collate nocase", "ÀB@[", "Àb@["],
    ["text collate rtrim desc", " a\t  ", " a\t"],
    ["any", 5n, 5],
    ["any", 2 ** 53, 2n ** 53n],
    ["any", 1e23, 10n ** 23n],
  ].map(([type, given, back]) => ({ type, given, back })),
)("$type gives its canonical form (%#)", ({ type, given, back }) => {
  const codec = codecOf(`a: ${type}`);
  expect(codec.decode(codec.encode({ a: given })).a).toBe(back);
});

test.each([
  ["index K { a: int }", 9],
  ["index K = 241 { a: int(0..99), b: bool? }", 6],
  ["index K { a: int(100..100) }", 2],
  ["index K { a: float, b: timestamp }", 20],
  ["index K { a: decimal(12, 2) }", 7],
  ["index K { a: decimal(4, 1) }", 4],
  ["index K { a: bigint }", 2004],
  ["index K { a: text(10), b: bytes(8), c: uuid, d: uuid raw }", 62],
  ["index K { a: text }", Infinity],
  ["index K limit 50 { a: any }", 50],
])("%s has a maxLength of %d", (source, maxLength) => {
  expect(load(source).K.maxLength).toBe(maxLength);
});

test.each([
  ["int(0..9)[2]", [[1, 2, 3], [10], [null], [undefined], Array(1), ["1"], [[1]], Uint8Array.of(1), "12", null]],
  ["text(1)[]", [["ab"], ["\0"], [5]]],
  ["timestamp[]", [[5], [new Date(Number.NaN)]]],
])("%s refuses what it cannot store", (type, bad) => {
  const { encode, prefix } = codecOf(`a: ${type}`);
  for (const a of bad)
    for (const call of [encode, prefix])
      expect(thrown(() => call({ a }))).toMatchObject({ code: "invalid-value", column: "a" });
});

test("a list has the bytes of the format's example, and its elements are read once", () => {
  const codec = codecOf("a: text[]");
  let reads = 0;
  const a = Object.defineProperty(["a", ""], 1, {
    get: () => (++reads > 1 ? 5 : codec.decode(codec.encode({ a: ["other", ""] })).a[1]),
  });
  expect(hex(codec.encode({ a }))).toBe("28246100240000");
});

test("enums gives the members in sort order, unless the schema has taken that name", () => {
  expect(load('enum E { b = 2, "a-z" = 10, c = -1 } enum constructor { x = 1 }').enums).toEqual({
    E: ["c", "b", "a-z"],
    constructor: ["x"],
  });
  expect(load("enum E { a = 1 } index enums { a: E }").enums.name).toBe("enums");
});

test("float64 has the bytes of the format's example", () => {
  expect(hex(codecOf("a: float64").encode({ a: 1.5 }))).toBe("27bff8000000000000");
});

test("a limit holds to the byte, in both directions", () => {
  const { K } = load("index K = 1 limit 6 { a: text }");
  expect(hex(K.encode({ a: "abc" }))).toBe("012461626300");
  expect(K.decode(unhex("012461626300"))).toEqual({ a: "abc" });
  expect(thrown(() => K.encode({ a: "abcd" }))).toMatchObject({ code: "key-too-long", index: "K", column: null });
  expect(thrown(() => K.prefix({ a: "abcd" })).code).toBe("key-too-long");
  expect(thrown(() => K.decode(unhex("01246162636400")))).toMatchObject({ code: "key-too-long", offset: 6 });
});

test("bounds and limits remove the code that they rule out", () => {
  const encoder = (source) => /function K\$encodeInto.*?\n}/s.exec(moduleText(source))[0];
  expect(encoder("index K { a: int }")).toMatch(/< 0\).*1e8/s);
  expect(encoder("index K { a: int }")).not.toMatch(/BigInt|String|write[A-Z]|new /);
  expect(encoder("index K { a: int[] }")).toMatch(/for \(const element.*1e8/s);
  expect(encoder("index K { a: int(1..99) }")).not.toMatch(/< 0\)|=== 0\)|1e8|1e4|PAIRS/);
  expect(encoder("index K limit 8 { a: int }")).toContain("keyTooLong");
  expect(encoder("index K limit 9 { a: int }")).not.toContain("keyTooLong");
});

test("name, table and decodeAny", () => {
  const tables = [0, 240, 241, 2287, 2288, 67823, 67824, 2 ** 24, 2 ** 53 - 1];
  const module = load(
    `${tables.map((table) => `index T${table} = ${table} { a: int }`).join("\n")} index Bare { a: int }`,
  );
  expect([module.Bare.name, module.Bare.table]).toEqual(["Bare", null]);
  for (const table of tables) {
    const codec = module[`T${table}`];
    expect(codec.table).toBe(table);
    expect(module.decodeAny(codec.encode({ a: 5, extra: 1 }))).toEqual({ index: `T${table}`, key: { a: 5 } });
  }
  for (const bytes of ["", "0115", "f10015", "fa0000f015", "f1", "ff"]) {
    expect(thrown(() => module.decodeAny(unhex(bytes)))).toMatchObject({ code: "wrong-table", offset: 0, index: null });
  }
  expect(thrown(() => module.T0.decode(unhex("f015"))).code).toBe("wrong-table");
});
