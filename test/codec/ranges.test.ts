import fc from "fast-check";
import { expect, test } from "vitest";
import { rowsFor, SEED, sampleIndexes, valueFor } from "../support/arbitrary.js";
import { codecOf, hex, load, thrown } from "../support/load.js";
import { compareRows, keyBytes, selects } from "../support/reference.js";

const within = ({ gte, lt }, key) => Buffer.compare(gte, key) <= 0 && Buffer.compare(key, lt) < 0;
const leading = (index, row, count) =>
  Object.fromEntries(index.columns.slice(0, count).map(({ name }) => [name, row[name]]));
const maybe = (arbitrary, freq = 2) => fc.oneof({ weight: freq, arbitrary: fc.constant(undefined) }, arbitrary);

/** Values of the rows, and values that the column could never hold. */
function boundFor(column, rows) {
  const present = rows.map((row) => row[column.name]).filter((value) => value !== null);
  const options = [valueFor({ ...column, args: undefined })];
  if (present.length > 0) {
    const known = fc.constantFrom(...present);
    options.push(known, known);
    if (column.type === "int")
      options.push(
        known.map((value) => value + 0.5),
        valueFor({ type: "float" }),
      );
    if (column.type === "text")
      options.push(fc.tuple(known, fc.constantFrom("\0", " ", " \0a")).map((parts) => parts.join("")));
  }
  return fc.oneof(...options);
}

function conditionFor(column, rows) {
  const bound = boundFor(column, rows);
  const start = fc
    .tuple(bound, fc.nat(3))
    .map(([value, length]) => (column.type === "text" ? [...value].slice(0, length).join("") : value.slice(0, length)));
  const tests = {
    gt: maybe(bound, 3),
    gte: maybe(bound, 3),
    lt: maybe(bound, 3),
    lte: maybe(bound, 3),
    notNull: maybe(fc.constant(true), 4),
  };
  return fc.record(["text", "bytes"].includes(column.type) ? { ...tests, startsWith: maybe(start, 1) } : tests);
}

function queryFor(index, rows) {
  const { columns } = index;
  const row = fc.constantFrom(...rows);
  const cursor = maybe(
    fc.tuple(row, fc.integer({ min: 1, max: columns.length })).map(([one, count]) => leading(index, one, count)),
  );
  return fc.nat(columns.length).chain((count) =>
    fc.record({
      equal: row.map((one) => leading(index, one, count)),
      condition:
        count < columns.length
          ? fc.option(conditionFor(columns[count], rows), { nil: undefined })
          : fc.constant(undefined),
      after: cursor,
      before: cursor,
    }),
  );
}

test("a range selects what a filter over the values selects, and paging visits each row once", () => {
  let partial = 0;
  for (const { index, source, codec } of sampleIndexes(250, SEED + 3)) {
    const cases = rowsFor(index, 10).chain((rows) => fc.tuple(fc.constant(rows), queryFor(index, rows)));
    const property = fc.property(cases, ([rows, query]) => {
      const { equal, condition, after, before } = query;
      const where = condition ? { ...equal, [index.columns[Object.keys(equal).length].name]: condition } : equal;
      const stored = rows
        .toSorted((a, b) => compareRows(index, a, b))
        .filter((row, at, sorted) => at === 0 || compareRows(index, row, sorted[at - 1]) !== 0)
        .map((row) => ({ row, key: keyBytes(index, row) }));
      const scan = (range) => stored.filter(({ key }) => within(range, key));

      const whole = codec.range(where);
      const range = codec.range(where, { after, before });
      const ends = [whole.gte, range.gte, range.lt, whole.lt];
      expect(ends.map(hex), source).toEqual(ends.map(hex).sort());
      expect(
        ends.every((end) => end.length > 0 && end.length <= codec.maxLength),
        source,
      ).toBe(true);
      expect(hex(range.lt), "etcd reads a lone 00 as no bound").not.toBe("00");
      expect(scan(range), source).toEqual(stored.filter(({ row }) => selects(index, row, query)));

      const expected = stored.filter(({ row }) => selects(index, row, { equal, condition }));
      expect(scan(whole), source).toEqual(expected);
      if (expected.length > 0 && expected.length < stored.length) partial++;
      const visited = [];
      for (let page = scan(whole); page.length > 0 && visited.length <= stored.length; ) {
        visited.push(...page.slice(0, 2));
        page = scan(codec.range(where, { after: codec.decode(visited.at(-1).key) }));
      }
      expect(visited, source).toEqual(expected);
    });
    fc.assert(property, { seed: SEED, numRuns: 30, unbiased: true });
  }
  expect(partial).toBeGreaterThan(2000);
});

