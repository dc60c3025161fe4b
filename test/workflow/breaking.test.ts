import fc from "fast-check";
import { expect, test } from "vitest";
import { findChanges } from "../../src/breaking/findings.js";
import { analyzed } from "../support/analyze.js";
import { anyIndex, cellFor, columnType, legal, SEED, schemaText } from "../support/arbitrary.js";
import { hex, loadQuickly, unhex } from "../support/load.js";
import { scaled } from "../support/long.js";
import { elementOf, essence, keyBytes, numberBytes } from "../support/reference.js";

const findings = async (old, next) =>
  (await findChanges(analyzed(old), analyzed(next))).map(({ diagnostic }) => diagnostic);

/** The codes of the findings, with a `!` on those that break. */
const verdict = async (old, next) =>
  (await findings(old, next)).map(({ code, severity }) => (severity === "error" ? `!${code}` : code)).join(" ");

const ENUMS =
  "enum E { a = 1, b = 2, c = 3 } enum Gap { a = 1, c = 3 } enum Other { x = 1, y = 2, z = 3 } enum Flag { no = 0, yes = 1 }";
const withColumns = (columns) => `${ENUMS} index K = 1 { ${columns} }`;

test.each([
  ["int", "int", ""],
  ["int", "bigint", "type-changed"],
  ["int", "float", ""],
  ["int", "decimal", "type-changed"],
  ["int", "decimal(16, 0)", "type-changed"],
  ["int", "decimal(15, 0)", "!type-narrowed"],
  ["int", "any", "type-changed"],
  ["int(0..9)", "int(-1..10)", ""],
  ["int(0..9)", "int(1..9)", "!type-narrowed"],
  ["int(0..9)", "int(0..8)", "!type-narrowed"],
  ["int", "int?", "type-changed"],
  ["int?", "int", "!type-narrowed"],
  ["int", "int? nulls last", "type-changed"],
  ["bigint", "float", "!type-narrowed"],
  ["bigint(0..9007199254740992)", "float", "type-changed"],
  ["bigint(0..9007199254740993)", "float", "!type-narrowed"],
  ["bigint(-5..5)", "int", "type-changed"],
  ["bigint", "decimal", "type-changed"],
  ["bigint", "any", "type-changed"],
  ["bigint", "decimal(4000, 0)", "!type-narrowed"],
  ["float", "decimal", "!type-narrowed"],
  ["float", "any", "!meaning-changed"],
  ["float", "float64", "!type-narrowed"],
  ["float64", "float", "!type-narrowed"],
  ["float64", "any", "!type-narrowed"],
  ["int", "float64", "!type-narrowed"],
  ["float64", "float64?", "type-changed"],
  ["decimal", "any", "!type-narrowed"],
  ["decimal(15, 3)", "float", "type-changed"],
  ["decimal(16, 16)", "float", "!type-narrowed"],
  ["decimal(16, 1)", "any", "!type-narrowed"],
  ["decimal(40, 0)", "any", "type-changed"],
  ["decimal(5, 2)", "decimal(6, 3)", ""],
  ["decimal(5, 2)", "decimal(5, 3)", "!type-narrowed"],
  ["decimal(5, 2)", "decimal(5, 1)", "!type-narrowed"],
  ["bool", "int", "type-changed"],
  ["bool", "Flag", "type-changed"],
  ["bool", "timestamp", "!meaning-changed"],
  ["int(0..1)", "bool", "type-changed"],
  ["timestamp", "int", "type-changed"],
  ["int", "timestamp", "!type-narrowed"],
  ["timestamp", "instant(3)", "type-changed"],
  ["timestamp", "instant", "type-changed"],
  ["timestamp", "instant(2)", "!type-narrowed"],
  ["instant(3)", "instant(6)", ""],
  ["instant(6)", "instant(3)", "!type-narrowed"],
  ["instant(3)", "timestamp", "type-changed"],
  ["instant", "decimal", "type-changed"],
  ["date", "timestamp", "!meaning-changed"],
  ["date", "instant", "!meaning-changed"],
  ["instant(0)", "date", "!type-narrowed"],
  ["date", "int", "type-changed"],
  ["int[2]", "bigint[]", "type-changed"],
  ["int[]", "int[9]", "!type-narrowed"],
  ["int(1..9)[]", "int[9]", "!type-narrowed"],
  ["int[]", "int(0..9)[]", "!type-narrowed"],
  ["int", "int[]", "!type-narrowed"],
  ["int[1]", "int", "!type-narrowed"],
  ["E[]", "Gap[]", "!member-removed"],
  ["float[]", "any[]", "!meaning-changed"],
  ["text collate nocase", "text collate casefold", "!collation-changed"],
  ["int(1..3)", "E", "type-changed"],
  ["int(1..3)", "Gap", "!type-narrowed"],
  ["Gap", "E", "type-changed"],
  ["E", "Gap", "!member-removed"],
  ["E", "Other", "!meaning-changed"],
  ["text(5)", "text(6)", ""],
  ["text", "text(100000000)", "!type-narrowed"],
  ["text", "any", "type-changed"],
  ["text", "bytes", "!type-narrowed"],
  ["uuid", "bytes(16)", "type-changed"],
  ["uuid", "bytes(15)", "!type-narrowed"],
  ["bytes(16)", "uuid", "!type-narrowed"],
  ["any", "float", "!type-narrowed"],
  ["int", "int desc", "!direction-changed"],
  ["int asc", "int", ""],
  ["int?", "int? nulls last", "!null-order-changed"],
  ["int?", "int? nulls first", ""],
  ["text", "text collate nocase", "!collation-changed"],
  ["text collate rtrim", "text", "!collation-changed"],
  ["uuid", "uuid raw", "!raw-changed"],
])("%s to %s: %j", async (old, next, expected) => {
  expect(await verdict(withColumns(`a: ${old}`), withColumns(`a: ${next}`))).toBe(expected);
});

