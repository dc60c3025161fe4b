// Writes until the file may grow no more, and prints what happened.
import { open } from "lmdb";
import { modules } from "modules";
import { lmdbStore } from "../../generated/stores/lmdb.js";
import { issue, values } from "./suite/kit.js";

const root = open({ path: "data", ...JSON.parse(process.argv[2]) });
const db = await modules.tracker.openTables(lmdbStore(root), { values });
const told = [];
for (const size of [10, 3_000_000, 10, 3_000_000]) {
  const written = db.Issues.put(issue(told.length, { body: "x".repeat(size) }));
  told.push(await written.then(() => "stored").catch(({ code }) => code));
}
const report = { told, ids: (await db.Issues.all()).map(({ id }) => id), ...(await db.verify()) };
await root.close();
console.log(JSON.stringify(report));
