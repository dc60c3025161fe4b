import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { rowsFor, SEED, sampleIndexes } from "../support/arbitrary.js";
import { codecOf, hex, load, moduleText, thrown, toCommonJs, unhex, warm } from "../support/load.js";
import { keyBytes } from "../support/reference.js";

const pair = codecOf("a: text, b: int");
const KEY = { a: "a", b: 1 };
const BYTES = "2461001802";

test("encodeInto fits exactly, throws RangeError below that, and stays inside its view", () => {
  for (const { index, source, codec } of sampleIndexes(80, SEED + 2)) {
    for (const row of fc.sample(rowsFor(index, 1), { numRuns: 4, seed: SEED }).flat()) {
      const expected = keyBytes(index, row);
      for (let spare = -2; spare <= 24; spare++) {
        for (const prepare of [(target) => target, warm]) {
          const backing = new Uint8Array(expected.length + 48);
          const target = prepare(backing.subarray(8, 11 + expected.length + spare));
          backing.fill(0xee);
          if (spare < 0)
            expect(
              thrown(() => codec.encodeInto(row, target, 3)),
              source,
            ).toBeInstanceOf(RangeError);
          else expect(hex(target.subarray(3, codec.encodeInto(row, target, 3))), source).toBe(hex(expected));
          expect(hex([...backing.subarray(0, 11), ...backing.subarray(8 + target.length)]), source).toMatch(/^(ee)+$/);
        }
      }
    }
  }
});

test("encodeInto changes at most three bytes after the key", () => {
  const target = warm(new Uint8Array(20_000));
  const check = (codec, row, source) => {
    const end = codec.encodeInto(row, target.fill(0xee), 0);
    expect(
      target.findLastIndex((byte) => byte !== 0xee),
      source,
    ).toBeLessThan(end + 3);
  };
  for (const { index, source, codec } of sampleIndexes(80, SEED + 2)) {
    for (const row of fc.sample(rowsFor(index, 4), { numRuns: 5, seed: SEED }).flat()) check(codec, row, source);
  }
  check(codecOf("a: text collate casefold"), { a: "\u212a".repeat(9) });
});

test("a query leaves a Buffer that it is given alone", () => {
  const start = Buffer.alloc(100, 7);
  codecOf("a: bytes").range({ a: { startsWith: start } });
  expect(start).toEqual(Buffer.alloc(100, 7));
});

test("offsets and targets are checked", () => {
  for (const target of [new Uint8Array(64), warm(new Uint8Array(64))]) {
    for (const offset of [-1, 0.5, Number.NaN, Infinity, "1", null, -(2 ** 30)]) {
      expect(thrown(() => pair.encodeInto(KEY, target, offset))).toMatchObject({
        name: "KeyError",
        code: "invalid-argument",
      });
    }
    for (const offset of [60, 64, 65, 2 ** 30, 2 ** 32])
      expect(thrown(() => pair.encodeInto(KEY, target, offset))).toBeInstanceOf(RangeError);
    expect(pair.encodeInto(KEY, target)).toBe(5);
  }
  for (const wrong of [
    undefined,
    null,
    [0x15],
    new ArrayBuffer(9),
    new Uint16Array(9),
    new DataView(new ArrayBuffer(9)),
    "15",
  ]) {
    expect(thrown(() => pair.encodeInto(KEY, wrong, 0)).code).toBe("invalid-argument");
    expect(thrown(() => pair.decode(wrong)).code).toBe("invalid-argument");
  }
  for (const [start, end] of [
    [-1, 5],
    [0.5, 5],
    [0, 6],
    [3, 2],
    [0, 4.5],
    [Number.NaN, 5],
    ["0", 5],
    [0, "5"],
    [2 ** 32, 5],
  ]) {
    expect(thrown(() => pair.decodeFrom(unhex(BYTES), start, end)).code).toBe("invalid-argument");
  }
  for (const wrong of [undefined, null, 5, "a"]) expect(thrown(() => pair.encode(wrong)).code).toBe("invalid-argument");
});

