import { join } from "node:path";
import { afterAll, expect, test, vi } from "vitest";
import { startPostgres } from "../../scripts/postgres.js";
import { node24, start } from "../../scripts/processes.js";
import { scratchFolder } from "../support/folders.js";
import { PATIENCE, succeed } from "../support/processes.js";
import { bundleWithModules } from "../tables/bundle.js";
import { upTo } from "../tables/suite/kit.js";

const worker = bundleWithModules("test/clients/sql-worker.ts", { external: ["node:module"] });
const server = await startPostgres("fsync=off");
afterAll(server.stop);

const numbersAfter = (word, output) =>
  Array.from(output.matchAll(new RegExp(`${word} (\\d+)\n`, "g")), ([, one]) => Number(one));

test.each([
  ["SQLite", join(scratchFolder(), "data")],
  ["PostgreSQL", `${server.address.port}`],
])("on %s, killed writers lose nothing that was acknowledged, and apply nothing twice", async (_, place) => {
  const writeAndDie = async (name) => {
    const child = await start(node24(), [worker, place, `${name}`]);
    await vi
      .waitUntil(() => child.output.includes(`moved ${15 + 7 * name}\n`) || !child.running(), {
        ...PATIENCE,
        interval: 1,
      })
      .finally(child.stop);
    expect(child.output).toContain(`moved ${15 + 7 * name}\n`);
    return child;
  };
  const children = await Promise.all(upTo(4).map(writeAndDie));
  const [counters, issues, report] = JSON.parse(succeed(node24(), [worker, place, "report"]));
  expect(counters.reduce((sum, { count }) => sum + count, 0)).toBe(0);
  for (const [name, { output }] of children.entries()) {
    const acknowledged = numbersAfter("moved", output).at(-1);
    expect([acknowledged, acknowledged + 1]).toContain(counters[name].count);
    const claimed = numbersAfter("claimed", output).map((turn) => 1000 * name + turn);
    expect(issues.map(({ id }) => id)).toEqual(expect.arrayContaining(claimed));
  }
  expect(new Set(issues.map(({ slug }) => slug)).size).toBe(issues.length);
  expect(report).toMatchObject({ missing: 0, stray: 0 });
});