const one = (head, columns = "a: int") => `index ${head} { ${columns} } `;
const withEnum = (members) => `enum E { ${members} } ${one("A = 1", "e: E")}${one("B = 2", "e: E")}`;

test.each([
  ["a new index", one("A = 1"), one("A = 1") + one("B = 2"), ""],
  ["a renamed index", one("A = 1"), one("B = 1"), "renamed"],
  ["a renamed index without a number", one("A"), one("B"), "renamed"],
  ["a renamed column", one("A = 1"), one("A = 1", "b: int"), "renamed"],
  ["an added column", one("A = 1"), one("A = 1", "a: int, b: int?"), "!column-added"],
  ["a removed column", one("A = 1", "a: int, b: int"), one("A = 1"), "!column-removed"],
  [
    "two columns of one type swapped",
    one("A = 1", "a: int, b: int"),
    one("A = 1", "b: int, a: int"),
    "!column-moved !column-moved",
  ],
  ["a changed number", one("A = 1"), one("A = 2"), "!table-changed"],
  ["a number given", one("A"), one("A = 2"), "!table-changed"],
  ["a number taken away", one("A = 2"), one("A"), "!table-changed"],
  ["swapped numbers", one("A = 1") + one("B = 2"), one("A = 2") + one("B = 1"), "!table-changed !table-changed"],
  ["a dropped index", one("A = 1"), "", "!index-dropped"],
  ["a dropped index without a number", one("A"), one("B", "a: text"), "!index-dropped"],
  ["a retired index", one("A = 1"), "reserved 1", "index-retired"],
  [
    "a successor that takes the name",
    one("A = 1") + one("A2 = 2"),
    `${one("A = 2")}reserved 1`,
    "index-retired renamed",
  ],
  ["a reused number", "reserved 1", one("A = 1"), "!reserved-reused"],
  ["a dropped reservation", "reserved 1", "", "!reservation-dropped"],
  ["a name that moves on to an empty table", one("Users = 1"), one("Archive = 1") + one("Users = 2"), "!table-changed"],
  ["the same, without its number", one("Users = 1"), one("Archive = 1") + one("Users"), "!table-changed"],
  ["a retired name", one("Point"), 'reserved "Point"', "index-retired"],
  ["a retired name beside a new index of its shape", one("Point"), `${one("Other")}reserved "Point"`, "index-retired"],
  [
    "a numbered successor that takes a retired name",
    one("P") + one("Q = 2"),
    `${one("P = 2")}reserved "P"`,
    "index-retired renamed",
  ],
  ["a name in place of the number", one("A = 1"), 'reserved "A"', "!index-dropped"],
  ["a reused name", 'reserved "Point"', one("Point"), "!reserved-reused"],
  ["a dropped name", 'reserved 1, "Point"', "reserved 1", "!reservation-dropped"],
  ["a new member", withEnum("a = 1"), withEnum("z = 0, a = 1"), ""],
  ["a renamed member", withEnum("a = 1"), withEnum("b = 1"), "renamed"],
  ["a removed member", withEnum("a = 1, b = 2"), withEnum("a = 1"), "!member-removed"],
  ["swapped members", withEnum("a = 1, b = 2"), withEnum("a = 2, b = 1"), "!member-renumbered !member-renumbered"],
  ["a first limit", one("A", "a: text"), one("A limit 99", "a: text"), "!limit-tightened"],
  ["a tighter limit", one("A limit 9", "a: bytes"), one("A limit 8", "a: bytes"), "!limit-tightened"],
  ["a limit that every key meets", one("A limit 99"), one("A limit 9"), ""],
  ["a size that the limit implied", one("A limit 10", "a: text"), one("A", "a: text(8)"), ""],
  ["a size below what the limit allowed", one("A limit 10", "a: text"), one("A", "a: text(7)"), "!type-narrowed"],
  ["bounds that the limit implied", one("A limit 2", "a: int(0..150)"), one("A", "a: int(0..100)"), ""],
  [
    "bounds below what the limit allowed",
    one("A limit 2", "a: int(0..250)"),
    one("A", "a: int(0..150)"),
    "!type-narrowed",
  ],
])("%s", async (_, old, next, expected) => {
  expect(await verdict(old, next)).toBe(expected);
});

