import { buildSync } from "esbuild";
import fc from "fast-check";
import { expect, test } from "vitest";
import { rowsFor, SEED, sampleIndexes } from "../support/arbitrary.js";
import { scratchFolder } from "../support/folders.js";
import { hex, load, moduleText, thrown } from "../support/load.js";
import { compareRows, keyBytes } from "../support/reference.js";

const keysIn = ({ bytes, offsets, order }) =>
  Array.from(order, (_, at) => hex(bytes.subarray(offsets[at], offsets[at + 1])));

test("over random schemas, keys are those of the format, in row order or stably sorted", () => {
  for (const { index, source, module, codec } of sampleIndexes(60, SEED + 4)) {
    const rows = fc.sample(rowsFor(index, 8), { numRuns: 20, seed: SEED }).flat();
    const places = rows.map((_, at) => at);
    for (const sort of [false, true]) {
      const order = sort ? places.toSorted((a, b) => compareRows(index, rows[a], rows[b])) : places;
      const result = module.encodeMany(codec, rows, { sort });
      expect([...result.order], source).toEqual(order);
      expect(keysIn(result), source).toEqual(order.map((row) => hex(keyBytes(index, rows[row]))));
      expect(result.bytes.length).toBe(result.offsets.at(-1));
    }
  }
});

const { K, Raw, encodeMany, KeyError } = load("index K = 1 { a: text, b: int } index Raw { a: bytes raw }");
const listOf = (length, make) => Array.from({ length }, (_, at) => make(at));

test.each([
  ["no rows", []],
  ["equal keys", listOf(200_000, () => new Uint8Array(3))],
  ["a long shared start", listOf(40, (at) => new Uint8Array(300_000).fill(7).fill(40 - at, -1))],
  ["keys that each start the next", listOf(3000, (at) => new Uint8Array(3000 - at))],
  ["one key that leaves the others at each byte", listOf(3000, (at) => new Uint8Array(3000).fill(1, at, at + 1))],
])("%s", (_, values) => {
  const expected = values.map((_, at) => at).sort((a, b) => Buffer.compare(values[a], values[b]));
  const { bytes, order } = encodeMany(
    Raw,
    values.map((a) => ({ a })),
    { sort: true },
  );
  expect(Buffer.compare(Buffer.from(order.buffer), Buffer.from(Uint32Array.from(expected).buffer))).toBe(0);
  expect(Buffer.compare(bytes, Buffer.concat(expected.flatMap((row) => [Buffer.of(0x26), values[row]])))).toBe(0);
});

test("an error names the row", () => {
  const rows = [
    { a: "", b: 1 },
    { a: "x".repeat(9000), b: 1 },
    { a: "", b: 0.5 },
  ];
  const error = thrown(() => encodeMany(K, rows));
  expect(error).toBeInstanceOf(KeyError);
  expect(error).toMatchObject({ row: 2, column: "b", message: "rows[2]: K.b: expected a safe integer, got 0.5" });
  expect(thrown(() => encodeMany(K, [rows[0], null])).row).toBe(1);
  const fromGetter = new RangeError("from the getter");
  const hostile = Object.defineProperty({ b: 1 }, "a", {
    get() {
      throw fromGetter;
    },
  });
  expect(thrown(() => encodeMany(K, [hostile]))).toBe(fromGetter);
});

test("wrong arguments are refused, and another module's codec is not", () => {
  for (const args of [
    [{}, []],
    [K, new Set()],
    [K, [], true],
    [K, [], { sorted: true }],
  ]) {
    expect(thrown(() => encodeMany(...args)).code).toBe("invalid-argument");
  }
  expect(keysIn(encodeMany(load("index Other { a: int }").Other, [{ a: 1 }]))).toEqual(["1802"]);
});

test("three plain ints stay within 16 KB minified, since a bundler drops encodeMany", () => {
  const resolveDir = scratchFolder({ "keys.ts": moduleText("index K = 1 { a: int, b: int desc, c: int }") });
  const stdin = { contents: 'export { K, KeyError } from "./keys.ts";', resolveDir };
  const [{ text }] = buildSync({ stdin, bundle: true, minify: true, format: "esm", write: false }).outputFiles;
  expect(text).not.toContain("Uint32Array");
  expect(text.length).toBeLessThanOrEqual(16 * 1024);
});
