import { expect, test } from "vitest";
import { SEED } from "../support/arbitrary.js";
import { checkDouble, neighbour, randomDoubles } from "../support/doubles.js";
import { codecOf, thrown } from "../support/load.js";
import { numberBytes, parseDecimal } from "../support/reference.js";

test("every power of two and of ten, and their neighbours, has the digits of String(x)", () => {
  const twos = Array.from({ length: 2098 }, (_, step) => 2 ** (step - 1074));
  const tens = Array.from({ length: 632 }, (_, step) => Number(`1e${step - 323}`));
  for (const power of [...twos, ...tens]) {
    for (const steps of [-2, -1, 0, 1, 2]) {
      expect(() => [1, -1].map((sign) => checkDouble(sign * neighbour(power, steps)))).not.toThrow();
    }
  }
});

test("so do random doubles", () => {
  expect(() => {
    for (const value of randomDoubles(300_000, SEED)) checkDouble(value);
  }).not.toThrow();
});

test("digits beside a shortest form are read only if they are one themselves", () => {
  const codec = codecOf("a: float");
  let refused = 0;
  for (const value of randomDoubles(10_000, SEED + 1)) {
    if (!Number.isFinite(value)) continue;
    const { units, power } = parseDecimal(String(value));
    for (const text of [`${units + 1n}e${power}`, `${units * 10n + 1n}e${power - 1}`]) {
      const bytes = Uint8Array.from(numberBytes(text));
      if (String(numberBytes(String(Number(text)))) === String(bytes)) expect(codec.decode(bytes).a).toBe(Number(text));
      else {
        expect(thrown(() => codec.decode(bytes)).code).toBe("malformed-key");
        refused++;
      }
    }
  }
  expect(refused).toBeGreaterThan(5000);
});

test("a digit of 100 is refused, though it adds up to a double's shortest form", () => {
  const codec = codecOf("a: float");
  const seen = new Set();
  for (const value of randomDoubles(40_000, SEED + 2)) {
    const bytes = numberBytes(String(Math.abs(value)));
    if (bytes[0] < 0x17 || bytes[0] > 0x21) continue;
    // One is borrowed from a digit, and comes back as 100 in the place of the zero after it.
    for (let at = 2; at <= bytes.length; at++) {
      const last = at === bytes.length;
      if (bytes[at - 1] < 4 || (!last && bytes[at] !== 1)) continue;
      const borrowed = [...bytes.slice(0, at - 1), (bytes[at - 1] | 1) - 2, last ? 200 : 201, ...bytes.slice(at + 1)];
      expect(thrown(() => codec.decode(Uint8Array.from(borrowed)))).toMatchObject({
        code: "malformed-key",
        offset: at,
      });
      seen.add(`${at} ${last}`);
    }
  }
  expect([...seen]).toEqual(expect.arrayContaining(["7 false", "8 false", "8 true", "9 true"]));
});
