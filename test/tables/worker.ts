// A program that tests start, and kill: `worker <store> <path> <job>`. Its modules are bundled in.
import { modules } from "modules";
import { LOCAL_STORES } from "./local-stores.js";
import { issue, values } from "./suite/kit.js";
import { appending } from "./suite/migrations.js";

const [name, path, job] = process.argv.slice(2);
const { store, close } = LOCAL_STORES[name](path);
const open = (schema, on = store) => modules[schema].openTables(on, { values });

const JOBS = {
  async count() {
    const db = await open("tracker");
    const add = () => db.Counters.update({ name: "hits" }, (row) => ({ ...row, count: row.count + 1 }));
    await db.Counters.update({ name: "ready" }, (row) => ({ ...row, count: row.count + 1 }));
    while ((await db.Counters.get({ name: "ready" })).count < 2) await new Promise((resolve) => setTimeout(resolve, 1));
    await Promise.all(Array.from({ length: 100 }, add));
    for (let turn = 0; turn < 300; turn++) await add();
  },
  /** Each transaction gives two rows the same turn. */
  async write() {
    const db = await open("tracker");
    for (let turn = 0; ; turn++) {
      const rows = [0, 1].map((at) =>
        issue(2 * (turn % 25) + at, { slug: `${process.pid} ${turn} ${at}`, labels: [`${turn % 9}`], turn }),
      );
      await db.transaction((tx) => Promise.all(rows.map((row) => tx.Issues.put(row))));
      console.log(`wrote ${turn}`);
    }
  },
  async migrate() {
    const db = await open("added", { ...store, batchSize: 2 });
    await db.migrate({ onProgress: ({ rows }) => console.log(`filled ${rows}`) });
  },
  async step() {
    const db = await open("first", { ...store, batchSize: 2 });
    await db.migrate({ steps: [appending("!")], onProgress: ({ rows }) => console.log(`stepped ${rows}`) });
  },
};

await JOBS[job]();
await close();
