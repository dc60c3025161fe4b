import fc from "fast-check";
import { expect, test } from "vitest";
import { rowsFor, SEED, sampleIndexes, valueFor } from "../support/arbitrary.js";
import { codecOf, hex, load, thrown } from "../support/load.js";
import { scaled } from "../support/long.js";
import { compareRows, keyBytes, selects } from "../support/reference.js";

const within = ({ gte, lt }, key) => Buffer.compare(gte, key) <= 0 && Buffer.compare(key, lt) < 0;
const leading = (index, row, count) =>
  Object.fromEntries(index.columns.slice(0, count).map(({ name }) => [name, row[name]]));
const maybe = (arbitrary, freq = 2) => fc.oneof({ weight: freq, arbitrary: fc.constant(undefined) }, arbitrary);

/** Values of the rows, and values that the column could never hold. */
function boundFor(column, rows) {
  const present = rows.map((row) => row[column.name]).filter((value) => value !== null);
  const options = [valueFor({ ...column, args: undefined, list: column.list && Infinity })];
  if (present.length > 0) {
    const known = fc.constantFrom(...present);
    options.push(known, known);
    if (column.type === "int" && !column.list)
      options.push(
        known.map((value) => value + 0.5),
        valueFor({ type: "float" }),
      );
    if (column.type === "text" && !column.list)
      options.push(fc.tuple(known, fc.constantFrom("\0", " ", " \0a")).map((parts) => parts.join("")));
  }
  return fc.oneof(...options);
}

function conditionFor(column, rows) {
  const bound = boundFor(column, rows);
  const start = fc
    .tuple(bound, fc.nat(3))
    .map(([value, length]) =>
      typeof value === "string" ? [...value].slice(0, length).join("") : value.slice(0, length),
    );
  const tests = {
    gt: maybe(bound, 3),
    gte: maybe(bound, 3),
    lt: maybe(bound, 3),
    lte: maybe(bound, 3),
    notNull: maybe(fc.constant(true), 4),
  };
  return fc.record(
    column.list || ["text", "bytes"].includes(column.type) ? { ...tests, startsWith: maybe(start, 1) } : tests,
  );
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
      from: maybe(cursor, 1),
      through: maybe(cursor, 1),
    }),
  );
}

test("a range selects what a filter over the values selects, and paging visits each row once", () => {
  let partial = 0;
  for (const { index, source, codec } of sampleIndexes(scaled(250), SEED + 3)) {
    const cases = rowsFor(index, 10).chain((rows) => fc.tuple(fc.constant(rows), queryFor(index, rows)));
    const property = fc.property(cases, ([rows, query]) => {
      const { equal, condition, ...page } = query;
      const where = condition ? { ...equal, [index.columns[Object.keys(equal).length].name]: condition } : equal;
      const stored = rows
        .toSorted((a, b) => compareRows(index, a, b))
        .filter((row, at, sorted) => at === 0 || compareRows(index, row, sorted[at - 1]) !== 0)
        .map((row) => ({ row, key: keyBytes(index, row) }));
      const scan = (range) => stored.filter(({ key }) => within(range, key));

      const whole = codec.range(where);
      const range = codec.range(where, page);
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
      for (let found = scan(whole); found.length > 0 && visited.length <= stored.length; ) {
        visited.push(...found.slice(0, 2));
        const { key } = visited.at(-1);
        found = scan(codec.range(where, { after: visited.length % 4 ? codec.decode(key) : key }));
      }
      expect(visited, source).toEqual(expected);
    });
    fc.assert(property, { seed: SEED, numRuns: 30, unbiased: true });
  }
  expect(partial).toBeGreaterThan(scaled(2000));
});

