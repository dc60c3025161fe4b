import { resolve } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { sqliteStore } from "../../generated/stores/sqlite.js";
import { node24 } from "../../scripts/processes.js";
import { scratchFolder } from "../support/folders.js";
import { succeed } from "../support/processes.js";
import { bundleWithModules } from "../tables/bundle.js";
import { SCENARIOS } from "../tables/suite/index.js";
import { startWorker } from "./workers.js";

const installed = (...path) => resolve("test/clients/node_modules", ...path);
const main = bundleWithModules("test/clients/sqlite-main.ts", { external: ["node:module"] });

test.each([
  ["node:sqlite", node24(), "node:sqlite"],
  ["bun:sqlite", installed(".bin/bun"), "bun:sqlite"],
  ["better-sqlite3", node24(), installed("better-sqlite3")],
])("tables on %s", (_, runtime, driver) => {
  const failures = JSON.parse(succeed(runtime, [main, driver], { cwd: scratchFolder() }));
  expect(Object.entries(failures).filter(([, failure]) => failure !== null)).toEqual([]);
  expect(Object.keys(failures)).toEqual(expect.arrayContaining(Object.keys(SCENARIOS)));
});

describe("tables in a Durable Object", () => {
  const worker = startWorker(bundleWithModules("test/clients/durable-worker.ts"));
  afterAll(() => worker.dispose());
  test.each(Object.keys(SCENARIOS))("%s", async (body) => {
    expect(await (await worker.dispatchFetch("http://worker/", { method: "POST", body })).json()).toBeNull();
  });
});

test("bad arguments are refused", () => {
  expect(() => sqliteStore("data.sqlite")).toThrow("expected a database");
  for (const options of [{ table: "" }, { table: "a\0" }, { name: "a" }, "a"])
    expect(() => sqliteStore({ prepare() {} }, options)).toThrow("expected { table }");
});
