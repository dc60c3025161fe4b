// Whichever releases a store skips, it ends with the rows that a plain model has after all of them.
import { describe, expect, test } from "vitest";
import { Random } from "../simulation/world/random.js";
import { scaled } from "../support/long.js";
import { contentsOf, dyingStore, laggingStore, linesOf, memoryStore, releasesOf } from "./kit.js";
import { EDIT_NAMES, randomHistory } from "./random-history.js";

const VERSIONS = 6;

const FIRST_SEED = Number(process.env.FIRST_SEED ?? 1);

const tally = {};

async function expectRows(db, { rows }) {
  const found = await Promise.all(Object.keys(rows).map(async (name) => [name, await db[name].all()]));
  expect(Object.fromEntries(found)).toEqual(rows);
  expect(await db.verify()).toSatisfy(({ missing, stray, broken = 0 }) => missing + stray + broken === 0);
}

describe.each(Array.from({ length: scaled(28) }, (_, at) => FIRST_SEED + at))("the history of seed %i", (seed) => {
  const random = new Random(seed);
  const versions = randomHistory(random, VERSIONS, tally);
  const start = releasesOf(versions.map(({ text }) => text));
  const last = versions.at(-1);
  const migrated = async (number, store) => {
    const db = await start(number, store);
    await db.migrate({ steps: versions[number - 1].steps });
    return db;
  };
  const storeAt = async (number) => {
    const store = { ...memoryStore(), batchSize: random.pick([2, 3, 1000]) };
    const db = await start(number, store);
    for (const [name, rows] of Object.entries(versions[number - 1].rows)) await db[name].putMany(rows);
    return store;
  };
  const numbers = versions.slice(0, -1).map((_, at) => at + 1);

  test("every way of skipping gives the same rows", async () => {
    for (let ways = 1; ways < 2 ** numbers.length; ways++) {
      const [first, ...later] = numbers.filter((number) => ways & (1 << (number - 1)));
      const store = await storeAt(first);
      for (const number of later) {
        // Some users start a release, and close it before it migrates.
        if (random.chance(0.3)) await start(number, store);
        else await expectRows(await migrated(number, store), versions[number - 1]);
      }
      await expectRows(await migrated(VERSIONS, store), last);
    }
  });

  test("so does the dump of each version, and it leaves nothing else in the store", async () => {
    for (const number of numbers) {
      const store = memoryStore();
      const db = await start(VERSIONS, store);
      const count = await db.load(await linesOf(await start(number, await storeAt(number))), { steps: last.steps });
      await expectRows(db, last);
      expect(count).toBe(Object.values(last.rows).flat().length);
      expect(contentsOf(store).filter((line) => line.startsWith("ffff"))).toEqual([]);
    }
  });

  test("so does a run that is killed again and again, after which an earlier release may be started", async () => {
    for (const number of [1, 1, ...numbers]) {
      const store = await storeAt(number);
      for (let db: unknown; !db; ) {
        const dying = dyingStore(store, 1 + random.below(6), random.chance(0.5));
        db = await migrated(VERSIONS, dying).catch((error) => void expect(error.message).toContain("killed"));
        if (random.chance(0.2))
          await migrated(1 + random.below(VERSIONS - 1), store).catch((error) =>
            expect(error.code).toBe("schema-outdated"),
          );
      }
      await expectRows(await start(VERSIONS, store), last);
    }
  });

  test("so do three runs at once", async () => {
    for (const number of [1, 1, ...numbers]) {
      const store = await storeAt(number);
      const dbs = await Promise.all([0, 1, 2].map(() => migrated(VERSIONS, laggingStore(store, random))));
      await expectRows(dbs[0], last);
    }
  });
});

test("the histories have every kind of edit", () => {
  expect(EDIT_NAMES.filter((name) => !tally[name])).toEqual([]);
});
