// Schemas in several files, through every command.
import { mkdirSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { build } from "vite";
import { describe, expect, onTestFinished, test } from "vitest";
import { centimal as plugin } from "../../dist/src/vite.js";
import { start } from "../../scripts/processes.js";
import { compile } from "../../src/index.js";
import { memoryStore } from "../../src/stores/memory.js";
import { centimal } from "../support/command.js";
import { readFiles, scratchFolder, writeFiles } from "../support/folders.js";
import { runModule } from "../support/load.js";
import { CLI, PATIENCE } from "../support/processes.js";
import { commitAll, repository } from "../support/projects.js";

const STATUS = "enum Status { open = 1, paid = 2 }\n";
const ORDERS = "index Orders = 1 { status: Status }\n";
const USERS = "table Users = 2 { id: int, name: text key (id) index name = 3 (name) }\n";
const POSTS = "table Posts = 4 { id: int, user: int key (id) index user = 5 (user) references Users }\n";
const importing = (...names) => names.map((name) => `import "${name}"\n`).join("");

async function json(cwd, ...args) {
  const { status, stdout } = await centimal(cwd, ...args, "--json");
  const { diagnostics, findings = [], ...rest } = JSON.parse(stdout);
  const found = [...diagnostics, ...findings];
  return { status, ...rest, found, places: found.map((one) => `${one.file}:${one.line}:${one.column} ${one.code}`) };
}

describe("one keyspace", () => {
  test("each file gets its module, with all that it imports", async () => {
    const cwd = scratchFolder({ "db.keys": importing("./lib/common.keys") + ORDERS, "lib/common.keys": STATUS });
    expect((await centimal(cwd, "generate")).stdout).toBe("wrote generated/db.ts\nwrote generated/common.ts\n");
    const { Orders } = runModule(readFiles(cwd)["generated/db.ts"]);
    expect([...Orders.encode({ status: "paid" })]).toEqual([0x01, 0x18, 0x04]);
  });

  test("a file counts once: in a circle, by two ways and through a link", async () => {
    const cwd = scratchFolder({
      "a.keys": importing("./a.keys", "./sub/b.keys", "./sub/../link.keys") + ORDERS,
      "sub/b.keys": importing("../a.keys") + STATUS,
    });
    symlinkSync("sub/b.keys", join(cwd, "link.keys"));
    expect(await json(cwd, "check")).toMatchObject({ status: 0, places: [] });
  });

  test("a package's file is found as Node finds it, and imports from where it lies", async () => {
    const cwd = scratchFolder({
      "app/db.keys": importing("@shop/kinds/schema", "plain/users.keys") + ORDERS + POSTS,
      "node_modules/@shop/kinds/package.json": '{ "exports": { "./schema": "./src/all.keys" } }',
      "node_modules/@shop/kinds/src/all.keys": importing("./status.keys"),
      "node_modules/@shop/kinds/src/status.keys": STATUS,
      "node_modules/plain/users.keys": USERS,
    });
    expect(await centimal(cwd, "check")).toEqual({ status: 0, stdout: "1 schema, no errors\n", stderr: "" });
    writeFiles(cwd, { "app/db.keys": importing("@shop/kinds/src/all.keys") });
    expect((await centimal(cwd, "check")).stderr).toContain("its package does not export it");
  });

  test("numbers and names are checked together, and the error names both files", async () => {
    const cwd = scratchFolder({
      "db.keys": importing("./a.keys", "./b.keys"),
      "a.keys": STATUS + ORDERS,
      "b.keys": `\n${STATUS}index Carts = 1 { id: int }`,
    });
    const { places, found } = await json(cwd, "check");
    expect(places).toEqual(["b.keys:2:6 duplicate-name", "b.keys:3:15 duplicate-number"]);
    expect(found.map(({ message }) => message)).toEqual([
      '"Status" is already declared on line 1 in a.keys',
      '1 already belongs to "Orders" in a.keys',
    ]);
  });

  test("an error in an imported file is shown once, with its own line", async () => {
    const cwd = scratchFolder({
      "a.keys": importing("./c.keys"),
      "b.keys": importing("./c.keys"),
      "c.keys": "\nindex C { c: integer\n d int }",
    });
    const { stderr } = await centimal(cwd, "check");
    expect(stderr).toMatch(
      /^c.keys:2:14: error unknown-type.*\n {2}2 \| index C \{ c: integer\n.*c.keys:3:4: .*\n2 errors\n$/s,
    );
  });

  test.each([
    ["./gone.keys", "no such file or folder"],
    ["./common", "it is no .keys file"],
    ["common.keys", 'write "./common.keys"'],
    ["absent/common.keys", "install the package"],
    ["fs", "it is no .keys file"],
    ["./folder.keys", "it is a folder"],
    ["./.latin.keys", "not UTF-8"],
  ])("import %j is one error, at the import", async (name, words) => {
    const cwd = scratchFolder({
      "db.keys": importing(name) + ORDERS,
      "common.keys": STATUS,
      ".latin.keys": Buffer.from("// é", "latin1"),
    });
    mkdirSync(join(cwd, "folder.keys"));
    const { places, found } = await json(cwd, "check", "db.keys");
    expect(places).toEqual(["db.keys:1:8 invalid-import"]);
    expect(`${found[0].message} ${found[0].hint}`).toContain(words);
  });

  test("the word import is still a name", () => {
    expect(compile('enum Import { import = 1 } index K { import: Import\n "a b": int }').diagnostics).toEqual([]);
  });

  test("compile takes the files by their paths, and keeps to the limits", () => {
    const files = {
      "src/common.keys": importing("kinds/all.keys"),
      "kinds/all.keys": importing("./status.keys"),
      "./kinds/status.keys": STATUS,
    };
    const source = importing("../common.keys") + ORDERS;
    expect([
      ...runModule(compile(source, { fileName: "src/db/db.keys", files }).code).Orders.encode({ status: "open" }),
    ]).toEqual([1, 0x18, 2]);
    expect(compile(source).diagnostics).toMatchObject([{ code: "invalid-import", line: 1 }]);

    const chain = (count, text = "") =>
      compile(importing("./1.keys"), {
        files: Object.fromEntries(
          Array.from({ length: count }, (_, at) => [
            `${at + 1}.keys`,
            importing(`./${((at + 1) % count) + 1}.keys`) + text,
          ]),
        ),
      }).diagnostics.map(({ file, message }) => `${file}: ${message}`);
    expect([chain(255), chain(256), chain(3, `// ${"é".repeat(200_000)}`)]).toEqual([
      [],
      ["255.keys: more than 256 files in one schema"],
      ["2.keys: more than 1,048,576 bytes in one schema and its imports"],
    ]);
  });
});

test("format keeps imports together, and leaves the imported declarations where they are", async () => {
  const cwd = scratchFolder({
    "db.keys": 'IMPORT   "./a.keys";import "./b.keys" // why\nindex K{a:Date}',
    "a.keys": "enum Date { a = 1 }\n",
    "b.keys": "",
  });
  await centimal(cwd, "format", "db.keys");
  expect(readFiles(cwd)["db.keys"]).toBe('import "./a.keys"\nimport "./b.keys" // why\n\nindex K {\n  a: Date\n}\n');
});

test("check --fix gives numbers that are free for every importer, and leaves installed packages alone", async () => {
  const installed = "table Theirs { id: int key (id) }";
  const cwd = scratchFolder({
    "a.keys": `${importing("./common.keys")}table A { id: int key (id) index again = 7 (id desc) }`,
    "b.keys": `${importing("./common.keys", "theirs/all.keys")}index B = 20 { id: int }`,
    "common.keys": "table C = 7 { id: int key (id) index one (id desc) index two (id desc) }",
    "node_modules/theirs/all.keys": installed,
  });
  const { numbered, places } = await json(cwd, "check", "--fix");
  expect(numbered.map(({ path, name, number }) => `${path} ${name} ${number}`)).toEqual([
    "common.keys one 21",
    "common.keys two 22",
    "a.keys A 23",
    "a.keys again 24",
  ]);
  expect(places).toEqual(["node_modules/theirs/all.keys:1:7 missing-number"]);
  expect(readFiles(cwd)).toMatchObject({
    "common.keys": "table C = 7 { id: int key (id) index one = 21 (id desc) index two = 22 (id desc) }",
    "node_modules/theirs/all.keys": installed,
  });
});

test("check --fix of one file looks at its importers in the project", async () => {
  const cwd = scratchFolder({
    "centimal.json": "{}",
    "db.keys": importing("./a.keys") + USERS,
    "a.keys": "table A { id: int key (id) }",
  });
  expect((await json(cwd, "check", "--fix", "a.keys")).numbered).toMatchObject([{ name: "A", number: 4 }]);
});

describe("freeze", () => {
  test.each(["renamed", "allowed"])(
    "starts no second history beside an imported one, until that is %s",
    async (way) => {
      const cwd = scratchFolder({
        "app.keys": importing("./db.keys") + POSTS,
        "db.keys": USERS,
        "db.versions/1.keys": USERS,
      });
      expect(await json(cwd, "check")).toMatchObject({ status: 0, places: ["app.keys:1:8 imported-versions"] });
      expect(await json(cwd, "freeze")).toMatchObject({ status: 1, files: [] });
      if (way === "renamed") renameSync(join(cwd, "db.versions"), join(cwd, "app.versions"));
      const { files } = await json(cwd, "freeze", ...(way === "allowed" ? ["--allow", "Users"] : []));
      expect(files).toEqual([{ path: `app.versions/${way === "renamed" ? 2 : 1}.keys`, status: "wrote" }]);
      expect((await json(cwd, "check")).places).toEqual([]);
    },
  );

  test("makes one file of the whole schema, and no version of a part", async () => {
    const cwd = scratchFolder({
      "db.keys": `${importing("./users.keys")}\n${POSTS}`,
      "users.keys": `${USERS}// The end`,
    });
    expect((await json(cwd, "freeze")).files).toEqual([{ path: "db.versions/1.keys", status: "wrote" }]);
    expect(readFiles(cwd)["db.versions/1.keys"]).toBe(
      `// Imported as "./users.keys"\n${USERS}// The end\n\n// The schema's own file\n${POSTS}`,
    );
    expect((await centimal(cwd, "freeze", "--check")).status).toBe(0);
    writeFiles(cwd, { "users.keys": USERS.replace("name: text", "name: text, age: int?") });
    expect((await centimal(cwd, "freeze", "--check")).stdout).toContain("db.keys differs from version 1");
  });

  test("a version may not import", async () => {
    const cwd = scratchFolder({ "db.keys": USERS, "db.versions/1.keys": importing("../db.keys") });
    expect((await json(cwd, "check")).places).toEqual(["db.keys:1:1 invalid-version"]);
  });
});

describe("breaking", () => {
  test("sees a change anywhere in a package's entry of a lock file, and none in its neighbour's", async () => {
    const entry = (commit) => ({ version: "1.0.0", license: "MIT", resolved: `git+file:///kinds#${commit}` });
    const lock = (own, other) =>
      JSON.stringify({ packages: { "node_modules/kinds": entry(own), "node_modules/other": entry(other) } }, null, 2);
    const cwd = repository({
      ".gitignore": "node_modules",
      "package-lock.json": lock("a", "b"),
      "db.keys": importing("kinds/all.keys") + ORDERS,
      "node_modules/kinds/all.keys": STATUS,
    });
    for (const [commits, status] of [
      ["ac", 0],
      ["cb", 1],
    ]) {
      writeFiles(cwd, { "package-lock.json": lock(...commits) });
      expect((await json(cwd, "breaking", "--against", "main")).status).toBe(status);
    }
  });

  test("reads a workspace's package at the ref, unless its exports have changed", async () => {
    const manifest = (exports) => ({ "kinds/package.json": JSON.stringify({ exports }, null, 2) });
    const renumbered = STATUS.replace("paid = 2", "paid = 3");
    const cwd = repository({
      ...manifest({ "./all": "./1.keys" }),
      "kinds/1.keys": STATUS,
      "kinds/2.keys": renumbered,
      "app/db.keys": importing("kinds/all") + ORDERS,
    });
    mkdirSync(join(cwd, "node_modules"));
    symlinkSync("../kinds", join(cwd, "node_modules/kinds"));
    const against = () => json(cwd, "breaking", "app", "--against", "main");
    writeFiles(cwd, { ...manifest({ "./all": "./1.keys", "./next": "./2.keys" }), "kinds/1.keys": renumbered });
    expect(await against()).toMatchObject({ status: 1, found: [{ file: "kinds/1.keys" }] });
    writeFiles(cwd, { ...manifest({ "./all": "./2.keys" }), "kinds/1.keys": STATUS });
    expect(await against()).toMatchObject({ status: 1, places: ["main:app/db.keys:1:8 invalid-import"] });
  });

  test("never compares a file with itself, through a copy that imports it", async () => {
    const schema = importing("../common.keys") + ORDERS;
    const cwd = scratchFolder({ "app/db.keys": schema, "old/db.keys": schema, "common.keys": STATUS });
    expect(await centimal(cwd, "breaking", "app", "--against", "old")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("compared with itself"),
    });
  });

  test("reads imported files at the ref", async () => {
    const cwd = repository({ "db.keys": importing("./common.keys") + ORDERS, "common.keys": STATUS });
    writeFiles(cwd, { "common.keys": STATUS.replace("paid = 2", "paid = 3") });
    const { status, found } = await json(cwd, "breaking", "db.keys", "--against", "main");
    expect([status, found.map(({ file }) => file)]).toEqual([1, ["common.keys"]]);
  });

  test("finds nothing in a table that moves to another file, or in files that are joined or renamed", async () => {
    const cwd = repository({ "db.keys": POSTS + USERS });
    const layouts = [
      { "db.keys": importing("./users.keys") + POSTS, "users.keys": USERS },
      { "db.keys": importing("./users.keys", "./both.keys"), "users.keys": "", "both.keys": USERS + POSTS },
      { "main.keys": importing("./a.keys") + POSTS, "a.keys": USERS },
      { "a.keys": USERS + POSTS },
    ];
    for (const layout of layouts) {
      for (const name of Object.keys(readFiles(cwd))) if (name.endsWith(".keys")) rmSync(join(cwd, name));
      writeFiles(cwd, layout);
      expect(await json(cwd, "breaking", "--against", "main")).toMatchObject({ status: 0, places: [], compared: 1 });
      commitAll(cwd);
    }
  });

  test("takes an installed package as it is only while nothing says that it was another", async () => {
    const manifest = (release) => `{\n  "dependencies": {\n    "kinds": "${release}"\n  }\n}\n`;
    const cwd = repository({
      ".gitignore": "node_modules",
      "package.json": manifest("1"),
      "db.keys": importing("kinds/all.keys") + ORDERS,
      "node_modules/kinds/all.keys": STATUS,
    });
    const against = () => json(cwd, "breaking", "--against", "main");
    const install = (release, text) =>
      writeFiles(cwd, { "package.json": manifest(release), "node_modules/kinds/all.keys": text });
    expect(await against()).toMatchObject({ status: 0, compared: 1 });

    install("2", STATUS.replace("paid = 2", "paid = 3"));
    expect(await against()).toMatchObject({ status: 1, compared: 0, places: ["main:db.keys:1:8 invalid-import"] });

    install("1", STATUS);
    await centimal(cwd, "freeze");
    commitAll(cwd);
    install("2", STATUS.replace("paid = 2", "paid = 3"));
    expect(await against()).toMatchObject({
      status: 1,
      compared: 1,
      found: [{ code: "invalid-import", severity: "note" }, { file: "node_modules/kinds/all.keys" }],
    });
    install("2", STATUS.replace("paid = 2", "paid = 2, sent = 3"));
    expect(await against()).toMatchObject({ status: 0, compared: 1 });
  });
});

test.each([false, true])("moving a table to another file changes nothing in a store (frozen: %s)", async (isFrozen) => {
  const cwd = scratchFolder({ "db.keys": POSTS + USERS });
  if (isFrozen) await centimal(cwd, "freeze");
  const store = memoryStore();
  const contents = () =>
    store.scan({ gte: new Uint8Array(), lt: Uint8Array.of(0xff, 0xff, 0xff), limit: 1e6, reverse: false });
  const open = async () => {
    await centimal(cwd, "generate");
    const db = await runModule(readFiles(cwd)["generated/db.ts"]).openTables({ ...store });
    await db.migrate();
    return db;
  };
  const db = await open();
  await db.Users.insert({ id: 1, name: "Ada" });
  await db.Posts.insert({ id: 7, user: 1 });
  const before = structuredClone(await contents());

  writeFiles(cwd, { "db.keys": importing("./users.keys") + POSTS, "users.keys": USERS });
  expect(await (await open()).Posts.get({ id: 7 })).toEqual({ id: 7, user: 1 });
  expect(await contents()).toEqual(before);
  expect((await centimal(cwd, "freeze", "--check")).status).toBe(isFrozen ? 0 : 1);
});

test("inspect knows an index once, however many schemas import it", async () => {
  const cwd = scratchFolder({
    "centimal.json": "{}",
    "db.keys": importing("./common.keys"),
    "common.keys": STATUS + ORDERS,
  });
  expect((await json(cwd, "inspect", "011802")).keys).toMatchObject([{ index: "Orders", remark: null }]);
});

test("--watch follows a file outside the search: as it comes, changes and is replaced", async () => {
  const root = scratchFolder({ "app/db.keys": importing("../shared/common.keys") + ORDERS });
  const watcher = await start(process.execPath, [CLI, "generate", "--watch"], { cwd: join(root, "app") });
  onTestFinished(() => watcher.stop());
  const output = () => expect.poll(() => readFiles(root)["app/generated/db.ts"], PATIENCE);
  await expect.poll(() => watcher.output, PATIENCE).toContain("invalid-import");
  writeFiles(root, { "shared/common.keys": STATUS });
  await output().toContain('"paid"');
  writeFiles(root, {
    "shared/common.keys": importing("./more.keys"),
    "shared/more.keys": STATUS.replace("paid", "sent"),
  });
  await output().toContain('"sent"');
  writeFiles(root, { "shared/.draft": STATUS.replace("paid", "lost") });
  renameSync(join(root, "shared/.draft"), join(root, "shared/more.keys"));
  await output().toContain('"lost"');
});

test("the Vite plugin follows an imported file, and names it in an error", async () => {
  const folder = scratchFolder({
    "app/db.keys": importing("../common.keys") + ORDERS,
    "app/main.ts": 'export { Orders } from "./generated/db";',
    "common.keys": "enum Status { a }",
  });
  const config = (watch) => ({
    root: join(folder, "app"),
    logLevel: "silent",
    plugins: [plugin()],
    build: { watch, lib: { entry: "main.ts", formats: ["es"], fileName: "main" } },
  });
  await expect(build(config(null))).rejects.toThrow(/common.keys:1:\d+: error syntax/);
  writeFiles(folder, { "common.keys": STATUS });
  const watcher = await build(config({}));
  onTestFinished(() => watcher.close());
  const bundle = () => expect.poll(() => readFiles(folder)["app/dist/main.mjs"], PATIENCE);
  await bundle().toContain("paid");
  writeFiles(folder, { "common.keys": STATUS.replace("paid", "shipped") });
  await bundle().toContain("shipped");
});
