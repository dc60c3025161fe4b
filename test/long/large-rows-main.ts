// Dumps one large row into a file, or loads that file and dumps it into another.
import { appendFileSync, readFileSync } from "node:fs";
import { openTables } from "module-under-test";
import { memoryStore } from "../../generated/stores/memory.js";
import { LARGE_FIELDS, tooLongToDump } from "./large-rows.js";

const [job, source, target] = process.argv.slice(2);
const db = await openTables(memoryStore());
// In a function of its own, so that nothing keeps the row or its line alive during the dump.
async function fill() {
  if (job === "put") await db.T.put({ id: 1, ...{ ...LARGE_FIELDS, tooLongToDump }[source]() });
  else await db.load(readFileSync(source, "utf8").split("\n"));
}
await fill();
for await (const line of db.dump()) for (const text of [line, "\n"]) appendFileSync(target, text);
