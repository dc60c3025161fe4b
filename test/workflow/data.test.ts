// `dump`, `load`, `migrate` and `verify`, each as a process of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, openSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { expect, test } from "vitest";
import { centimal } from "../support/command.js";
import { projectFolder, scratchFolder, writeFiles } from "../support/folders.js";
import { CLI, run, succeed } from "../support/processes.js";
import { upTo } from "../tables/suite/kit.js";
import { PRICES } from "../versions/kit.js";

const SCHEMA = `table Customers = 1 { id: int = auto, name: text key (id) index name = 2 (name) }
table Orders = 3 { id: int, customer: int, at: timestamp key (id) index customer = 4 (customer, at desc) references Customers }`;

/** It prints, keeps the process alive, and lies in a package that is not "type": "module". */
const DB = `import { open } from "lmdb";
import { openTables, type Tables } from "./generated/db.js";
import { lmdbStore } from "./generated/stores/lmdb.js";
console.log("opening");
setInterval(() => {}, 1000);
export const store = lmdbStore(open({ path: process.env.STORE, noSync: true }));
export const steps = [{ name: "shout", table: "Customers", update: (row) => ({ ...row, name: \`\${row.name}!\` }) }];
export default await openTables(store);`;

const folder = projectFolder({ "package.json": "{}", "db.keys": SCHEMA, "db.ts": DB });
await centimal(folder, "generate", "db.keys", "--store", "lmdb", "--runtime", "runtime.js");

const options = (store) => ({ cwd: folder, env: { ...process.env, STORE: store } });
const command = (store, args, more = {}) => run(process.execPath, [CLI, ...args], { ...options(store), ...more });
const start = (store, args) => spawn(process.execPath, [CLI, ...args], options(store));

const line = (table, row) => `${JSON.stringify({ table, row })}\n`;
const customers = (count) => upTo(count).map((at) => line("Customers", { id: at + 1, name: `é\u202e${at}` }));
const ORDERS = upTo(3).map((id) => line("Orders", { id, customer: 1, at: `2026-01-0${id + 1}T00:00:00.000Z` }));

test("rows go in from a pipe, out as a dump, and into another store from a file that PowerShell saved", () => {
  const input = [...ORDERS, ...customers(2)].join("");
  expect(command("a", ["load", "db.ts"], { input })).toEqual({
    status: 0,
    stdout: "loaded 5 rows\n",
    stderr: "opening\n",
  });
  const { stdout: dump } = command("a", ["dump", "db.ts"]);
  expect(dump.split(/(?<=\n)/).slice(1, -1)).toEqual([...customers(2), ...ORDERS]);
  writeFiles(folder, { "saved.jsonl": Buffer.from(`\ufeff${dump.trim().replaceAll("\n", "\r\n\r\n")}`, "utf16le") });
  expect(command("b", ["load", "db.ts", "saved.jsonl", "--json"]).stdout).toBe('{"rows":5}\n');
  const where = '{"customer":1,"at":{"lt":"2026-01-03T00:00:00Z"}}';
  const { stdout } = command("b", ["dump", "db.ts", "Orders.customer", "--where", where, "--limit", "1"]);
  expect(stdout.split(/(?<=\n)/).slice(1, -1)).toEqual([ORDERS[1]]);
});

test("a refused line is a finding, and verify reports and repairs", () => {
  const refusal = command("c", ["load", "db.ts"], {
    input: [...customers(1), "\n", ORDERS[0].replace(":1,", ":9,")].join(""),
  });
  expect(refusal).toMatchObject({ status: 1, stderr: expect.stringMatching(/centimal: line 3: Orders.customer: .*9/) });
  const stray = "await store.commit([], [{ key: Uint8Array.of(2, 0x24, 0, 0x15), value: new Uint8Array() }]);";
  writeFiles(folder, { "damaged.mjs": `import db, { store } from "./db.ts"; ${stray} export default db;` });
  expect(command("c", ["verify", "damaged.mjs", "--repair"])).toMatchObject({
    status: 1,
    stdout: "checked 2 rows\nrepaired 0 missing and 1 stray index entries\n1 reference to a row that is not there\n",
  });
  command("c", ["load", "db.ts"], { input: line("Customers", { id: 9, name: "" }) });
  expect(command("c", ["verify", "db.ts"])).toMatchObject({ status: 0, stdout: "checked 3 rows, no faults\n" });
});

test("migrate runs the module's steps once, and not in a dry run", () => {
  command("d", ["load", "db.ts"], { input: line("Customers", { name: "a" }) });
  expect(command("d", ["migrate", "db.ts", "--dry-run"]).stdout).toContain("nothing was written");
  expect(command("d", ["migrate", "db.ts"]).stdout).toBe(
    'Customers, step "shout": 1 row\nthe store is in line with the schema\n',
  );
  expect(command("d", ["migrate", "db.ts", "--drop", "9"])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("reserves"),
  });
  expect(command("d", ["dump", "db.ts"]).stdout).toContain('"name":"a!"');
});

