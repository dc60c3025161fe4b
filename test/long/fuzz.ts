// npm run fuzz -- [cases] [seed]

import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fuzzDecoders } from "../support/damage.js";
import { load } from "../support/load.js";
import { fuzzTimeParsers } from "../support/time-texts.js";
import { LOCAL_STORES } from "../tables/local-stores.js";
import { kitFor } from "../tables/suite/kit.js";
import { queries } from "../tables/suite/queries.js";
import { SCHEMAS } from "../tables/suite/schemas.js";

const [cases = 10_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const casesEach = Math.min(cases, 10_000);
console.log(`seed ${seed}`);
console.log("damaged keys", fuzzDecoders({ schemas: Math.ceil(cases / casesEach), casesEach, seed }));
console.log("dates and moments", fuzzTimeParsers({ cases: cases / 5, seed }));

const scratch = mkdtempSync(join(tmpdir(), "centimal-fuzz-"));
const { store, close } = LOCAL_STORES.lmdb(scratch);
const traits = { cursors: Math.ceil(cases / 100), seed };
const kit = kitFor({ store, dump: null, modules: { tracker: load(SCHEMAS.tracker) }, traits });
await queries["a damaged or foreign cursor is a KeyError or a narrower page"](kit).finally(close);
rmSync(scratch, { recursive: true });
console.log("damaged cursors", traits.cursors);
