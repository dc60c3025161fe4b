import fc from "fast-check";
import { expect, test } from "vitest";
import { formatted } from "../support/analyze.js";
import { SEED } from "../support/arbitrary.js";
import { loadQuickly, sharingText } from "../support/load.js";
import { scaled } from "../support/long.js";
import { anyTable, rowAsCbor, rowAsRead, rowFor, tableText } from "../support/random-rows.js";
import { fuzzRowReaders } from "../support/row-damage.js";
import { fromCbor, memoryStore } from "./kit.js";

const tables = fc.sample(anyTable, { numRuns: scaled(160), seed: SEED });

test("random rows come back as a key would give them, and another CBOR library reads the same values", async () => {
  for (const [turn, table] of tables.entries()) {
    const store = memoryStore();
    const source = tableText(table);
    const module = loadQuickly(source);
    const { T } = await module.openTables(store);
    for (const row of fc.sample(rowFor(table), { numRuns: 20, seed: SEED + turn })) {
      const [given, expected] = [structuredClone(row), rowAsRead(table, row)];
      expect([await T.put(given), await T.get(expected), given], source).toStrictEqual([expected, expected, row]);
      const [{ value }] = store.get([module.T.key.encode(expected)]);
      expect(fromCbor(value), source).toEqual(rowAsCbor(table, expected));
    }
  }
});

test("formatting a random table is idempotent, and leaves its module alone", () => {
  for (const source of tables.slice(0, scaled(40)).map(tableText)) {
    const result = formatted(source);
    expect([formatted(result), sharingText(result)]).toEqual([result, sharingText(source)]);
  }
});

test("damaged bytes give a row of the right types, or an error that names the row", async () => {
  const { read, refused } = await fuzzRowReaders({ schemas: scaled(60), casesEach: 600, seed: SEED });
  expect(Math.min(read, refused)).toBeGreaterThan(scaled(2000));
});
