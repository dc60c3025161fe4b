// The buffer of a transaction's writes, against two maps: what the store holds, and what it is going to.
import fc from "fast-check";
import { expect, test } from "vitest";
import { WriteBuffer } from "../../src/tables/transaction/write-buffer.js";
import { SEED } from "../support/arbitrary.js";
import { hex, unhex } from "./suite/kit.js";

const KEYS = ["01", "0101", "02", "0201", "21"];
const anyValue = fc.constantFrom("", "aa", null);
const anyStep = fc.record({
  does: fc.constantFrom("set", "set", "set", "set blindly", "savepoint", "rollBack"),
  key: fc.constantFrom(...KEYS),
  value: anyValue,
});

const bytesOf = (value) => (value === null ? null : unhex(value));
const textOf = (bytes) => (bytes ? hex(bytes) : null);

test("its changes lead to the last value of each key, and none is needless unless it was made blindly", () => {
  const cases = [fc.tuple(...KEYS.map(() => anyValue)), fc.array(anyStep, { maxLength: 30, size: "max" })];
  const property = fc.property(...cases, (initial, steps) => {
    const buffer = new WriteBuffer();
    const stored = new Map(KEYS.map((key, at) => [key, initial[at]]));
    let [model, saved] = [new Map(), new Map()];
    const current = (key) => (model.has(key) ? model : stored).get(key);
    const blind = new Set();
    for (const { does, key, value } of steps) {
      if (does === "savepoint") {
        buffer.setSavepoint();
        saved = new Map(model);
      } else if (does === "rollBack") {
        buffer.rollBack();
        model = new Map(saved);
      } else {
        if (does !== "set") blind.add(key);
        buffer.set(unhex(key), bytesOf(value), does === "set" ? bytesOf(current(key)) : undefined);
        model.set(key, value);
      }
      const pending = buffer.at(unhex(key));
      expect(pending === undefined ? undefined : textOf(pending)).toBe(model.get(key));
    }
    const changes = Array.from(buffer.changes(), ({ key, value }) => [hex(key), textOf(value)]);
    const needed = KEYS.filter((key) => current(key) !== stored.get(key)).map((key) => [key, current(key)]);
    expect(changes.filter(([key, value]) => !(blind.has(key) && value === stored.get(key)))).toEqual(needed);
    for (const [key, value] of changes) expect(value).toBe(current(key));
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
});
