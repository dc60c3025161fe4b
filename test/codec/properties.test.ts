import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { rowsFor, SEED, sampleIndexes } from "../support/arbitrary.js";
import { codecOf, hex, warm } from "../support/load.js";
import { scaled } from "../support/long.js";
import { compareRows, decodedRow, keyBytes, numberBytes } from "../support/reference.js";

test("over random schemas, keys round-trip, and byte order, compare and value order agree", () => {
  const target = warm(new Uint8Array(20_000));
  for (const { index, source, codec } of sampleIndexes(scaled(300), SEED)) {
    const property = fc.property(rowsFor(index, 5), (rows) => {
      const keys = rows.map(codec.encode);
      rows.forEach((row, at) => {
        const expected = hex(keyBytes(index, row));
        expect(hex(keys[at]), source).toBe(expected);
        expect(hex(target.subarray(7, codec.encodeInto(row, target, 7))), source).toBe(expected);
        expect(keys[at].length, source).toBeLessThanOrEqual(codec.maxLength);
        expect(codec.decode(keys[at]), source).toStrictEqual(decodedRow(index, row));
        const byValue = rows.map((other) => compareRows(index, row, other));
        expect(
          keys.map((other) => Buffer.compare(keys[at], other)),
          source,
        ).toEqual(byValue);
        expect(
          rows.map((other) => codec.compare(row, other)),
          source,
        ).toEqual(byValue);
      });
    });
    fc.assert(property, { seed: SEED, numRuns: 15 });
  }
});

test("each word that is stored fits 32 signed bits, or Node 24 would stop inlining the store", () => {
  const setInt32 = vi.spyOn(DataView.prototype, "setInt32");
  try {
    const magnitudes = Array.from({ length: 15 }, (_, power) => [10 ** power, 10 ** (power + 1) - 1]).flat();
    for (const most of magnitudes.filter((magnitude) => magnitude % 10 === 9)) {
      for (const [least, greatest] of [
        [0, most],
        [-most, -1],
        [-most, most],
      ]) {
        for (const order of ["asc", "desc"]) {
          const type = `int(${least}..${greatest}) ${order}`;
          const codec = codecOf(`a: ${type}, b: ${type}`);
          for (const a of magnitudes.flatMap((magnitude) => [magnitude, -magnitude]))
            if (a >= least && a <= greatest) codec.encode({ a, b: a });
        }
      }
    }
    const words = setInt32.mock.calls.map(([, word]) => word);
    expect(words.length).toBeGreaterThan(1000);
    expect(words.filter((word) => word !== (word | 0))).toEqual([]);
  } finally {
    setInt32.mockRestore();
  }
});

test("integers next to every multiple that the inlined path branches on", () => {
  const values = new Set();
  for (let power = 0n; power <= 21n; power++) {
    for (const lead of [1n, 2n, 9n, 90n, 99n, 101n, 9007n, 67_108_865n, 90_071_992n]) {
      for (const step of [-101n, -100n, -1n, 0n, 1n, 100n])
        values.add(lead * 10n ** power + step).add(-lead * 10n ** power - step);
    }
  }
  for (const power of [31n, 32n, 53n, 63n, 64n])
    for (const step of [-2n, -1n, 0n, 1n]) values.add(2n ** power + step).add(-(2n ** power) - step);
  // Up here a double falls on either side of a multiple of 10^8, and the writer has to correct its quotient.
  for (const quotient of fc.sample(fc.bigInt(10n ** 10n, 10n ** 12n), { seed: SEED, numRuns: 2000, unbiased: true })) {
    values.add(quotient * 10n ** 8n + 1n).add(1n - quotient * 10n ** 8n);
  }
  const [int, bigint] = [codecOf("a: int"), codecOf("a: bigint")];
  for (const value of values) {
    const expected = Uint8Array.from(numberBytes(String(value)));
    const cases = Number.isSafeInteger(Number(value))
      ? [
          [bigint, value],
          [int, Number(value)],
        ]
      : [[bigint, value]];
    for (const [codec, a] of cases) {
      expect(codec.encode({ a })).toEqual(expected);
      expect(codec.decode(expected)).toEqual({ a });
    }
  }
});
