import { MemoryLevel } from "memory-level";
import { expect, test } from "vitest";
import { levelStore } from "../../generated/stores/level.js";
import { modules } from "../tables/on-node.js";
import { upTo, values } from "../tables/suite/kit.js";

test("on abstract-level 1, two stores on one nested sublevel lose no update", async () => {
  const level = new MemoryLevel();
  const open = () => modules.tracker.openTables(levelStore(level.sublevel("a").sublevel("b")), { values });
  const programs = [await open(), await open()];
  await programs[0].Counters.put({ name: "hits", count: 0 });
  const count = async ({ Counters }) => {
    for (const _ of upTo(20)) await Counters.update({ name: "hits" }, (row) => ({ ...row, count: row.count + 1 }));
  };
  await Promise.all(programs.map(count));
  expect((await programs[1].Counters.get({ name: "hits" })).count).toBe(40);
});
