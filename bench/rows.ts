// Tables on LMDB, against the same work by hand and on SQLite.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open, type RootDatabase } from "lmdb";
import { type City, loadCities } from "../examples/city-data.js";
import { CONTENDERS, COVERING_CONTENDERS, PAGE, type Places, SQLITE_CONTENDERS } from "./row-peers.js";
import { mediansOf, type Result } from "./timing.js";

export const ROW_WORK = ["putMany", "get", "page", "all", "scan", "put", "5,000 puts at once"];

export const FILE_SIZE = "file, MB";

export async function inNewFolder<Value>(work: (folder: string) => Promise<Value>): Promise<Value> {
  const folder = mkdtempSync(join(tmpdir(), "centimal-bench-"));
  return work(folder).finally(() => rmSync(folder, { recursive: true }));
}

export function inNewLmdb<Value>(work: (root: RootDatabase) => Promise<Value>): Promise<Value> {
  return inNewFolder((path) => {
    const root = open({ path, noSync: true });
    return work(root).finally(() => root.close());
  });
}

const populationOf = (cities: City[]): number => cities.reduce((sum, city) => sum + city.population, 0);

function inParts<Item>(items: Item[], count: number): Item[][] {
  const size = Math.ceil(items.length / count);
  return Array.from({ length: count }, (_, part) => items.slice(part * size, (part + 1) * size));
}

/** A piece of work that each contender does in turn. A read has to give the `expected` sum. */
interface Turn {
  figure: string;
  count: number;
  run(places: Places): unknown;
  expected?: number;
}

/** Short turns, so that a change in the machine's speed meets all contenders alike. */
function turnsFor(cities: City[]): Turn[] {
  const byCountry = new Map(cities.map(({ country }): [string, City[]] => [country, []]));
  for (const city of cities) byCountry.get(city.country)!.push(city);
  const full = [...byCountry].filter(([, all]) => all.length > PAGE);
  const onPages = full.flatMap(([, all]) => all.sort((a, b) => b.population - a.population).slice(0, PAGE));
  const countries = Array.from({ length: 5 }, () => full.map(([country]) => country)).flat();
  const ranges = full.filter(([, all]) => all.length >= 100 && all.length <= 1000);
  const inRanges = ranges.flatMap(([, all]) => all);
  const grown = (every: number, first: number): City[] =>
    cities
      .filter((_, at) => at % every === first)
      .map((city) => ({ ...city, population: city.population + 1 + first }));
  const times = (count: number, turn: Turn): Turn[] => Array(count).fill(turn);
  return [
    { figure: "putMany", count: cities.length, run: (places) => places.putMany(cities) },
    ...times(2, {
      figure: "scan",
      count: cities.length,
      run: (places) => places.scan(),
      expected: populationOf(cities),
    }),
    ...inParts(cities, 8).map((part): Turn => {
      const ids = part.map(({ id }) => id);
      return { figure: "get", count: ids.length, run: (places) => places.getEach(ids), expected: populationOf(part) };
    }),
    // V8 takes some 10,000 queries to optimise their code. With so many turns, the median lies after that.
    ...times(32, {
      figure: "page",
      count: countries.length,
      run: (places) => places.pageOfEach(countries),
      expected: 5 * populationOf(onPages),
    }),
    ...times(16, {
      figure: "all",
      count: inRanges.length,
      run: (places) => places.allOfEach(ranges.map(([country]) => country)),
      expected: populationOf(inRanges),
    }),
    ...[1, 2, 3].map((first): Turn => {
      const burst = grown(27, first).slice(0, 5000);
      return {
        figure: "5,000 puts at once",
        count: 5000,
        run: (places) => Promise.all(burst.map((city) => places.put(city))),
      };
    }),
    ...inParts(grown(64, 0), 8).map((part): Turn => {
      const run = async (places: Places): Promise<void> => {
        for (const city of part) await places.put(city);
      };
      return { figure: "put", count: part.length, run };
    }),
  ];
}

/** Nanoseconds a row, or a page: the median of all turns. Each round starts from empty files. */
export async function rows(rounds: string, contenders = CONTENDERS): Promise<Result> {
  const turns = turnsFor(loadCities());
  const samples: Record<string, Record<string, number[]>> = {};
  for (let round = 0; round < Number(rounds); round++) {
    await inNewFolder(async (folder) => {
      const opened: [string, Places][] = [];
      for (const [name, begin] of Object.entries(contenders))
        opened.push([name, await begin(mkdtempSync(join(folder, "x")))]);
      for (const [at, { figure, count, run, expected }] of turns.entries()) {
        samples[figure] ??= Object.fromEntries(opened.map(([name]) => [name, []]));
        // Each goes first as often as the others.
        for (let place = 0; place < opened.length; place++) {
          const [name, places] = opened[(round + at + place) % opened.length]!;
          if (turns[at - 1]?.figure !== figure) gc!();
          const start = performance.now();
          const result = await run(places);
          samples[figure][name]!.push(((performance.now() - start) * 1e6) / count);
          if (expected !== undefined && result !== expected) throw new Error(`${name} gave wrong rows in ${figure}`);
        }
      }
      samples[FILE_SIZE] = Object.fromEntries(opened.map(([name, places]) => [name, [places.fileBytes() / 1e6]]));
      for (const [, places] of opened) await places.close();
    });
  }
  return mediansOf(samples);
}

export function rowsWithoutPeers(rounds: string): Promise<Result> {
  return rows(rounds, { centimal: CONTENDERS.centimal! });
}

export function rowsWithCovering(rounds: string): Promise<Result> {
  return rows(rounds, COVERING_CONTENDERS);
}

export function rowsOnSqlite(rounds: string): Promise<Result> {
  return rows(rounds, SQLITE_CONTENDERS);
}
