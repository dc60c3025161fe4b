// All that a program does. A workload gets the program and its `Inputs`, and may give a promise that never rejects.
import { deleteMany, dump, load, putMany, runQuery, writeAtOnce, writeRow } from "./basic.js";
import { outlastRelease } from "./deploy.js";
import { transaction } from "./transactions.js";
import { migrate, verify } from "./upkeep.js";
import { startOrStopWatch, writeBehindWatch } from "./watches.js";

export const WORKLOADS = [
  { weight: 20, run: writeRow },
  { weight: 6, run: writeAtOnce },
  { weight: 6, run: putMany },
  { weight: 3, run: deleteMany },
  { weight: 16, run: runQuery },
  { weight: 14, run: transaction },
  { weight: 1.5, run: outlastRelease },
  { weight: 3, run: startOrStopWatch },
  { weight: 0.5, run: writeBehindWatch },
  { weight: 3, run: migrate },
  { weight: 1, run: verify },
  { weight: 1, run: dump },
  { weight: 1, run: load },
  { weight: 0.5, run: (program) => program.open() },
];
