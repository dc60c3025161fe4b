// Runs both suites in Deno, and prints for each scenario null or its failure. The test supplies "modules" and "codecs".

import { assert } from "chai";
import * as codecs from "codecs";
import { modules } from "modules";
import { scenarios } from "../stores/conformance.js";
import { SCENARIOS } from "../tables/suite/index.js";
import { kitFor } from "../tables/suite/kit.js";
import { keyHarness, tableHarness } from "./denokv-stores.js";

const failures = {};
async function record(name, work) {
  failures[name] = await work().then(
    () => null,
    (error) => error.stack,
  );
}

for (const [at, [name, run]] of Object.entries(SCENARIOS).entries()) {
  const harness = tableHarness(await Deno.openKv(`tables${at}`), 100);
  await record(name, () => run(kitFor({ ...harness, modules })).finally(harness.close));
}
const store = await keyHarness(() => Deno.openKv("keys"));
for (const { name, run, expected } of scenarios) {
  await store.clear();
  await record(name, async () => assert.deepEqual(await run(store, codecs), expected(store)));
}
console.log(JSON.stringify(failures));
