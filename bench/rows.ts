// Tables on LMDB, against the same work by hand and on SQLite.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open, type RootDatabase } from "lmdb";
import { type City, loadCities } from "../examples/city-data.js";
import { CONTENDERS, PAGE } from "./row-peers.js";
import { median, type Result } from "./timing.js";

export const ROW_WORK = ["putMany", "get", "page", "scan", "put", "5,000 puts at once"];

async function inNewFolder<Value>(work: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), "centimal-bench-"));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

export function inNewLmdb<Value>(work: (root: RootDatabase) => Promise<Value>): Promise<Value> {
  return inNewFolder((path) => {
    const root = open({ path, noSync: true });
    return work(root).finally(() => root.close());
  });
}

/** The countries that fill a page, many times over, and the population on all of those pages. */
function pagesOf(cities: City[]): { countries: string[]; population: number } {
  const byCountry = new Map(cities.map(({ country }): [string, number[]] => [country, []]));
  for (const { country, population } of cities) byCountry.get(country)!.push(population);
  const full = [...byCountry].filter(([, sizes]) => sizes.length > PAGE);
  const largest = full.flatMap(([, sizes]) => sizes.sort((a, b) => b - a).slice(0, PAGE));
  return {
    countries: Array.from({ length: 40 }, () => full.map(([country]) => country)).flat(),
    population: 40 * largest.reduce((sum, size) => sum + size, 0),
  };
}

/** Nanoseconds a row, or a page. Each round starts from an empty file, and the contenders take turns. */
export async function rows(rounds: string): Promise<Result> {
  const cities = loadCities();
  const ids = cities.map(({ id }) => id);
  const grown = (city: City): City => ({ ...city, population: city.population + 1 });
  const changed = cities.filter((_, at) => at % 64 === 0).map(grown);
  const burst = cities
    .filter((_, at) => at % 27 === 1)
    .slice(0, 5000)
    .map(grown);
  const population = cities.reduce((sum, city) => sum + city.population, 0);
  const pages = pagesOf(cities);
  const samples: Record<string, Record<string, number[]>> = {};
  for (let round = 0; round < Number(rounds); round++) {
    for (const [name, begin] of Object.entries(CONTENDERS)) {
      const time = async (figure: string, count: number, work: () => unknown, expected?: number): Promise<void> => {
        gc!();
        const start = performance.now();
        const result = await work();
        samples[figure] ??= {};
        samples[figure][name] = [...(samples[figure][name] ?? []), ((performance.now() - start) * 1e6) / count];
        if (expected !== undefined && result !== expected) throw new Error(`${name} gave wrong rows in ${figure}`);
      };
      await inNewFolder(async (folder) => {
        const places = await begin(folder);
        await time("putMany", cities.length, () => places.putMany(cities));
        await time("scan", cities.length, places.scan, population);
        await time("get", ids.length, () => places.getEach(ids), population);
        await time("page", pages.countries.length, () => places.pageOfEach(pages.countries), pages.population);
        await time("put", changed.length, async () => {
          for (const city of changed) await places.put(city);
        });
        await time("5,000 puts at once", burst.length, () => Promise.all(burst.map((city) => places.put(city))));
        await places.close();
      });
    }
  }
  const medians = (byName: Record<string, number[]>): Result[string] =>
    Object.fromEntries(Object.entries(byName).map(([name, times]) => [name, median(times)]));
  return Object.fromEntries(Object.entries(samples).map(([figure, byName]) => [figure, medians(byName)]));
}
