// Loads the places of GeoNames into LMDB as one table with three indexes, and asks it questions.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open } from "lmdb";
import { type Cities, openTables } from "../generated/cities.js";
import { lmdbStore } from "../generated/stores/lmdb.js";
import { CREDIT, loadCities } from "./city-data.js";

const figure = (value: number): string => Math.round(value).toLocaleString("en-US");

/** Passes the rows on, and shows how many have gone by. */
function* withProgress<Row>(rows: Row[]): Generator<Row> {
  const step = Math.ceil(rows.length / 30);
  process.stdout.write(`Loading ${figure(rows.length)} places `);
  for (const [at, row] of rows.entries()) {
    if (at % step === 0) process.stdout.write("▪");
    yield row;
  }
}

async function show(title: string, rows: Iterable<Cities> | AsyncIterable<Cities>): Promise<void> {
  console.log(`\n${title}`);
  for await (const { population, name, country } of rows) {
    console.log(`  ${figure(population).padStart(10)}  ${name} (${country})`);
  }
}

const folder = mkdtempSync(join(tmpdir(), "centimal-cities-"));
const root = open({ path: folder });
try {
  const db = await openTables(lmdbStore(root));
  const { country, name, latitude } = db.Cities.by;

  const cities = loadCities();
  const start = performance.now();
  const count = await db.Cities.putMany(withProgress(cities));
  console.log(` ${figure((count * 1000) / (performance.now() - start))} rows a second, with their indexes`);

  const { rows, cursor } = await country.page({ country: "JP" }, { limit: 5 });
  await show("Japan's largest", rows);
  await show("The next page", (await country.page({ country: "JP" }, { limit: 5, cursor })).rows);

  const nordic = { country: { in: ["DK", "FI", "IS", "NO", "SE"] } };
  await show("The largest of five countries, merged", country.scan(nordic, { orderBy: "population", limit: 5 }));

  const millions = { country: "BR", population: { gte: 1_000_000 } };
  const title = `The smallest of Brazil's ${await country.count(millions)} places of a million or more`;
  await show(title, country.scan(millions, { reverse: true, limit: 3 }));

  await show(
    'Names that start with "SAN FRANCISCO D"',
    name.scan({ name: { startsWith: "SAN FRANCISCO D" } }, { limit: 5 }),
  );
  await show("North of 72 degrees", latitude.scan({ latitude: { gt: 72 } }));
  console.log(`\n${CREDIT}`);
} finally {
  await root.close();
  rmSync(folder, { recursive: true });
}
