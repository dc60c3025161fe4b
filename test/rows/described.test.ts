// An earlier release writes the keys of indexes that it lacks from their description. Compiled code tells what they should be.
import fc from "fast-check";
import { expect, test } from "vitest";
import { SEED } from "../support/arbitrary.js";
import { hex, loadQuickly } from "../support/load.js";
import { scaled } from "../support/long.js";
import { randomRelease } from "../support/random-indexes.js";
import { anyTable, rowFor } from "../support/random-rows.js";
import { everything, memoryStore } from "./kit.js";

const entriesIn = (store) =>
  everything(store)
    .filter(({ key }) => key[0] !== 1 && key[0] !== 0xff)
    .map(({ key, value }) => `${hex(key)} ${hex(value)}`);

const outcomeOf = (write) =>
  write.then(
    () => "stored",
    (error) => error.code ?? Promise.reject(error),
  );

test("on random schemas, a program that lacks the indexes and some fields stores the entries that compiled code does", async () => {
  const met = new Set();
  for (const [turn, table] of fc.sample(anyTable, { numRuns: scaled(120), seed: SEED + 1 }).entries()) {
    const { earlier, later, knownFields, features } = randomRelease(table, SEED + turn);
    const [shared, alone] = [memoryStore(), memoryStore()];
    const laterModule = loadQuickly(later);
    const old = await loadQuickly(earlier).openTables(shared);
    const [current, compiled] = [await laterModule.openTables(shared), await laterModule.openTables(alone)];
    const rows = fc.sample(rowFor(table), { numRuns: 18, seed: SEED + turn });
    for (const [at, row] of rows.entries()) {
      // A third of the rows are new, a third replace one that has all fields, and a third are deleted again.
      if (at % 3 > 0) for (const db of [current, compiled]) await outcomeOf(db.T.put(row));
      const source = { ...rows[(at + (at % 3)) % rows.length], f0: row.f0 };
      const known = Object.fromEntries(knownFields.map((name) => [name, source[name]]));
      const key = { f0: row.f0 ?? null };
      const before = await compiled.T.get(key);
      const writes =
        at % 3 === 2
          ? [old.T.delete(key), compiled.T.delete(key)]
          : [old.T.put(known), compiled.T.put({ ...before, ...known })];
      const [described, expected] = await Promise.all(writes.map(outcomeOf));
      expect([described, entriesIn(shared)], later).toEqual([expected, entriesIn(alone)]);
      met.add(expected);
    }
    expect(await old.verify(), later).toMatchObject({ missing: 0, stray: 0 });
    if (entriesIn(shared).length > 0) for (const feature of features) met.add(feature);
  }
  const types = "int bigint float float64 decimal bool timestamp date instant text bytes uuid any enum".split(" ");
  const modifiers = ["desc", "nulls first", "nulls last", "collate nocase", "collate casefold", "collate rtrim", "raw"];
  const forms = ["each", "list", "nested", "unique", "is null", "is not null", "in", "unknown", "filled"];
  const lacking = [...types, ...modifiers, ...forms, "unique-violation", "key-too-long"].filter((one) => !met.has(one));
  expect(lacking).toEqual([]);
});
