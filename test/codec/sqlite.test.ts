import { readFileSync } from "node:fs";
import initSqlJs from "sql.js";
import { expect, test } from "vitest";
import { loadCities } from "../../examples/city-data.js";
import { load } from "../support/load.js";

const cities = loadCities();
const database = new (await initSqlJs()).Database();
database.run("CREATE TABLE city (id, name, country, population, latitude, longitude, known); BEGIN");
const insert = database.prepare("INSERT INTO city VALUES (?, ?, ?, ?, ?, ?, ?)");
const rows = cities.map((city) => ({ ...city, known: city.population || null }));
for (const row of rows)
  insert.run([row.id, row.name, row.country, row.population, row.latitude, row.longitude, row.known]);
database.run("COMMIT");

const codecs = load(`${readFileSync("examples/cities.keys", "utf8")}
  index Binary { name: text desc, id: int }
  index Trimmed { name: text collate rtrim, id: int desc }
  index Nulls { known: int? nulls last, longitude: float desc, id: int }`);

test.each([
  ["country", "country, population DESC, id"],
  ["name", "name COLLATE NOCASE, population DESC, id"],
  ["latitude", "latitude DESC, longitude, id"],
  ["Binary", "name DESC, id"],
  ["Trimmed", "name COLLATE RTRIM, id DESC"],
  ["Nulls", "known NULLS LAST, longitude DESC, id"],
])("the cities by %s sort as SQLite 3 sorts %s", (name, order) => {
  const codec = codecs.Cities.by[name] ?? codecs[name];
  const expected = database.exec(`SELECT id FROM city ORDER BY ${order}`)[0].values.flat();
  const keys = rows.map((row) => Buffer.from(codec.encode(row)).toString("latin1")).sort();
  const ids = keys.map((key) => codec.decode(Buffer.from(key, "latin1")).id);
  expect(ids).toHaveLength(135_233);
  expect(ids.findIndex((id, at) => id !== expected[at])).toBe(-1);
});
