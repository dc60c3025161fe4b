// `load --table`, with files as other programs write them.
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { projectFolder, writeFiles } from "../support/folders.js";
import { CLI, run } from "../support/processes.js";

const cwd = projectFolder({
  "db.keys": "table Tracks = 1 { id: int, price: decimal(4, 2) key (id) }",
  "db.ts": `import { openTables } from "./generated/db.js";
import { memoryStore } from "./generated/stores/memory.js";
const db = await openTables(memoryStore());
const print = async (count) => console.log(JSON.stringify(await db.Tracks.all())) ?? count;
export default { ...db, load: (...given) => db.load(...given).then(print) };`,
});
await centimal(cwd, "generate", "db.keys", "--store", "memory");

function load(name, content, flags = ["--table", "Tracks"]) {
  writeFiles(cwd, { [name]: content });
  return run(process.execPath, [CLI, "load", "db.ts", name, ...flags], { cwd });
}

test.each([
  '[{"id":1,"price":0.99}]',
  '\n{"id":1,"price":0.99}\n',
  Buffer.from('\ufeff\r\n[\r\n  {\r\n    "id": 1,\r\n    "price": 0.99\r\n  }\r\n]\r\n', "utf16le"),
])("file %# is loaded", (content) => {
  expect(load("tracks.json", content)).toEqual({
    status: 0,
    stdout: "loaded 1 row\n",
    stderr: '[{"id":1,"price":"0.99"}]\n',
  });
});

test.each([
  ["a.json", '\n[{"id":1,"price":1},\n\n{"id":2,\n"price":0.999}]', /line 4, row 2: Tracks.price: expected/],
  ["a.json", '[{"id":1,"price":1},\n{"id":2', /line \d: the array is cut short/],
  ["a.json", '[{"id":1,"price":1}]', /JSON array: name the table of its rows with --table/, []],
  ["a.csv", "id,price\n1,0.99\n", /looks like CSV\. Get JSON with/],
  ["a.db", "SQLite format 3\0\x10\0", /a SQLite database\. Get JSON with sqlite3 -json/],
])("%s with %j is refused", (name, content, message, flags?) => {
  expect(load(name, content, flags)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
