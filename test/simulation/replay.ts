// npx tsx test/simulation/replay.ts <seed>
// Prints the whole trace of one run, up to its first violation.
import { simulate } from "./run.js";

const seed = Number(process.argv[2]);
const history = await simulate(seed);
const { step, message } = history.violation ?? {};
console.log(history.lines(step).join("\n"));
console.log(message ? `\nSeed ${seed} fails at step ${step}: ${message}` : `\nSeed ${seed} passes`);
process.exitCode = message ? 1 : 0;