test("ranges select what a filter selects, each row once and in index order", () => {
  let several = 0;
  for (const { index, source, codec } of sampleIndexes(scaled(80), SEED + 5)) {
    const cases = rowsFor(index, 10).chain((rows) =>
      fc.tuple(
        fc.constant(rows),
        queryFor(index, rows),
        fc.array(fc.array(fc.nat(9), { maxLength: 3 }), { minLength: 7, maxLength: 7 }),
      ),
    );
    const property = fc.property(cases, ([rows, { equal, condition, ...page }, picks]) => {
      const columns = index.columns.slice(0, Object.keys(equal).length);
      const choices = columns.map(({ name }, at) => [equal[name], ...picks[at].map((row) => rows[row][name])]);
      const where = Object.fromEntries(
        columns.map(({ name }, at) => [name, picks[at].length ? { in: choices[at] } : equal[name]]),
      );
      if (condition) where[index.columns[columns.length].name] = condition;
      const sorted = rows.toSorted((a, b) => compareRows(index, a, b));
      const isChosen = (row) =>
        columns.every(({ name }, at) => choices[at].some((value) => compareRows(index, row, { [name]: value }) === 0));
      const expected = sorted.filter(
        (row) =>
          isChosen(row) && selects(index, row, { ...page, condition, equal: leading(index, row, columns.length) }),
      );

      const ranges = codec.ranges(where, page);
      expect(
        ranges.flatMap((range) => sorted.filter((row) => within(range, keyBytes(index, row)))),
        source,
      ).toEqual(expected);
      const ends = ranges.flatMap(({ gte, lt }) => [hex(gte), hex(lt)]);
      expect(ends, source).toEqual(ends.toSorted());
      expect(
        ranges.filter(({ gte, lt }) => hex(gte) === hex(lt)),
        source,
      ).toEqual([]);
      if (ranges.length > 1) several++;
    });
    fc.assert(property, { seed: SEED, numRuns: 15, unbiased: true });
  }
  expect(several).toBeGreaterThan(scaled(100));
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
  ["in, which is for ranges", { a: { in: [1] } }],
  ["false as a cursor", {}, { after: false }],
  ["a cursor that skips", {}, { before: { b: "x" } }],
  ["a partial cursor with an unknown column", {}, { after: { a: 1, d: 1 } }],
  ["a cursor with a condition", {}, { after: { a: { gt: 1 } } }],
  ["bytes that are no key, as a cursor", {}, { after: new Uint8Array(2) }],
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

test("in gives each value once, in index order", () => {
  const ranges = codecOf("id: int desc, tag: text").ranges({ id: { in: [12, 24, 12] } });
  expect(ranges.map(({ gte }) => hex(gte))).toEqual(["e7cf", "e7e7"]);
  expect(codecOf("a: text collate nocase").ranges({ a: { in: ["A", "a"] } })).toHaveLength(1);
  expect(K.ranges({ a: { in: [] } })).toEqual([]);
  expect(codecOf("in: int").ranges({ in: { in: [1, 2] } })).toHaveLength(2);
});

test("ranges takes 10,000 combinations, and no more", () => {
  const hundred = Array.from({ length: 100 }, (_, at) => at);
  const b = { in: hundred.map(String) };
  expect(K.ranges({ a: { in: hundred }, b })).toHaveLength(10_000);
  expect(thrown(() => K.ranges({ a: { in: [...hundred, 100] }, b }))).toMatchObject({
    name: "KeyError",
    code: "invalid-query",
  });
});

test.each([
  ["beside a test", { a: { in: [1], gt: 0 } }],
  ["without an array", { a: { in: new Set([1]) } }],
  ["with undefined", { a: { in: undefined } }],
  ["with a hole", { a: { in: Array(1) } }],
  ["with a condition among its values", { a: { in: [{ gt: 1 }] } }],
  ["with a value of another type", { a: { in: [1, "2"] } }],
  ["that is empty, before a skipped column", { a: { in: [] }, c: null }],
  ["after a condition", { a: { gt: 1 }, b: { in: ["x"] } }],
])("in %s throws KeyError", (_, where) => {
  expect(thrown(() => K.ranges(where))).toBeInstanceOf(KeyError);
});

test("from and through include their ends, and null is no bound", () => {
  const months = codecOf("year: int, month: int");
  const keys = [2023, 2024].flatMap((year) => Array.from({ length: 12 }, (_, at) => ({ year, month: at + 1 })));
  const scan = (page) =>
    keys.filter((key) => within(months.range({}, page), months.encode(key))).map(({ month }) => month);
  const [from, through] = [
    { year: 2023, month: 11 },
    { year: 2024, month: 2 },
  ];
  expect(scan({ from, through })).toEqual([11, 12, 1, 2]);
  expect(scan({ from: months.encode(from), through: { year: 2023 }, after: null, before: null })).toEqual([11, 12]);
  expect(thrown(() => months.range({}, { from: months.prefix({ year: 2023 }) })).code).toBe("malformed-key");
});

test("a range takes its columns in any order, and none from a prototype", () => {
  const { K } = load("index K = 1 { a: int, b: int }");
  expect(K.range({ b: 2, a: 1 })).toEqual({
    gte: Uint8Array.of(1, 0x18, 2, 0x18, 4),
    lt: Uint8Array.of(1, 0x18, 2, 0x18, 5),
  });
  const inheriting = Object.assign(Object.create(Object.assign(Object.create(null), { b: 2 })), { a: 1 });
  expect(K.range(inheriting)).toEqual({ gte: Uint8Array.of(1, 0x18, 2), lt: Uint8Array.of(1, 0x18, 3) });
});
