// Runs the suite on the driver that is named, and prints for each scenario null or its failure.
import { createRequire } from "node:module";
import { assert } from "chai";
import { modules } from "modules";
import { sqliteStore } from "../../generated/stores/sqlite.js";
import { SCENARIOS } from "../tables/suite/index.js";
import { issue, refused, sleep, upTo } from "../tables/suite/kit.js";
import { asPairs, EVERY_PAIR, failureOf, TABLE } from "./sql-stores.js";

const exported = createRequire(import.meta.url)(process.argv[2]);
const Database = exported.DatabaseSync ?? exported.Database ?? exported;

const OWN = {
  async "the user's transaction is left alone"({ open }, db) {
    const { Issues } = await open("tracker");
    db.exec("CREATE TABLE mine (a); BEGIN; INSERT INTO mine VALUES (1)");
    await refused(Issues.put(issue(1)), {}, "your own transaction");
    db.exec("COMMIT");
    await Issues.put(issue(2));
    assert.deepEqual([db.prepare("SELECT a FROM mine").all().length, await Issues.count()], [1, 1]);
    await refused(open("tracker", sqliteStore(db, { table: "mine" })), {}, "is no store");
  },
  async "a full disk is too-large, and changes nothing"({ open, lines }, db) {
    const { Issues } = await open("tracker");
    const before = await lines();
    db.exec("PRAGMA max_page_count = 20");
    await refused(Issues.put(issue(1, { body: "x".repeat(200_000) })), { code: "too-large" }, "full");
    assert.deepEqual(await lines(), before);
    await Issues.put(issue(1));
  },
  async "a write waits for another connection's lock"({ open }, db, path) {
    const { Issues } = await open("tracker");
    db.exec("PRAGMA busy_timeout = 0");
    const other = new Database(path);
    other.exec("BEGIN EXCLUSIVE");
    await Promise.all([Issues.put(issue(1)), sleep(30).then(() => other.exec("COMMIT"))]);
    assert.equal(await Issues.count(), 1);
  },
  async "a commit is a few statements"({ open }, db) {
    let count = 0;
    const counting = (statement) => ({
      all: (...given) => ++count && statement.all(...given),
      run: (...given) => ++count && statement.run(...given),
    });
    const store = sqliteStore({ exec: (sql) => db.exec(sql), prepare: (sql) => counting(db.prepare(sql)) });
    const { transaction } = await open("tracker", store);
    count = 0;
    await transaction((tx) => tx.Issues.putMany(upTo(1000).map((id) => issue(id))));
    assert.isBelow(count, 60);
  },
};

const failures = {};
for (const [at, name] of [...Object.keys(SCENARIOS), ...Object.keys(OWN)].entries()) {
  const path = `${at}.sqlite`;
  const db = new Database(path);
  db.exec("PRAGMA synchronous = OFF");
  const harness = { store: sqliteStore(db, { table: TABLE }), dump: () => asPairs(db.prepare(EVERY_PAIR).all()) };
  failures[name] = await failureOf(name in OWN ? (kit) => OWN[name](kit, db, path) : name, modules, harness);
  db.close();
}
console.log(JSON.stringify(failures));
