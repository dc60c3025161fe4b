// Wrote the samples beside it: `npx tsx test/released/versions-v1/record.mjs`, at the commit that added this folder.
import { readFileSync, writeFileSync } from "node:fs";
import { contentsOf, dyingStore, linesOf, memoryStore, releasesOf } from "../../versions/kit.js";
import { steps } from "./steps.mjs";

const at = (name) => new URL(name, import.meta.url);
const save = (name, lines) => writeFileSync(at(name), lines.map((line) => `${line.trim()}\n`).join(""));
const start = releasesOf([1, 2, 3].map((number) => readFileSync(at(`db.versions/${number}.keys`), "utf8")));

const store = { ...memoryStore(), batchSize: 1 };
const first = await start(1, store);
await first.Goods.putMany([{ name: "Assam", price: 4.5 }, { name: "Clay", kind: "pot", price: 20 }]);
const dump = await linesOf(first);
save("first.txt", contentsOf(store));
save("first.jsonl", dump);

const second = await start(2, store);
save("waiting.txt", contentsOf(store));
save("waiting.jsonl", await linesOf(second));
await (await start(3, dyingStore(store, 1, false))).migrate({ steps }).catch(() => {});
save("stepping.txt", contentsOf(store));

const third = await start(3, store);
await third.migrate({ steps });
save("migrated.txt", contentsOf(store));
save("migrated.jsonl", await linesOf(third));

const fresh = memoryStore();
await start(3, fresh);
await (await start(3, dyingStore(fresh, 3, true))).load(dump, { steps }).catch(() => {});
save("killed-load.txt", contentsOf(fresh));
