// One table of places with three indexes: as ours, by hand on lmdb-js, and on better-sqlite3.
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { open } from "lmdb";
import type { City } from "../examples/city-data.js";
import { openTables } from "../generated/cities.js";
import { lmdbStore, type TableStore } from "../generated/stores/lmdb.js";
import { sqliteStore } from "../generated/stores/sqlite.js";

export const PAGE = 20;

/** The calls that read give the sum of the populations that they saw. */
export interface Places {
  putMany(rows: City[]): unknown;
  put(row: City): unknown;
  getEach(ids: number[]): Promise<number> | number;
  /** The largest places of each country, and then all of them. */
  pageOfEach(countries: string[]): Promise<number> | number;
  allOfEach(countries: string[]): Promise<number> | number;
  scan(): Promise<number> | number;
  fileBytes(): number;
  close(): unknown;
}

export type Contenders = Record<string, (folder: string) => Places | Promise<Places>>;

/** Whether the index by country holds the rows. */
type IndexForm = "ordinary" | "covering";

type DatabaseFile = Pick<Places, "fileBytes" | "close">;

function lmdbIn(folder: string): DatabaseFile & { root: ReturnType<typeof open> } {
  const root = open({ path: folder, noSync: true });
  const fileBytes = (): number => {
    const { lastPageNumber, pageSize } = root.getStats() as { lastPageNumber: number; pageSize: number };
    return (lastPageNumber + 1) * pageSize;
  };
  return { root, fileBytes, close: () => root.close() };
}

/** WAL without sync. */
function sqliteIn(folder: string) {
  const Database = createRequire(resolve("test/clients/package.json"))("better-sqlite3");
  const path = join(folder, "places.db");
  const db = new Database(path);
  db.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF");
  const fileBytes = (): number => {
    db.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    return statSync(path).size;
  };
  return { db, fileBytes, close: () => db.close() };
}

function oursOnLmdb(folder: string, form: IndexForm): Promise<Places> {
  const file = lmdbIn(folder);
  return ours(lmdbStore(file.root), file, form);
}

function oursOnSqlite(folder: string, form: IndexForm): Promise<Places> {
  const file = sqliteIn(folder);
  return ours(sqliteStore(file.db), file, form);
}

async function ours(store: TableStore, { fileBytes, close }: DatabaseFile, form: IndexForm): Promise<Places> {
  const module: { openTables: typeof openTables } =
    form === "covering" ? await import(new URL("./covering.keys.mjs", import.meta.url).href) : { openTables };
  const { Cities } = await module.openTables(store);
  return {
    fileBytes,
    close,
    putMany: Cities.putMany,
    put: Cities.put,
    async getEach(ids) {
      let sum = 0;
      for (let at = 0; at < ids.length; at++) sum += (await Cities.get({ id: ids[at]! }))!.population;
      return sum;
    },
    async pageOfEach(countries) {
      let sum = 0;
      for (const country of countries)
        sum += populationOf((await Cities.by.country.page({ country }, { limit: PAGE })).rows);
      return sum;
    },
    async allOfEach(countries) {
      let sum = 0;
      for (const country of countries) sum += populationOf(await Cities.by.country.all({ country }));
      return sum;
    },
    async scan() {
      let sum = 0;
      for await (const row of Cities.by.country.scan()) sum += row.population;
      return sum;
    },
  };
}

const populationOf = (rows: City[]): number => rows.reduce((sum, row) => sum + row.population, 0);

