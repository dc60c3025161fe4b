// A program that moves money and claims names until it is killed: `sql-worker <sqlite path or postgres port> <name>`.
import { createRequire } from "node:module";
import { modules } from "modules";
import { postgresStore } from "../../generated/stores/postgres.js";
import { sqliteStore } from "../../generated/stores/sqlite.js";
import { issue, values } from "../tables/suite/kit.js";

const [place, name] = process.argv.slice(2);
const require = createRequire(`${process.cwd()}/test/clients/`);
const store = /^\d+$/.test(place)
  ? postgresStore(
      new (require("pg").Pool)({ host: "127.0.0.1", port: Number(place), user: "test", database: "postgres" }),
    )
  : sqliteStore(new (require("node:sqlite").DatabaseSync)(place));
const db = await modules.tracker.openTables(store, { values });

if (name === "report") {
  console.log(JSON.stringify([await db.Counters.all(), await db.Issues.all(), await db.verify()]));
  process.exit();
}
const add = async ({ Counters }, account, amount) =>
  Counters.put({ name: account, count: ((await Counters.get({ name: account }))?.count ?? 0) + amount });
for (let turn = 1; ; turn++) {
  await db.transaction(async (tx) => {
    await add(tx, "bank", -1);
    await add(tx, name, 1);
  });
  console.log(`moved ${turn}`);
  await db.Issues.insert(issue(1000 * Number(name) + turn, { slug: `${turn}` })).then(
    () => console.log(`claimed ${turn}`),
    (error) => error.code === "unique-violation" || Promise.reject(error),
  );
}
