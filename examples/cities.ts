// Loads the places of GeoNames into LMDB under three indexes, and answers questions by range scan.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { open } from "lmdb";
import { ByCountry, ByLatitude, ByName } from "../generated/cities.js";
import { lmdbOpen } from "../generated/stores/lmdb.js";
import { type City, CREDIT, loadCities } from "./city-data.js";

const folder = mkdtempSync(join(tmpdir(), "centimal-cities-"));
const root = open<string>({ path: folder });
const byCountry = lmdbOpen(root, ByCountry, { name: "country", encoding: "string" });
const byName = lmdbOpen(root, ByName, { name: "name", encoding: "string" });
const byLatitude = lmdbOpen(root, ByLatitude, { name: "latitude", encoding: "string" });
const cities = loadCities();

const figure = (value: number): string => Math.round(value).toLocaleString("en-US");

function keysPerSecond(work: () => void): string {
  const start = performance.now();
  work();
  return figure((cities.length * 1000) / (performance.now() - start));
}

function load(
  codec: { name: string; encode(city: City): Uint8Array },
  db: { putSync(key: City, value: string): unknown; getKeys(): Iterable<unknown> },
): void {
  // A whole row serves as a key: properties that are not columns are ignored.
  const stored = keysPerSecond(() => {
    root.transactionSync(() => {
      for (const city of cities) db.putSync(city, `${city.name} (${city.country})`);
    });
  });
  let count = 0;
  const scanned = keysPerSecond(() => {
    for (const _ of db.getKeys()) count++;
  });
  const bytes = cities.reduce((sum, city) => sum + codec.encode(city).length, 0) / cities.length;
  console.log(
    `  ${codec.name.padEnd(11)}${figure(count)} keys, ${bytes.toFixed(1)} bytes per key,`,
    `${stored} keys/s stored, ${scanned} keys/s read back in order`,
  );
}

function show(title: string, rows: Iterable<{ key: { population: number }; value: string }>): void {
  console.log(`\n${title}`);
  for (const { key, value } of rows) console.log(`  ${figure(key.population).padStart(10)}  ${value}`);
}

try {
  console.log(`\n${figure(cities.length)} places in LMDB`);
  load(ByCountry, byCountry);
  load(ByName, byName);
  load(ByLatitude, byLatitude);

  const firstPage = [...byCountry.getRange({ ...ByCountry.range({ country: "JP" }), limit: 5 })];
  show("Japan's largest", firstPage);

  const nextPage = ByCountry.range({ country: "JP" }, { after: firstPage.at(-1)?.key });
  show("The next page", byCountry.getRange({ ...nextPage, limit: 5 }));

  const millions = ByCountry.range({ country: "BR", population: { gte: 1_000_000 } });
  const total = byCountry.getCount(millions);
  show(
    `The smallest of Brazil's ${total} places of a million or more`,
    byCountry.getRange({ ...millions, reverse: true, limit: 3 }),
  );

  show(
    'Names that start with "SAN FRANCISCO D"',
    byName.getRange({ ...ByName.range({ name: { startsWith: "SAN FRANCISCO D" } }), limit: 5 }),
  );

  console.log("\nNorth of 72 degrees");
  for (const { key, value } of byLatitude.getRange(ByLatitude.range({ latitude: { gt: 72 } }))) {
    console.log(`  ${key.latitude.toFixed(5).padStart(10)}  ${value}`);
  }
  console.log(`\n${CREDIT}`);
} finally {
  await root.close();
  rmSync(folder, { recursive: true });
}
