import { expect, test } from "vitest";
import { SEED } from "../support/arbitrary.js";
import { codecOf, hex, thrown } from "../support/load.js";
import { fuzzTimeParsers } from "../support/time-texts.js";

const micro = codecOf("a: instant(6)");

test("microseconds tell keys apart, and nothing is rounded", () => {
  const [first, second] = ["123456", "1234570"].map((digits) => micro.encode({ a: `2026-01-05T10:00:00.${digits}Z` }));
  expect(Buffer.compare(first, second)).toBe(-1);
  expect(thrown(() => micro.encode({ a: "2026-01-05T10:00:00.1234561Z" })).message).toContain("at most 6 places");
  expect(hex(micro.encode({ a: "1970-01-01T00:00:00.001500Z" }))).toBe("180364");
});

test("a moment has one key in any zone, and under desc one before 1970 sorts last", () => {
  const { encode } = codecOf("a: instant(6) desc");
  const [east, utc, early] = ["2026-01-05T12:00:00+02:00", "2026-01-05T10:00:00Z", "1969-12-31T23:59:59.999999Z"].map(
    (a) => hex(encode({ a })),
  );
  expect([east === utc, early > utc]).toEqual([true, true]);
});

test.each([
  ["2026-01-05 10:00:00.123456+00", "2026-01-05T10:00:00.123456Z"],
  ["1880-01-01 05:53:28+05:53:28", "1880-01-01T00:00:00.000000Z"],
  ["0044-03-15 12:00:00+00 BC", "-000043-03-15T12:00:00.000000Z"],
  ["10000-01-01 00:00:00-01", "+010000-01-01T01:00:00.000000Z"],
  ["+275760-09-13T01:00:00+01:00", "+275760-09-13T00:00:00.000000Z"],
])("%s is %s", (a, utc) => {
  expect(micro.decode(micro.encode({ a })).a).toBe(utc);
});

test("a whole millisecond has the bytes of a timestamp", () => {
  for (const time of [0, -1, 1_767_607_200_123, 8.64e15, -8.64e15]) {
    expect(micro.encode({ a: new Date(time).toISOString() })).toEqual(
      codecOf("a: timestamp").encode({ a: new Date(time) }),
    );
  }
});

test("every day of a cycle of 400 years is the engine's", () => {
  const [date, int] = [codecOf("a: date"), codecOf("a: int")];
  const wrong = [];
  for (let days = -73_000; days < 73_100; days++) {
    const a = new Date(days * 864e5).toISOString().slice(0, 10);
    if (int.decode(date.encode({ a })).a !== days || date.decode(int.encode({ a: days })).a !== a) wrong.push(a);
  }
  expect(wrong).toEqual([]);
  expect(thrown(() => date.encode({ a: new Date(0) })).message).toContain("depends on the time zone");
});

test("a date that is read again is still its own, whichever dates were read in between", () => {
  const date = codecOf("a: date");
  const days = [0, 0, 4096, 0, -4096, -4096, 4096, 8192, 1, 65_536, 0, 1];
  const given = days.map((day) => new Date(day * 864e5).toISOString().slice(0, 10));
  expect(given.map((a) => date.decode(date.encode({ a })).a)).toEqual(given);
});

test("altered dates and moments are read as the reference reads them, or refused", () => {
  const { accepted, refused } = fuzzTimeParsers({ cases: 60_000, seed: SEED });
  expect(Math.min(accepted, refused)).toBeGreaterThan(10_000);
});