test("a limit counts the key, not the offset", () => {
  const { K } = load("index K limit 4 { a: text }");
  const target = warm(new Uint8Array(99));
  expect(K.encodeInto({ a: "ab" }, target, 50)).toBe(54);
  expect(thrown(() => K.encodeInto({ a: "abc" }, target, 50)).code).toBe("key-too-long");
});

test("a getter may encode, and is read once", () => {
  let reads = 0;
  const key = {
    a: "a",
    get b() {
      reads++;
      return pair.decode(pair.encode({ a: "something else", b: 1 })).b;
    },
  };
  expect([hex(pair.encode(key)), reads]).toEqual([BYTES, 1]);
  expect(hex(pair.range(key).gte)).toBe(BYTES);
});

test("a getter in a query may make a query", () => {
  const where = {
    a: "a",
    get b() {
      return pair.range({ a: "something else", b: { gt: 1 } }) && 1;
    },
  };
  expect(hex(pair.range(where).gte)).toBe(BYTES);
});

test("an error from a getter is passed on", () => {
  const error = new Error("from the getter");
  const key = Object.defineProperty({ a: "" }, "b", {
    get() {
      throw error;
    },
  });
  expect(thrown(() => pair.encode(key))).toBe(error);
  expect(thrown(() => codecOf("length: int").encode("abc")).code).toBe("invalid-argument");
});

test("a value may be a view of the target", () => {
  const target = warm(new Uint8Array(64));
  target.set([1, 2, 3]);
  const end = codecOf("a: int, b: bytes raw").encodeInto({ a: 1, b: target.subarray(0, 3) }, target, 0);
  expect(hex(target.subarray(0, end))).toBe("180226010203");
});

test("encode owns its buffer, and decode neither keeps nor changes its input", () => {
  const codec = codecOf("a: bytes desc, b: text desc, c: bytes raw");
  for (const size of [3, 200, 20_000]) {
    const key = { a: new Uint8Array(size).fill(1), b: "é".repeat(size), c: new Uint8Array(size).fill(2) };
    const bytes = codec.encode(key);
    expect([bytes.byteOffset, bytes.buffer.byteLength, bytes.constructor]).toEqual([0, bytes.length, Uint8Array]);
    const source = Buffer.from(bytes);
    const decoded = codec.decode(source);
    expect(hex(source)).toBe(hex(bytes));
    source.fill(0);
    expect(decoded).toStrictEqual(key);
  }
  const { K } = load("index K = 1 { a: int }");
  K.prefix({}).fill(9);
  K.range().gte.fill(9);
  expect(hex(K.range().gte)).toBe("01");
});

test("members work detached and as callbacks", () => {
  const rows = [{ a: "b", b: 1 }, KEY];
  expect(rows.toSorted(pair.compare).map(pair.encode).map(pair.decode)).toEqual(rows.toReversed());
});

test("shared, resized, sealed and detached memory", () => {
  const shared = warm(new Uint8Array(new SharedArrayBuffer(2000), 5));
  const long = { a: "é".repeat(200), b: 1 };
  expect(pair.decodeFrom(shared, 2, pair.encodeInto(long, shared, 2))).toEqual(long);

  const buffer = new ArrayBuffer(32, { maxByteLength: 256 });
  const growing = new Uint8Array(buffer);
  const sealed = Object.preventExtensions(new Uint8Array(32));
  for (const target of [growing, sealed])
    for (let turn = 0; turn < 100; turn++) expect(pair.encodeInto(KEY, target, 0)).toBe(5);
  buffer.resize(256);
  expect(hex(growing.subarray(200, pair.encodeInto(KEY, growing, 200)))).toBe(BYTES);

  const detached = warm(new Uint8Array(99));
  structuredClone(detached.buffer, { transfer: [detached.buffer] });
  expect(thrown(() => pair.encodeInto(KEY, detached, 0)).message).toContain("detached");
});

