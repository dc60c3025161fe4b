// Stores keep these records, and later programs compare them with their own. So the texts here never change.
import { expect, test } from "vitest";
import { scratchFolder } from "../support/folders.js";
import { LOCAL_STORES } from "./local-stores.js";
import { modules } from "./on-node.js";
import { all, hex, issue, kitFor, storedIssues } from "./suite/kit.js";

const built = (number, name, layout, codes = {}) => ({
  number,
  name,
  layout,
  codes,
  stage: "built",
  since: 2,
  replaced: [],
});

const RECORD = {
  revision: 2,
  number: 1,
  name: "Issues",
  key: { layout: "unique (project number, id number)", codes: {} },
  indexes: [
    built(2, "recent", "(project number, status enum, updatedAt timestamp desc, id number)", {
      "1 open": 1,
      "1 blocked": 2,
      "1 closed": 3,
    }),
    built(3, "slug", "unique (project number, slug text casefold)"),
    built(
      4,
      "assignee",
      '(assignee text, updatedAt timestamp desc, project number, id number) where assignee is not null and status in ("blocked", "open")',
    ),
    built(5, "label", "(each labels text nocase, updatedAt timestamp desc, project number, id number)"),
    built(6, "author", "(author.id number, project number, id number)"),
  ],
};

const STORED = `ff01 01${hex(Buffer.from(JSON.stringify(RECORD)))}`;

async function withKit(work) {
  const harness = LOCAL_STORES.lmdb(scratchFolder());
  await work(kitFor({ ...harness, modules })).finally(harness.close);
}

test("a new table gets the record that the format describes", () =>
  withKit(async ({ open, lines }) => {
    await open("tracker");
    const [, value] = (await lines()).find((line) => line.startsWith("ff01 ")).split(" ");
    expect([value.slice(0, 2), JSON.parse(Buffer.from(value.slice(2), "hex"))]).toEqual(["01", RECORD]);
  }));

test("a store that was written from the format alone is read whole, with nothing to migrate", () =>
  withKit(async ({ open, plant }) => {
    const rows = [issue(1, { labels: ["bug"], assignee: "ada" }), issue(2)];
    for (const line of [STORED, ...storedIssues(rows)]) await plant(...line.split(" "));
    const db = await open("tracker");
    expect(await all(db.Issues.by.author.scan())).toEqual(rows);
    expect(await db.verify()).toEqual({ rows: 2, missing: 0, stray: 0 });
  }));
