// Runs one job of `strain`. It prints each figure as soon as it has it, since the process may not survive the larger size.
import { writeSync } from "node:fs";
import { lmdbStore } from "../generated/stores/lmdb.js";
import { inNewLmdb } from "./rows.js";
import { JOBS } from "./strain.js";

const [size, job, larger = 10 * size] = JOBS[process.argv[2]!]!;
const run = (count: number): Promise<number> => inNewLmdb((root) => job(lmdbStore(root), count));

// Untimed, so that both figures are of compiled code.
await run(size);
for (const count of [size, larger]) writeSync(1, `${await run(count)}\n`);