/** lmdb's own keys, msgpackr with shared structures, and only the entries that changed. It checks no field. */
function byHand(folder: string): Places {
  const { root, fileBytes, close } = lmdbIn(folder);
  const rows = root.openDB<City, number>({ name: "rows", sharedStructuresKey: Symbol.for("structures") });
  const [byCountry, byName, byLatitude] = ["country", "name", "latitude"].map((name) =>
    root.openDB({ name, encoding: "binary" }),
  );
  const nothing = Buffer.alloc(0);
  // A descending number is taken from 0, since negating 0 would give -0.
  const put = (row: City): void => {
    const { id, name, country, population, latitude, longitude } = row;
    const old = rows.get(id);
    rows.putSync(id, row);
    if (old?.country !== country || old.population !== population) {
      if (old) byCountry!.removeSync([old.country, 0 - old.population, id]);
      byCountry!.putSync([country, 0 - population, id], nothing);
    }
    if (old?.name !== name || old.population !== population) {
      if (old) byName!.removeSync([old.name.toLowerCase(), 0 - old.population, id]);
      byName!.putSync([name.toLowerCase(), 0 - population, id], nothing);
    }
    if (old?.latitude !== latitude || old.longitude !== longitude) {
      if (old) byLatitude!.removeSync([0 - old.latitude, old.longitude, id]);
      byLatitude!.putSync([0 - latitude, longitude, id], nothing);
    }
  };
  const largestOfEach = (countries: string[], limit: number): number => {
    let sum = 0;
    for (const country of countries) {
      const found: City[] = [];
      for (const key of byCountry!.getKeys({ start: [country], end: [country, 1], limit }))
        found.push(rows.get((key as number[])[2]!)!);
      sum += populationOf(found);
    }
    return sum;
  };
  return {
    fileBytes,
    close,
    putMany: (all) => root.transaction(() => all.forEach(put)),
    // Without a child transaction, which is lmdb's quickest way. Those of one turn share a commit.
    put: (row) => root.transaction(() => put(row)),
    getEach: (ids) => ids.reduce((sum, id) => sum + rows.get(id)!.population, 0),
    pageOfEach: (countries) => largestOfEach(countries, PAGE),
    allOfEach: (countries) => largestOfEach(countries, Infinity),
    scan() {
      let sum = 0;
      for (const key of byCountry!.getKeys()) sum += rows.get((key as number[])[2]!)!.population;
      return sum;
    },
  };
}

/** Prepared statements. Each `put` is a commit, since nothing there can group them. */
function betterSqlite(folder: string, form: IndexForm): Places {
  const { db, fileBytes, close } = sqliteIn(folder);
  db.exec(`
    CREATE TABLE places (id INTEGER PRIMARY KEY, name TEXT, country TEXT, population INTEGER, latitude REAL, longitude REAL);
    CREATE INDEX country ON places (country, population DESC${form === "covering" ? ", id, name, latitude, longitude" : ""});
    CREATE INDEX name ON places (name COLLATE NOCASE, population DESC);
    CREATE INDEX latitude ON places (latitude DESC, longitude)`);
  const replace = db.prepare("REPLACE INTO places VALUES (?, ?, ?, ?, ?, ?)");
  const get = db.prepare("SELECT * FROM places WHERE id = ?");
  const page = db.prepare(`SELECT * FROM places WHERE country = ? ORDER BY population DESC, id LIMIT ${PAGE}`);
  const all = db.prepare("SELECT * FROM places WHERE country = ? ORDER BY population DESC, id");
  const scan = db.prepare("SELECT * FROM places ORDER BY country, population DESC, id");
  const put = (row: City): void =>
    replace.run(row.id, row.name, row.country, row.population, row.latitude, row.longitude);
  return {
    fileBytes,
    close,
    putMany: db.transaction((rows: City[]) => rows.forEach(put)),
    put,
    getEach: (ids) => ids.reduce((sum, id) => sum + get.get(id).population, 0),
    pageOfEach: (countries) => countries.reduce((sum, country) => sum + populationOf(page.all(country)), 0),
    allOfEach: (countries) => countries.reduce((sum, country) => sum + populationOf(all.all(country)), 0),
    scan() {
      let sum = 0;
      for (const row of scan.iterate()) sum += row.population;
      return sum;
    },
  };
}

export const CONTENDERS: Contenders = {
  centimal: (folder) => oursOnLmdb(folder, "ordinary"),
  "by hand": byHand,
  // Its build for Node 20 would have to be compiled.
  ...(Number.parseInt(process.versions.node, 10) >= 22 && {
    "better-sqlite3": (folder) => betterSqlite(folder, "ordinary"),
  }),
};

const PLAIN_SQL: Contenders = {
  "plain SQL": (folder) => betterSqlite(folder, "ordinary"),
  "covering SQL": (folder) => betterSqlite(folder, "covering"),
};

export const COVERING_CONTENDERS: Contenders = {
  ordinary: CONTENDERS.centimal!,
  covering: (folder) => oursOnLmdb(folder, "covering"),
  "by hand": byHand,
  ...PLAIN_SQL,
};

export const SQLITE_CONTENDERS: Contenders = {
  ordinary: (folder) => oursOnSqlite(folder, "ordinary"),
  covering: (folder) => oursOnSqlite(folder, "covering"),
  ...PLAIN_SQL,
};
