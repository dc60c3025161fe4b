import { expect, test } from "vitest";
import { hex, load, unhex, warm } from "../support/load.js";
import { decodedRow, keyBytes } from "../support/reference.js";
import { vectorRow, vectors } from "../support/vectors.js";

test("the file holds all 589 keys", () => {
  expect(vectors.flatMap((line) => line.keys)).toHaveLength(589);
});

test.each(vectors)("$schema", (line) => {
  const { K } = load(line.schema);
  const target = warm(new Uint8Array(5000));
  for (const [values, expected] of line.keys) {
    const row = vectorRow(line.columns, values);
    expect(hex(keyBytes(line, row)), "the reference that other tests trust").toBe(expected);
    expect(hex(K.encode(row))).toBe(expected);
    expect(hex(target.subarray(3, K.encodeInto(row, target, 3)))).toBe(expected);
    expect(hex(K.prefix(row))).toBe(expected);
    expect(K.decode(unhex(expected))).toStrictEqual(decodedRow(line, row));
  }
});