test("a finding points at its line, and shows what becomes of a stored key", async () => {
  expect((await findings(one("A = 1", "x: int, y: int"), "index A = 1 {\n  y: int\n  x: int\n}"))[0]).toMatchObject({
    line: 2,
    column: 3,
    hint: expect.stringContaining("new table number"),
    example: { bytes: "01 18 02 18 04", was: "A { x: 1, y: 2 }", now: "read as A { y: 1, x: 2 }" },
  });
});

test.each([
  ["text collate nocase", "text collate casefold", '{ a: "É" }'],
  ["int(1..9)[]", "int[2]", "{ a: [1, 1, 1] }"],
  ["instant(6)", "instant(3)", '{ a: "1970-01-01T00:00:00.000500Z" }'],
  ["float64", "float", "{ a: 1.5 }"],
])("%s to %s is shown on %s", async (old, next, key) => {
  const [{ example }] = await findings(one("A", `a: ${old}`), one("A", `a: ${next}`));
  expect(example).toMatchObject({ was: `A ${key}`, now: expect.stringContaining("refused") });
});

test("a float that becomes any is shown to come back as another number", async () => {
  expect((await findings(one("A", "a: float"), one("A", "a: any")))[0].example).toMatchObject({
    was: `A { a: ${2 ** 60} }`,
    now: "read as A { a: 1152921504606847000n }",
  });
});

test("an edit to an enum is reported once, and passes only if all its indexes are allowed", async () => {
  const schema = (members) =>
    `enum E { ${members} } ${Array.from({ length: 300 }, (_, at) => one(`K${at} = ${at}`, "e: E"))}`;
  const [old, next] = ["a = 1, b = 2", "a = 1"].map((members) => analyzed(schema(members)));
  const severities = async (count) => {
    const allowed = new Map(Array.from({ length: count }, (_, at) => [`K${at}`, false]));
    return (await findChanges(old, next, allowed)).map(({ diagnostic }) => diagnostic.severity);
  };
  expect([await severities(0), await severities(299), await severities(300)]).toEqual([["error"], ["error"], ["note"]]);
});

const nudged = (args, at, step) =>
  args?.map((arg, place) => (place === at % args.length ? arg + (typeof arg === "bigint" ? BigInt(step) : step) : arg));
const onColumn = (change) =>
  fc.tuple(fc.nat(), change).map(([at, edit]) => (index) => ({
    ...index,
    columns: index.columns.map((column, place) =>
      place === at % index.columns.length ? { ...column, ...edit(column) } : column,
    ),
  }));
const retype = (type) => () => ({ args: undefined, members: undefined, ...type });

