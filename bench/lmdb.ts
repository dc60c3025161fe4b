import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open } from "lmdb";
import { loadCities } from "../examples/city-data.js";
import { lmdbKeys } from "../generated/stores/lmdb.js";
import { generated } from "./contenders.js";
import { median, type Result, type Timings } from "./timing.js";

/** The cities by name, population and id, in a new LMDB for each round. */
export async function lmdb(): Promise<Result> {
  const codec = (await generated("lmdb")).K!;
  const rows = loadCities().map(({ name, population, id }) => ({ a: name, b: population, c: id }));
  const setups = {
    centimal: { options: { keyEncoder: lmdbKeys(codec) }, keys: rows },
    "ordered-binary": { options: {}, keys: rows.map(({ a, b, c }) => [a, b, c]) },
  };
  const samples: Record<string, Record<string, number[]>> = { "load, ms": {}, "scan, ms": {}, "file, MB": {} };
  for (let round = 0; round < 11; round++) {
    for (const [name, { options, keys }] of Object.entries(setups)) {
      const folder = mkdtempSync(join(tmpdir(), "centimal-bench-"));
      const root = open({ path: folder, noSync: true });
      const db = root.openDB<string>({ name: "cities", encoding: "string", ...options });
      const timed = (work: () => void): number => {
        const start = performance.now();
        work();
        return performance.now() - start;
      };
      const load = timed(() =>
        db.transactionSync(() => {
          for (const key of keys) db.putSync(key as never, "");
        }),
      );
      const scan = timed(() => {
        let count = 0;
        for (const key of db.getKeys()) if (key) count++;
        if (count !== keys.length) throw new Error(`${name} lost rows`);
      });
      await root.close();
      for (const [figure, value] of Object.entries({
        "load, ms": load,
        "scan, ms": scan,
        "file, MB": statSync(join(folder, "data.mdb")).size / 1e6,
      })) {
        samples[figure]![name] = [...(samples[figure]![name] ?? []), value];
      }
      rmSync(folder, { recursive: true });
    }
  }
  const medians = (byName: Record<string, number[]>): Timings =>
    Object.fromEntries(Object.entries(byName).map(([name, values]) => [name, median(values)]));
  return Object.fromEntries(Object.entries(samples).map(([figure, byName]) => [figure, medians(byName)]));
}