const { K, KeyError } = load("index K = 7 { a: int, b: text, c: timestamp? }");

test("prefix gives the leading columns' bytes", () => {
  expect([K.prefix({}), K.prefix({ a: 1 }), K.prefix({ b: "a", a: 1 })].map(hex)).toEqual([
    "07",
    "071802",
    "071802246100",
  ]);
});

class Row {
  get a() {
    return 1;
  }
}

test.each([
  ["a skipped first column", { b: "x" }],
  ["a skipped middle column", { a: 1, c: null }],
  ["an unknown column", { a: 1, d: 1 }],
  ["an unknown column beside all the others", { a: 1, b: "x", c: null, d: 1 }],
  ["a column after a condition", { a: { gt: 1 }, b: "x" }],
  ["a column after an empty condition", { a: {}, b: "x" }],
  ["undefined as a value", { a: undefined }],
  ["undefined as a later value", { a: 1, b: undefined }],
  ["an unknown test", { a: { ge: 1 } }],
  ["startsWith on a number", { a: { startsWith: 1 } }],
  ["notNull: false", { a: { notNull: false } }],
  ["null as a bound", { a: 1, b: "x", c: { gt: null } }],
  ["a bound of another type", { a: { gt: "1" } }],
  ["NaN as a bound on text", { a: 1, b: { gt: Number.NaN } }],
  ["a Date for a number", { a: new Date() }],
  ["an array for a number", { a: [] }],
  ["a Map", new Map([["a", 1]])],
  ["a Promise", Promise.resolve({ a: 1 })],
  ["a class whose columns are getters", new Row()],
  ["null", null],
  ["a number", 1],
  ["a misspelt option", {}, { afer: { a: 1 } }],
  ["an empty cursor", {}, { after: {} }],
  ["a null cursor", {}, { after: null }],
  ["a cursor that skips", {}, { before: { b: "x" } }],
  ["a partial cursor with an unknown column", {}, { after: { a: 1, d: 1 } }],
  ["a cursor with a condition", {}, { after: { a: { gt: 1 } } }],
  ["bytes as a cursor", {}, { after: new Uint8Array(2) }],
])("a query with %s throws KeyError", (_, where, page = undefined) => {
  expect(thrown(() => K.range(where, page))).toBeInstanceOf(KeyError);
  if (page === undefined) expect(thrown(() => K.prefix(where))).toBeInstanceOf(KeyError);
});

test("a query's error names the column", () => {
  expect(thrown(() => K.range({ a: 1, c: null }))).toMatchObject({ code: "invalid-query", index: "K", column: "b" });
});

test("a whole row serves as a cursor", () => {
  const expected = "07180224780006";
  expect(hex(K.range({}, { after: { a: 1, b: "x", c: null, other: 5 } }).gte)).toBe(expected);
  expect(hex(K.range({}, { after: Object.assign(new Row(), { b: "x", c: null }) }).gte)).toBe(expected);
});

test("bounds keep within a limit, and still select rightly", () => {
  const { L } = load("index L limit 3 { a: bytes raw }");
  const a = Uint8Array.of(1, 2);
  expect(Object.values(L.range({ a })).map(hex)).toEqual(["260102", "260103"]);
  expect(Object.values(L.range({ a: { gte: Uint8Array.of(1, 2, 3) } })).map(hex)).toEqual(["260103", "27"]);
  expect(Object.values(codecOf("a: text(1)").range({ a: { lt: "abc" } })).map(hex)).toEqual(["07", "246163"]);
});
