// What the long jobs of a table keep in memory, and what a page costs at its start and at its end.
import { Cities, openTables, type TableStore } from "../generated/cities.js";
import { lmdbStore } from "../generated/stores/lmdb.js";
import { inNewLmdb } from "./rows.js";
import { median, type Result } from "./timing.js";

function* madeUpRows(count: number): Generator<Cities> {
  for (let id = 1; id <= count; id++) {
    const mixed = Math.imul(id, 0x9e3779b1) >>> 8;
    yield {
      id,
      name: `place ${mixed}`,
      country: `C${mixed % 10}`,
      population: mixed,
      latitude: mixed / 1e5,
      longitude: id / 1e4,
    };
  }
}

/** Each of those rows with another population, so that it has to be written. */
function* madeUpLines(count: number): Generator<string> {
  for (const row of madeUpRows(count))
    yield JSON.stringify({ table: "Cities", row: { ...row, population: row.population + 1 } });
}

/** Megabytes of heap and arrays that are still in use after a collection. */
function liveMemory(): number {
  gc!();
  gc!();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 1e6;
}

/** The two pages take turns, or a change in the machine's load would look like a cost of depth. */
async function pageTimes(store: TableStore): Promise<Result> {
  const { name } = (await openTables(store)).Cities.by;
  const pages = await Promise.all(
    ["first", "last"].map(async (place) => {
      const { cursor } = await name.page({}, { limit: 30, reverse: place === "last" });
      return { place, cursor, times: [] as number[] };
    }),
  );
  for (let turn = 0; turn < 2001; turn++) {
    for (const { cursor, times } of pages) {
      const start = performance.now();
      await name.page({}, { limit: 20, cursor });
      times.push((performance.now() - start) * 1000);
    }
  }
  return Object.fromEntries(
    pages.map(({ place, times }) => [`A page of 20 among the ${place} rows, µs`, { figure: median(times) }]),
  );
}

export function rowMemory(count: string): Promise<Result> {
  return inNewLmdb(async (root) => {
    const lmdb = lmdbStore(root);
    let [most, calls] = [0, 0];
    // A job holds the most when it has just read a batch, or is about to commit one. Collecting is slow, so ever more are skipped.
    const sample = <Value>(value: Value): Value => {
      if (++calls < 8 || Number.isInteger(Math.sqrt(calls))) most = Math.max(most, liveMemory());
      return value;
    };
    const { count: _, ...uncounting } = lmdb;
    const store: TableStore = {
      ...uncounting,
      scan: (range) => sample(lmdb.scan(range)),
      commit: (reads, writes) => lmdb.commit(reads, sample(writes)),
    };
    const db = await openTables(store);
    const result: Result = {};
    const measure = async (job: string, work: () => Promise<unknown>): Promise<void> => {
      const before = liveMemory();
      [most, calls] = [before, 0];
      await work();
      result[`\`${job}\`, MB`] = { figure: most - before };
    };

    await measure("putMany", () => db.Cities.putMany(madeUpRows(Number(count))));
    await measure("scan", async () => {
      for await (const row of db.Cities.by.name.scan()) if (!row.id) throw new Error("a row has no id");
    });
    await measure("count", () => db.Cities.by.name.count());
    await measure("verify", () => db.verify());

    await measure("dump", async () => {
      for await (const line of db.dump()) if (!line) throw new Error("a line is empty");
    });
    await measure("load", () => db.load(madeUpLines(Number(count))));

    Object.assign(result, await pageTimes(lmdb));

    // With none of its indexes in its record, the table has all of them to build.
    const key = Uint8Array.of(0xff, Cities.key.table);
    const record = JSON.parse(Buffer.from((await lmdb.get([key]))[0]!.value!).toString("latin1", 1));
    await lmdb.commit([], [{ key, value: Buffer.from(`\x02${JSON.stringify({ ...record, indexes: [] })}`) }]);
    const reopened = await openTables(store);
    await measure("migrate", () => reopened.migrate());
    await measure("deleteMany", () => reopened.Cities.deleteMany({}));
    return result;
  });
}
