// The buffer of a transaction's writes, which enters toggles late, against a map that takes each at once.
import fc from "fast-check";
import { expect, test } from "vitest";
import { sliceOf } from "../../src/tables/store/bytes.js";
import { WriteBuffer } from "../../src/tables/transaction/write-buffer.js";
import { SEED } from "../support/arbitrary.js";
import { hex, unhex } from "./suite/kit.js";

const anyKey = fc.constantFrom("01", "0101", "02", "0201", "21");
const anyStep = fc.record({
  does: fc.constantFrom("toggle", "toggle", "toggle", "set", "at", "within", "savepoint", "rollBack"),
  key: anyKey,
  value: fc.constantFrom("aa", null),
});

const shown = (writes) => Array.from(writes, ({ key, value }) => [hex(key), value ? hex(value) : null]);

test("after any steps it has the writes that the map has", () => {
  const property = fc.property(fc.array(anyStep, { maxLength: 30, size: "max" }), (steps) => {
    const buffer = new WriteBuffer();
    let [model, saved] = [new Map(), new Map()];
    const sorted = () => [...model].sort(([a], [b]) => (a < b ? -1 : 1));
    buffer.setSavepoint();
    for (const { does, key, value } of steps) {
      if (does === "set") {
        buffer.set(unhex(key), value && unhex(value));
        model.set(key, value);
      } else if (does === "toggle") {
        // The caller knows what is there, so it never adds a key twice running, nor removes it so.
        const toggled = model.has(key) ? (model.get(key) ? null : "aa") : value;
        buffer.toggle(sliceOf(unhex(key)), toggled && unhex(toggled));
        if (!model.delete(key)) model.set(key, toggled);
      } else if (does === "at") {
        const found = buffer.at(unhex(key));
        expect(found && hex(found)).toBe(model.get(key));
      } else if (does === "within") {
        expect(shown(buffer.within({ gte: unhex("00"), lt: unhex("ff") }, false))).toEqual(sorted());
      } else if (does === "savepoint") {
        buffer.setSavepoint();
        saved = new Map(model);
      } else {
        buffer.rollBackToSavepoint();
        model = new Map(saved);
      }
    }
    expect(shown(buffer.all())).toEqual(sorted());
  });
  fc.assert(property, { seed: SEED, numRuns: 3000 });
});