test("a dry run, dump and verify from a later release leave every key as it was, and the dry run lists its changes", async () => {
  const later = `table Customers = 1 { id: int = auto, name: text(9), phone: text? key (id) unique name = 5 (name) }
table Orders = 3 { id: int, customer: int, reserved "at" key (id) index customer = 6 (customer) }
table Notes = 7 { id: int key (id) references Customers } reserved 2, 4`;
  const raw = `import { open } from "lmdb";
const tables = open({ path: process.env.STORE }).openDB({ name: "tables", keyEncoding: "binary", encoding: "binary" });
for (const { key, value } of tables.getRange({ start: Buffer.of(0) })) console.log(key.toString("hex"), value.toString("hex"));`;
  writeFiles(folder, { "later.keys": later, "later.ts": DB.replace("db.js", "later.js"), "raw.mjs": raw });
  await centimal(folder, "generate", "db.keys", "later.keys", "--store", "lmdb", "--runtime", "runtime.js");
  const contents = () => succeed(process.execPath, ["raw.mjs"], options("g"));
  command("g", ["load", "db.ts"], { input: customers(2).join("") });
  const before = contents();
  expect(before).toMatch(/^ff03 /m);

  expect(command("g", ["migrate", "later.ts", "--dry-run"]).stdout).toBe(`would narrow field Customers.name
would add field Customers.phone
would retire index Customers.name
would build index Customers.name
would erase all values of Orders.at
would retire index Orders.customer
would build index Orders.customer
would drop reference Orders.customer to Customers
would add table Notes
would add reference Notes to Customers
Customers, step "shout": 2 rows
Customers: 2 rows
Customers, filling name: 2 rows
this would succeed, and nothing was written
`);
  const { changes } = JSON.parse(command("g", ["migrate", "later.ts", "--dry-run", "--add-only", "--json"]).stdout);
  expect(new Set(changes.map(({ action }) => action))).toEqual(
    new Set(["add field", "build index", "add table", "add reference"]),
  );
  expect(command("g", ["dump", "later.ts"]).stdout).toContain('"phone":null');
  expect(command("g", ["verify", "later.ts"]).stderr).toContain("Call migrate()");
  expect(contents()).toBe(before);
  expect(command("g", ["migrate", "later.ts", "--add-only"]).status).toBe(0);
  expect(contents()).not.toBe(before);
  expect(command("g", ["migrate", "db.ts"]).stdout).toContain("a later schema has opened Customers, Orders, so");
});

test("a long dump ends well at a closed pipe, and badly at an interrupt or a full disk", async () => {
  command("e", ["load", "db.ts"], { input: customers(30_000).join("") });
  for (const [stop, status, said] of [
    [(child) => child.stdout.destroy(), 0, /^opening\n$/],
    [(child) => child.kill("SIGINT"), 130, /interrupted: the dump lacks its last line/],
  ]) {
    const child = start("e", ["dump", "db.ts"]);
    await once(child.stdout, "readable");
    stop(child);
    expect(await Promise.all([once(child, "exit"), text(child.stderr)])).toEqual([
      [status, null],
      expect.stringMatching(said),
    ]);
  }
  if (!existsSync("/dev/full")) return;
  const full = command("e", ["dump", "db.ts"], { stdio: ["pipe", openSync("/dev/full", "w"), "pipe"] });
  expect(full).toMatchObject({
    status: 2,
    stderr: "opening\ncentimal: cannot write to standard output: the disk is full\n",
  });
});

test("an interrupt ends a load that is waiting for input, and what it had read is stored", async () => {
  const child = start("f", ["load", "db.ts"]);
  // More than a pipe holds, so the command is at work once this has been taken.
  await new Promise((resolve) => child.stdin.write(customers(20_000).join(""), resolve));
  child.kill("SIGTERM");
  expect(await once(child, "exit")).toEqual([130, null]);
  expect(JSON.parse(command("f", ["verify", "db.ts", "--json"]).stdout)).toMatchObject({
    missing: 0,
    stray: 0,
    rows: expect.toSatisfy((rows) => rows > 10_000),
  });
});