test("a much-used target still equals a plain array", () => {
  expect(warm(new Uint8Array(9)).fill(0)).toStrictEqual(new Uint8Array(9));
});

test("values from another realm", () => {
  const [date, bytes, target, where] = runInNewContext(
    "[new Date(1), Uint8Array.of(0x61), new Uint8Array(32), { a: { gt: new Date(0) } }]",
  );
  const codec = codecOf("a: timestamp, b: bytes, c: any");
  const end = codec.encodeInto({ a: date, b: bytes, c: bytes }, target, 0);
  expect(hex(target.subarray(0, end))).toBe("180225b0c00025b0c000");
  expect(codec.decodeFrom(target, 0, end)).toEqual({ a: new Date(1), b: Uint8Array.of(0x61), c: Uint8Array.of(0x61) });
  expect(hex(codec.range(where).gte)).toBe("16");
});

test.each([
  ["no host API", {}],
  ["a browser's", { TextEncoder, TextDecoder }],
  ["an imitation of Buffer", { TextEncoder, TextDecoder, Buffer: { prototype: { utf8Write: () => 0 } } }],
  ["Node's", { TextEncoder, TextDecoder, Buffer }],
])("a module runs with %s and no eval", (_, host) => {
  const context = { module: {}, ...host };
  runInNewContext(toCommonJs(moduleText("index K { a: text desc, b: text }")), context, {
    contextCodeGeneration: { strings: false },
  });
  const { K } = context.module.exports;
  const index = { table: null, columns: [{ name: "a", desc: true }, { name: "b" }] };
  for (const text of ["aé中😀".repeat(100), "a".repeat(300), "é".repeat(3000)]) {
    const key = { a: text, b: text };
    expect(hex(K.encode(key))).toBe(hex(keyBytes(index, key)));
    expect({ ...K.decode(K.encode(key)) }).toEqual(key);
    for (const fault of ["\0", "\ud800"]) expect(thrown(() => K.encode({ a: "", b: text + fault })).column).toBe("b");
  }
});

test("a megabyte of text and of bytes is stored as the format says, in keys and in bounds", () => {
  const columns = [
    { name: "a", type: "text", desc: true },
    { name: "b", type: "bytes" },
  ];
  const codec = codecOf("a: text desc, b: bytes");
  const key = { a: "aé中😀".repeat(100_000), b: Uint8Array.from({ length: 1e6 }, (_, at) => at * 7 + (at >> 8)) };
  const expected = keyBytes({ table: null, columns }, key);
  const target = warm(new Uint8Array(4e6));
  const into = target.subarray(5, codec.encodeInto(key, target, 5));
  for (const bytes of [codec.encode(key), into, codec.prefix(key), codec.range(key).gte]) {
    expect(Buffer.compare(bytes, expected)).toBe(0);
  }
  const back = codec.decode(expected);
  expect([back.a === key.a, Buffer.compare(back.b, key.b)]).toEqual([true, 0]);
});

test("10 MB keys work, and leave no memory behind", async () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const held = async () => {
    for (let pass = 0; pass < 3; pass++) await new Promise((done) => setTimeout(done, 20, collect()));
    const { arrayBuffers, heapUsed, external } = process.memoryUsage();
    return heapUsed + Math.max(arrayBuffers, external);
  };
  const codec = codecOf("a: text desc, b: bytes, c: uuid?");
  const before = await held();
  (() => {
    const key = { a: "é".repeat(5_000_000), b: new Uint8Array(10_000_000).fill(7), c: null };
    const back = codec.decode(codec.encode(key));
    expect(back.a === key.a && Buffer.compare(back.b, key.b) === 0).toBe(true);
    expect(thrown(() => codec.encode({ ...key, c: "no" })).column).toBe("c");
    expect(codec.range(key).gte.length).toBeGreaterThan(20_000_000);
    pair.encodeInto({ a: key.a, b: 1 }, warm(new Uint8Array(40_000_000)), 0);
  })();
  expect((await held()) - before).toBeLessThan(2_000_000);
});
