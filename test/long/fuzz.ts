// npm run fuzz -- [cases] [seed]

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { simulateSeeds } from "../simulation/run.js";
import { fuzzDecoders } from "../support/damage.js";
import { load } from "../support/load.js";
import { fuzzRowReaders } from "../support/row-damage.js";
import { fuzzTimeParsers } from "../support/time-texts.js";
import { LOCAL_STORES } from "../tables/local-stores.js";
import { kitFor } from "../tables/suite/kit.js";
import { queries } from "../tables/suite/queries.js";
import { SCHEMAS } from "../tables/suite/schemas.js";

const [cases = 10_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const casesEach = Math.min(cases, 10_000);
console.log(`seed ${seed}`);
console.log("damaged keys", fuzzDecoders({ schemas: Math.ceil(cases / casesEach), casesEach, seed }));
const rowCases = Math.min(cases / 5, 10_000);
console.log(
  "damaged rows",
  await fuzzRowReaders({ schemas: Math.ceil(cases / 5 / rowCases), casesEach: rowCases, seed }),
);
console.log("dates and moments", fuzzTimeParsers({ cases: cases / 5, seed }));

const modules = { tracker: load(SCHEMAS.tracker) };

async function onNewStore(name, traits, scenario) {
  const scratch = mkdtempSync(join(tmpdir(), "centimal-fuzz-"));
  const harness = LOCAL_STORES[name](scratch, { noSync: true });
  await scenario(kitFor({ ...harness, modules, traits })).finally(harness.close);
  rmSync(scratch, { recursive: true });
}

const cursors = Math.ceil(cases / 100);
await onNewStore("lmdb", { cursors, seed }, queries["a damaged or foreign cursor is a KeyError or a narrower page"]);
console.log("damaged cursors", cursors);

const runs = Math.ceil(cases / 5000);
await simulateSeeds(seed, runs);
console.log("runs of the simulation", runs);
