// Runs in Chromium: the table of places with three indexes, as ours and in Dexie.
import { Dexie } from "dexie";
import type { City } from "../examples/city-data.js";
import { openTables } from "../generated/cities.js";
import { indexeddbStore } from "../generated/stores/indexeddb.js";
import { mediansOf, type Result } from "./timing.js";

interface BrowserPlaces {
  load(rows: City[]): Promise<unknown>;
  get(id: number): Promise<City | undefined>;
  page(country: string): Promise<City[]>;
}

async function ours(name: string, open: typeof openTables): Promise<BrowserPlaces> {
  const { Cities } = await open(indexeddbStore(name));
  return {
    load: Cities.putMany,
    get: (id) => Cities.get({ id }),
    page: async (country) => (await Cities.by.country.page({ country }, { limit: 20 })).rows,
  };
}

/** Its indexes all ascend, and fold no case. So its page is the smallest places, which it reads in one call. */
async function inDexie(name: string): Promise<BrowserPlaces> {
  const db = new Dexie(name);
  db.version(1).stores({ places: "id, [country+population], [name+population], [latitude+longitude]" });
  const places = (await db.open()).table<City, number>("places");
  return {
    load: (rows) => places.bulkPut(rows),
    get: (id) => places.get(id),
    page: (country) => places.where("[country+population]").between([country], [country, Infinity]).limit(20).toArray(),
  };
}

/** In microseconds. The contenders take turns. `openCovering` is of the schema whose index by country is covering. */
export async function measure(openCovering: typeof openTables, cities: City[], countries: string[]): Promise<Result> {
  const samples: Record<string, Record<string, number[]>> = {};
  for (let round = 0; round < 3; round++) {
    const opened = {
      ordinary: await ours(`ordinary ${round}`, openTables),
      covering: await ours(`covering ${round}`, openCovering),
      Dexie: await inDexie(`dexie ${round}`),
    };
    const time = async (
      figure: string,
      count: number,
      work: (places: BrowserPlaces) => Promise<unknown>,
    ): Promise<void> => {
      samples[figure] ??= { ordinary: [], covering: [], Dexie: [] };
      for (const [name, places] of Object.entries(opened)) {
        const start = performance.now();
        await work(places);
        samples[figure][name]!.push((1000 * (performance.now() - start)) / count);
      }
    };
    await time("bulk load, µs a row", cities.length, (places) => places.load(cities));
    for (let turn = 0; turn < 5; turn++) {
      const some = cities.filter((_, at) => at % 50 === turn);
      await time("get, µs", some.length, async ({ get }) => {
        for (const { id, name } of some) if ((await get(id))?.name !== name) throw new Error("a row is missing");
      });
      await time("page, µs", countries.length, async ({ page }) => {
        for (const country of countries) if ((await page(country)).length !== 20) throw new Error("a page is short");
      });
    }
  }
  return mediansOf(samples);
}