test.each([
  [["dump", "nothing.ts"], {}, 2, "cannot read nothing.ts: no such file"],
  [["dump", "db.keys"], {}, 2, "db.keys is no module"],
  [["dump", "named.js"], { "named.js": "exports.db = {};" }, 2, "export default await openTables(store)"],
  [
    ["dump", "fails.ts"],
    { "fails.ts": 'throw new Error("no\\u001b server");' },
    2,
    "cannot load fails.ts: no\\u{1b} server",
  ],
  [
    ["dump", "old.cjs"],
    { "old.cjs": "module.exports = Promise.resolve({ verify() {} });" },
    2,
    "run centimal generate",
  ],
  [["dump", "db.ts", "Order"], {}, 2, "did you mean Orders?"],
  [["dump", "db.ts", "Orders", "--where", "{id:1}"], {}, 2, "--where takes JSON"],
  [["dump", "db.ts", "Orders", "--limit", "ten"], {}, 2, "a whole number"],
  [["load", "db.ts", "nothing.jsonl"], {}, 2, "cannot read nothing.jsonl: no such file"],
  [["load", "db.ts", "generated"], {}, 2, "cannot read generated: it is a folder"],
  [["load", "db.ts", "empty.jsonl"], { "empty.jsonl": "" }, 1, "empty.jsonl is empty"],
])("%j names the cause", (args, files, status, message) => {
  writeFiles(folder, files);
  expect(command(join(folder, "g"), args)).toMatchObject({
    status,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("the module may be TSX, may require TypeScript with default imports, and is copied nowhere", () => {
  writeFiles(folder, {
    "view.tsx":
      'import "./required.cjs"; export const View = () => <p>{1 as number}</p>; export { default } from "./db.ts";',
    "required.cjs": 'require("./joined.ts");',
    "joined.ts": 'import path from "node:path"; const name: string = path.join("a"); console.log(name);',
  });
  const TMPDIR = scratchFolder();
  const { status, stderr } = command("h", ["verify", "view.tsx"], { env: { ...options("h").env, TMPDIR } });
  const copies = readdirSync(TMPDIR, { recursive: true }).filter((name) => /jiti/.test(name));
  expect([status, stderr, copies]).toEqual([0, "a\nopening\n", []]);
});

test.each(["throws.mjs", "throws.cjs", "imports-it.ts", "module/throws.js"])(
  "%s runs once, although it throws",
  (name) => {
    const throws = 'console.log("ran"); throw new Error("no server");';
    writeFiles(folder, {
      ...Object.fromEntries(["throws.mjs", "throws.cjs", "module/throws.js"].map((file) => [file, throws])),
      "module/package.json": '{ "type": "module" }',
      "imports-it.ts": 'import "./throws.mjs";',
    });
    expect(command("h", ["verify", name]).stderr).toBe(`ran\ncentimal: cannot load ${name}: no server\n`);
  },
);

test("with versions, the commands catch a store up, load its old dump, and say when they do nothing", async () => {
  const steps = `[{ name: "cents", table: "T", update: (row) => ({ ...row, cents: 100 * row.price }) }]`;
  const release = async (versions) => {
    const files = Object.fromEntries(versions.map((schema, at) => [`db.versions/${at + 1}.keys`, schema]));
    const module = DB.replace(/(?<=steps = ).*/, versions.length > 1 ? steps : "[]");
    const cwd = projectFolder({ ...files, "db.keys": versions.at(-1), "db.ts": module });
    await centimal(cwd, "generate", "db.keys", "--store", "lmdb", "--runtime", "runtime.js");
    return (store, args, input?) => command(join(folder, store), args, { cwd, input });
  };
  const [first, third] = [await release(PRICES.slice(0, 1)), await release(PRICES)];
  const [row, converted] = [line("T", { id: 1, price: 2 }), line("T", { id: 1, cents: 200 })];
  first("old", ["load", "db.ts"], row);
  const backup = first("old", ["dump", "db.ts"]).stdout;

  expect(third("old", ["dump", "db.ts"])).toMatchObject({ status: 1, stderr: expect.stringContaining('step "cents"') });
  expect(third("old", ["migrate", "db.ts", "--dry-run"]).stdout).toContain("would erase all values of T.price");
  expect(first("old", ["migrate", "db.ts"]).stdout).toBe("the store is in line with the schema\n");
  expect(third("old", ["migrate", "db.ts", "--add-only"]).status).toBe(1);
  expect(first("old", ["migrate", "db.ts"]).stdout).toContain("a later version of the schema, so migrate does nothing");
  expect(third("old", ["migrate", "db.ts"]).stdout).toContain('T, step "cents": 1 row');
  expect(third("new", ["load", "db.ts"], backup).stdout).toBe("loaded 1 row\n");
  expect(third("seeded", ["load", "db.ts", "--schema", "1"], row).stdout).toBe("loaded 1 row\n");
  for (const store of ["old", "new", "seeded"])
    expect(third(store, ["dump", "db.ts", "T", "T.cents", "--consistent"]).stdout).toContain(converted + converted);
});
