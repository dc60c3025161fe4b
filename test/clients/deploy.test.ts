// The deploy of docs/deploy.md: the command and a process of each release, on one PostgreSQL server.
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { startPostgres } from "../../scripts/postgres.js";
import { start } from "../../scripts/processes.js";
import { centimal } from "../support/command.js";
import { projectFolder } from "../support/folders.js";
import { CLI, PATIENCE } from "../support/processes.js";

const server = await startPostgres("fsync=off");
afterAll(server.stop);

const OLD = `table Users = 1 { id: int, email: text, name: text, fax: text? key (id) index name = 2 (name) }
table Posts = 3 { id: int, author: int key (id) }`;

const NEW = `table Users = 1 {
  id: int, email: text(80), name: text, plan: text = "free"
  reserved "fax"
  key (id) unique email = 4 (email collate nocase) index plan = 5 (plan, name)
}
table Posts = 3 { id: int, author: int key (id) index author = 6 (author) references Users }
reserved 2`;

const opening = (release) => `import pg from "pg";
import { openTables } from "./generated/${release}.js";
import { postgresStore } from "./generated/stores/postgres.js";
export const steps = [{ name: "shout", table: "Users", update: (row) => ({ ...row, name: row.name.toUpperCase() }) }];
export default await openTables(postgresStore(new pg.Pool(${JSON.stringify(server.address)})));`;

/** It adds a user with a post, renames it, and looks it up. Any error ends it, and so does SIGTERM between two turns. */
const working = (release, first, lookUp) => `import db from "./${release}.ts";
let isStopped = false;
process.on("SIGTERM", () => (isStopped = true));
if (${first} === 1) await db.Users.putMany(Array.from({ length: 3000 }, (_, at) => ({ id: -at, email: "e" + at, name: "n", fax: "1" })));
for (let id = ${first}; !isStopped; id += 2) {
  await db.transaction(async (tx) => {
    await tx.Users.insert({ id, email: id + "@example.invalid", name: "new" });
    await tx.Posts.insert({ id, author: id });
  });
  await db.Users.update({ id }, { name: "u" + id });
  if ((${lookUp})?.id !== id) throw new Error("did not find " + id);
  console.log("wrote", id);
}
process.exit(0);`;

const folder = projectFolder({
  "package.json": '{ "type": "module" }',
  "old.keys": OLD,
  "new.keys": NEW,
  "old.ts": opening("old"),
  "new.ts": opening("new"),
  "old-server.ts": working("old", 1, 'await db.Users.by.name.first({ name: "u" + id })'),
  "new-server.ts": working("new", 2, 'await db.Users.by.email.get({ email: id + "@EXAMPLE.invalid" })'),
});

const written = ({ output }) => Array.from(output.matchAll(/^wrote (\d+)$/gm), ([, id]) => Number(id));

async function started(...args) {
  const child = await start(process.execPath, args, { cwd: folder });
  onTestFinished(() => child.stop());
  return child;
}

async function command(...args) {
  const child = await started(CLI, ...args);
  await vi.waitUntil(() => !child.running(), PATIENCE);
  return child;
}

async function goOnWriting(...servers) {
  for (const one of servers) {
    const count = written(one).length + 10;
    await vi.waitUntil(() => written(one).length >= count || !one.running(), PATIENCE);
    expect(one.output.replace(/^wrote \d+\n/gm, "")).toBe("");
  }
}

test("both releases write throughout a deploy, with no error and no loss", async () => {
  await centimal(folder, "generate", "old.keys", "new.keys", "--store", "postgres", "--runtime", "runtime.js");
  const old = await started("--import", "tsx", "old-server.ts");
  await goOnWriting(old);
  expect((await command("migrate", "new.ts", "--dry-run")).output).toMatch(
    /erase all values of Users.fax.*would succeed/s,
  );
  expect((await command("migrate", "new.ts", "--add-only")).output).toContain("nothing was taken away");
  const current = await started("--import", "tsx", "new-server.ts");
  await goOnWriting(current, old);
  await old.stop("SIGTERM");
  expect((await command("migrate", "new.ts")).output).toContain("the store is in line with the schema");
  await goOnWriting(current);
  await current.stop("SIGTERM");

  const ids = [...written(old), ...written(current)].sort((a, b) => a - b);
  const { output } = await command("dump", "new.ts", "Posts.author");
  expect(Array.from(output.matchAll(/"author":(\d+)/g), ([, id]) => Number(id))).toEqual(ids);
  const report = JSON.parse((await command("verify", "new.ts", "--json")).output);
  expect(report).toEqual({ rows: 3000 + 2 * ids.length, missing: 0, stray: 0, broken: 0 });
});
