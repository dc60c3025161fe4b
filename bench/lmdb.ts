import { mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Database, open } from "lmdb";
import { loadCities } from "../examples/city-data.js";
import { lmdbKeys } from "../generated/stores/lmdb.js";
import { generated } from "./contenders.js";
import { median, type Result } from "./timing.js";
import { inputs, WORKLOADS } from "./workloads.js";

interface Loader {
  options: object;
  load(db: Database<string>): void;
}

function timed(work: () => void): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** Each loader fills a new LMDB in one transaction, and then all keys are read back. */
async function compareLoaders(loaders: Record<string, Loader>, count: number, rounds: number): Promise<Result> {
  const samples: Record<string, Record<string, number[]>> = { "load, ms": {}, "scan, ms": {}, "file, MB": {} };
  for (let round = 0; round < rounds; round++) {
    for (const [name, { options, load }] of Object.entries(loaders)) {
      const folder = mkdtempSync(join(tmpdir(), "centimal-bench-"));
      const root = open({ path: folder, noSync: true });
      const db = root.openDB<string>({ name: "keys", encoding: "string", ...options });
      const record = (figure: string, value: number): void => {
        samples[figure]![name] = [...(samples[figure]![name] ?? []), value];
      };
      record(
        "load, ms",
        timed(() => db.transactionSync(() => load(db))),
      );
      let found = 0;
      record(
        "scan, ms",
        timed(() => {
          for (const key of db.getKeys()) if (key) found++;
        }),
      );
      if (found !== count) throw new Error(`${name} lost rows`);
      await root.close();
      record("file, MB", statSync(join(folder, "data.mdb")).size / 1e6);
      rmSync(folder, { recursive: true });
    }
  }
  const medians = (byName: Record<string, number[]>): Result[string] =>
    Object.fromEntries(Object.entries(byName).map(([name, values]) => [name, median(values)]));
  return Object.fromEntries(Object.entries(samples).map(([figure, byName]) => [figure, medians(byName)]));
}

function oneByOne(keys: unknown[], options = {}): Loader {
  return {
    options,
    load(db) {
      for (const key of keys) db.putSync(key as never, "");
    },
  };
}

/** The cities by name, population and id. */
export async function lmdb(): Promise<Result> {
  const keyEncoder = lmdbKeys((await generated("lmdb")).K!);
  const rows = loadCities().map(({ name, population, id }) => ({ a: name, b: population, c: id }));
  const tuples = rows.map(({ a, b, c }) => [a, b, c]);
  return compareLoaders(
    { centimal: oneByOne(rows, { keyEncoder }), "ordered-binary": oneByOne(tuples) },
    rows.length,
    7,
  );
}

/** A million keys in no order. Ours are sorted with `encodeMany`, within the time, and appended. */
export async function lmdbBulk(): Promise<Result> {
  const { K, encodeMany } = await generated("ids");
  const { rows, tuples } = inputs(WORKLOADS.ids, 1_000_000);
  const append = { append: true };
  const centimal: Loader = {
    options: { keyEncoder: lmdbKeys(K!) },
    load(db) {
      const { bytes, offsets, order } = encodeMany(K!, rows, { sort: true });
      for (let at = 0; at < order.length; at++) db.putSync(bytes.subarray(offsets[at], offsets[at + 1]), "", append);
    },
  };
  return compareLoaders({ centimal, "ordered-binary": oneByOne(tuples) }, rows.length, 3);
}
