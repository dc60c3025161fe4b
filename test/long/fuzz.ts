// npm run fuzz -- [cases] [seed]
import { fuzzDecoders } from "../support/damage.js";
import { fuzzTimeParsers } from "../support/time-texts.js";

const [cases = 10_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const casesEach = Math.min(cases, 10_000);
console.log(`seed ${seed}`);
console.log("damaged keys", fuzzDecoders({ schemas: Math.ceil(cases / casesEach), casesEach, seed }));
console.log("dates and moments", fuzzTimeParsers({ cases: cases / 5, seed }));