const anyEdit = fc.oneof(
  onColumn(fc.constantFrom(undefined, 2, Infinity).map((list) => () => ({ list }))),
  onColumn(columnType.map(retype)),
  onColumn(fc.constantFrom("int", "bigint", "float", "decimal", "any", "bytes").map((type) => retype({ type }))),
  onColumn(
    fc.tuple(fc.nat(1), fc.constantFrom(-1, 1)).map(([at, step]) => ({ args }) => ({ args: nudged(args, at, step) })),
  ),
  onColumn(
    fc.constantFrom("nullable", "nullable", "desc", "raw").map((flag) => (column) => ({ [flag]: !column[flag] })),
  ),
  onColumn(
    fc
      .constantFrom({ nulls: "first" }, { nulls: "last" }, { collate: "nocase" }, { collate: undefined })
      .map((change) => () => change),
  ),
  onColumn(
    fc
      .constantFrom(
        (list) => list.slice(1),
        (list) => [...list, ["added", 77]],
        (list) => list.map(([name], at) => [name, list.at(at - 1)[1]]),
      )
      .map((change) => ({ members }) => ({ members: members && change(members) })),
  ),
  fc
    .constantFrom(
      (columns) => columns.toReversed(),
      (columns) => columns.slice(1),
      (columns) => [...columns, { name: "z", type: "bool" }],
    )
    .map((change) => (index) => ({ ...index, columns: change(index.columns) })),
  fc.integer({ min: 4, max: 60 }).map((limit) => (index) => ({ ...index, limit })),
  fc.constant((index) => ({ ...index, table: 9 })),
);

/** What a value means, whatever its type. A member means its name to another enum, and its number to all else. */
function meaning(column, value, other) {
  if (value === null || (column.type === "enum" && other.type === "enum" && !column.list)) return value;
  if (column.list) return JSON.stringify(value.map((element) => meaning(elementOf(column), element, other)));
  const { number, text, bytes } = essence(column, value);
  return number ? `number ${numberBytes(number)}` : bytes ? `bytes ${hex(bytes)}` : `text ${text}`;
}

/** The definition of a safe edit, for one key, by the two generated codecs. */
function survives(bytes, old, next) {
  const before = old.codec.decode(bytes);
  try {
    const after = next.codec.decode(bytes);
    const alike = (column) => {
      const heir = next.columns.find(({ name }) => name === column.name);
      return meaning(column, before[column.name], heir) === meaning(heir, after[column.name], column);
    };
    return hex(next.codec.encode(after)) === hex(bytes) && old.columns.every(alike);
  } catch (error) {
    if (error.name !== "KeyError") throw error;
    return false;
  }
}

test("over random edits, the verdict agrees with the two generated codecs", async () => {
  const tally = { safe: 0, breaking: 0, unproven: 0 };
  const cases = fc.tuple(anyIndex, fc.option(fc.integer({ min: 4, max: 40 }), { freq: 2 }), anyEdit);
  for (const [base, limit, edit] of fc.sample(cases, { seed: SEED, numRuns: scaled(900) })) {
    const first = { ...base, limit };
    const edited = edit(first);
    const [old, next] = [first, { ...edited, columns: legal(edited.columns) }].map((index) => ({
      ...index,
      source: schemaText(index),
    }));
    if (old.source === next.source || [old, next].some(({ source }) => analyzed(source).schema === null)) continue;
    for (const version of [old, next]) version.codec = loadQuickly(version.source).K;
    const story = `${old.source}\n${next.source}`;
    const breaks = (await findings(old.source, next.source)).filter(({ severity }) => severity === "error");

    if (breaks.length === 0) {
      tally.safe++;
      const rows = fc.sample(
        fc.record(Object.fromEntries(old.columns.map((column) => [column.name, cellFor(column)]))),
        { seed: SEED, numRuns: 300 },
      );
      const keys = rows.map((row) => keyBytes(old, row)).filter((key) => key.length <= (old.limit ?? Infinity));
      expect(keys.filter((key) => !survives(key, old, next)).map(hex), story).toEqual([]);
    } else {
      tally.breaking++;
      // These two change what lookups find or what a number stands for, which no single key shows.
      const provable = breaks.filter(({ code }) => code !== "collation-changed" && code !== "meaning-changed");
      for (const { code, example } of provable) {
        // A changed modifier breaks by rule, even where a limit leaves the column nothing but null.
        if (example === undefined && old.limit && code === "raw-changed") continue;
        // Under a limit, the few numbers that tell two types apart may not be found. docs/changes.md says so.
        if (example === undefined && old.limit && code === "type-narrowed" && ++tally.unproven) continue;
        expect(example && survives(unhex(example.bytes), old, next), `${code}\n${story}`).toBe(false);
      }
    }
  }
  expect(tally.safe).toBeGreaterThan(scaled(80));
  expect(tally.breaking).toBeGreaterThan(scaled(200));
  expect(tally.unproven).toBeLessThan(3);
});
