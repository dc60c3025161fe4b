// Writes until it is ended: `etcd-worker <project> <urls…>`. Each transaction stores an issue, and counts it.
import { modules } from "modules";
import { etcdStore } from "../../generated/stores/etcd.js";
import { issue, values } from "../tables/suite/kit.js";
import { connect } from "./etcd-clients.js";

const [project, ...urls] = process.argv.slice(2);
const db = await modules.tracker.openTables(etcdStore(connect(urls.map((url) => ({ url }))).namespace("failover/")), {
  values,
});

let isStopping = false;
process.on("SIGTERM", () => {
  isStopping = true;
});
for (let id = 0; !isStopping; id++) {
  const written = db.transaction(async (tx) => {
    await tx.Counters.update({ name: "issues" }, (row) => ({ ...row, count: row.count + 1 }));
    await tx.Issues.put(issue(id, { project: Number(project), labels: ["a", "b"] }));
  });
  console.log(
    await written.then(
      () => "acknowledged",
      (error) => error.code ?? error.message,
    ),
    id,
  );
}
process.exit();
