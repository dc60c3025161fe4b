// Tables on LMDB, against the upkeep that a careful user writes by hand with lmdb's own keys.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open, type RootDatabase } from "lmdb";
import { pack, unpack } from "msgpackr";
import { type City, loadCities } from "../examples/city-data.js";
import { openTables } from "../generated/cities.js";
import { lmdbStore } from "../generated/stores/lmdb.js";
import { median, type Result } from "./timing.js";

export const values = { encode: pack, decode: unpack };

interface Upkeep {
  putMany(rows: City[]): Promise<unknown>;
  put(row: City): Promise<unknown>;
  /** Many puts that are not awaited one by one. */
  putAtOnce(rows: City[]): Promise<unknown>;
  /** These two give the sum of the populations that they saw. */
  scan(): Promise<number> | number;
  getEach(ids: number[]): Promise<number> | number;
}

async function withTables(root: RootDatabase): Promise<Upkeep> {
  const { Cities } = await openTables<{ Cities: City }>(lmdbStore(root), { values });
  return {
    putMany: Cities.putMany,
    put: Cities.put,
    putAtOnce: (all) => Promise.all(all.map((row) => Cities.put(row))),
    async scan() {
      let sum = 0;
      for await (const row of Cities.by.country.scan()) sum += row.population;
      return sum;
    },
    async getEach(ids) {
      let sum = 0;
      for (const id of ids) sum += (await Cities.get({ id }))!.population;
      return sum;
    },
  };
}

/** The same rows as the same bytes. It checks no field, and looks at no record of the indexes. */
function byHand(root: RootDatabase): Upkeep {
  const options = { name: "rows", encoder: { useRecords: false } };
  const rows = root.openDB<City, number>(options);
  const [country, name, latitude] = ["country", "name", "latitude"].map((index) =>
    root.openDB({ name: index, encoding: "binary" }),
  );
  const nothing = Buffer.alloc(0);
  // A descending number is taken from 0, since negating 0 would give -0.
  const put = (row: City): void => {
    const old = rows.get(row.id);
    if (old) {
      country!.removeSync([old.country, 0 - old.population, old.id]);
      name!.removeSync([old.name.toLowerCase(), 0 - old.population, old.id]);
      latitude!.removeSync([0 - old.latitude, old.longitude, old.id]);
    }
    rows.putSync(row.id, row);
    country!.putSync([row.country, 0 - row.population, row.id], nothing);
    name!.putSync([row.name.toLowerCase(), 0 - row.population, row.id], nothing);
    latitude!.putSync([0 - row.latitude, row.longitude, row.id], nothing);
  };
  return {
    putMany: (all) => root.transaction(() => all.forEach(put)),
    put: (row) => root.childTransaction(() => put(row)),
    // lmdb runs them in one commit. Without a child transaction each, which is its quickest way.
    putAtOnce: (all) => Promise.all(all.map((row) => root.transaction(() => put(row)))),
    scan() {
      let sum = 0;
      for (const key of country!.getKeys()) sum += rows.get((key as number[])[2]!)!.population;
      return sum;
    },
    getEach: (ids) => ids.reduce((sum, id) => sum + rows.get(id)!.population, 0),
  };
}

export async function inNewLmdb<Value>(work: (root: RootDatabase) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), "centimal-bench-"));
  const root = open({ path: folder, noSync: true });
  try {
    return await work(root);
  } finally {
    await root.close();
    rmSync(folder, { recursive: true });
  }
}

/** Nanoseconds a row. Each round starts from an empty file, and the contenders take turns. */
export async function rows(): Promise<Result> {
  const cities = loadCities();
  const ids = cities.map(({ id }) => id);
  const changed = cities.filter((_, at) => at % 64 === 0).map((city) => ({ ...city, population: city.population + 1 }));
  const burst = cities
    .filter((_, at) => at % 27 === 1)
    .slice(0, 5000)
    .map((city) => ({ ...city, population: city.population + 1 }));
  const population = cities.reduce((sum, city) => sum + city.population, 0);
  const samples: Record<string, Record<string, number[]>> = {};
  for (let round = 0; round < 7; round++) {
    for (const [name, begin] of Object.entries({ centimal: withTables, "by hand": byHand })) {
      const time = async (figure: string, count: number, work: () => unknown): Promise<unknown> => {
        gc!();
        const start = performance.now();
        const result = await work();
        samples[figure] ??= {};
        samples[figure][name] = [...(samples[figure][name] ?? []), ((performance.now() - start) * 1e6) / count];
        return result;
      };
      await inNewLmdb(async (root) => {
        const upkeep = await begin(root);
        await time("putMany", cities.length, () => upkeep.putMany(cities));
        const sums = [
          await time("scan", cities.length, upkeep.scan),
          await time("get", ids.length, () => upkeep.getEach(ids)),
        ];
        if (sums.some((sum) => sum !== population)) throw new Error(`${name} lost rows`);
        await time("put", changed.length, async () => {
          for (const city of changed) await upkeep.put(city);
        });
        await time("5,000 puts at once", burst.length, () => upkeep.putAtOnce(burst));
      });
    }
  }
  const medians = (byName: Record<string, number[]>): Result[string] =>
    Object.fromEntries(Object.entries(byName).map(([name, times]) => [name, median(times)]));
  return Object.fromEntries(Object.entries(samples).map(([figure, byName]) => [figure, medians(byName)]));
}
