// npm run fuzz:floats -- [doubles] [seed]
import { checkDouble, randomDoubles } from "../support/doubles.js";

const [count = 100_000_000, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
console.log(`seed ${seed}`);
for (const value of randomDoubles(count, seed)) checkDouble(value);
console.log(`${count} doubles agree with String(x)`);
