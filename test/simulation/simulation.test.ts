import { expect, test } from "vitest";
import { scaled } from "../support/long.js";
import { COMPILED_RELEASES, VALUES_RELEASES, VERSIONED_RELEASES } from "./releases.js";
import { simulate, simulateSeeds } from "./run.js";
import { COMMIT_FAULTS } from "./world/client.js";
import { WRAPPERS } from "./world/store.js";

const WRITES = ["insert", "put", "update", "upsert", "delete", "putMany", "deleteMany"];
const QUERIES = ["get", "first", "all", "page", "scan", "keys", "count", "distinct"];

/** What the runs have to come upon, or they would pass without having tried it. */
const EXPECTED = {
  call: [...WRITES, ...QUERIES, "transaction", "open", "migrate", "verify", "dump", "load"],
  "call on tx": [...WRITES, ...QUERIES, "scan step", "not awaited"],
  outcome: [
    ...["done", "invalid-value", "row-exists", "unique-violation", "missing-reference", "still-referenced"],
    ...["index-not-built", "schema-outdated", "too-large", "outcome-unknown", "store-failure", "own-error"],
    "needs-migration",
  ],
  fault: [
    ...COMMIT_FAULTS.map((fault) => `commit ${fault}`),
    ...["a read throws", "a limit is passed", "a program is stopped in a call", "a stopped program's commit lands"],
  ],
  program: [
    ...[...COMPILED_RELEASES, ...VERSIONED_RELEASES, ...VALUES_RELEASES].map(({ name }) => name),
    ...Object.keys(WRAPPERS),
  ],
  migrate: ["dryRun", "addOnly", "rollBack"],
  open: ["onNewerSchema"],
  watch: ["a result", "own-error", "store-failure", "a write waits for it"],
  store: ["locked"],
  snapshot: ["current", "past", "unknown"],
  commit: ["shared by several calls"],
};

test("programs of several releases on one failing store get only what the model allows", async () => {
  const tally = await simulateSeeds(1, scaled(200));
  const expected = Object.entries(EXPECTED).flatMap(([group, names]) => names.map((name) => `${group}: ${name}`));
  expect(expected.filter((name) => !tally[name])).toEqual([]);
});

test("a seed gives the same trace each time, whatever ran before it", async () => {
  const traces = [];
  for (const seed of [1, 2, 3, 2, 1, 3]) traces.push((await simulate(seed)).lines().join("\n"));
  expect(traces.map((trace) => traces.indexOf(trace))).toEqual([0, 1, 2, 1, 0, 2]);
});
