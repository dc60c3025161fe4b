// `references`, in `check` and `format`, and the keys by which a row refers to another.
import { expect, test } from "vitest";
import { memoryStore } from "../../generated/stores/memory.js";
import { examine } from "../../src/check/analyze.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { formatted } from "../support/analyze.js";
import { loadQuickly } from "../support/load.js";

const withKeys = (keys) => `table Parents = 1 { org: int, name: text key (org, name collate nocase) }
table T = 2 { id: int, org: int?, name: text, names: text[], size: float key (id) ${keys} }`;

// `§` marks where the one diagnostic starts.
test.each([
  ["index i = 3 (org, name collate nocase) references §Parent", "invalid-reference", "did you mean Parents?"],
  ["index i = 3 (org) §references Parents", "invalid-reference", "org: int, name: text collate nocase"],
  ["index i = 3 (org, §name) references Parents", "invalid-reference", "collate nocase"],
  ["index i = 3 (§name) references T", "invalid-reference", "id: int"],
  [
    "index i = 3 (org, each names collate nocase) references Parents §on delete cascade",
    "invalid-reference",
    "remove it",
  ],
  ["index i = 3 (org) references T§(id)", "syntax", "names just a table"],
  ["index i = 3 (org) references T §where org is not null", "syntax", "stands last"],
  ["index i = 3 (org) references T on delete §restrict", "syntax", "cannot be deleted"],
  ["index i = 3 (org) references T on delete set §default", "syntax", "on delete set null"],
  ["index i = 3 (org) references T onDelete: §SetNull", "unknown-type", "on delete set null"],
  ["index i = 3 (id) references T §on delete set null", "invalid-reference", 'put ? after the type of "id"'],
  [
    "index i = 3 (org, each names collate nocase) references Parents §on delete set null",
    "invalid-reference",
    "holds no null",
  ],
])("check %s", (marked, code, hint) => {
  const { problems } = examine(new SourceText("", withKeys(marked.replace("§", ""))));
  expect(problems).toMatchObject([
    { code, span: { start: withKeys(marked).indexOf("§") }, hint: expect.stringContaining(hint) },
  ]);
});

test("its words are still free as names", () => {
  const source = `table references = 1 {
    references: int, on: int, delete: int, cascade: int
    key (references) index on = 2 (on, delete, cascade) references references
    watch: int
  } table watch = 3 { id: int key (id) references: int }`;
  expect(examine(new SourceText("", source)).problems.filter(({ severity }) => severity !== "warning")).toEqual([]);
});

test("format puts it last on the key's line", () => {
  const source =
    "table T = 1 { id: int, up: int? key (id) index up = 2 (up) where up is not null\nreferences  T on\ndelete cascade }";
  expect(formatted(source)).toContain("  index up = 2 (up) where up is not null references T on delete cascade\n");
});

test.each([
  ["text", "", "desc", "a", "ab"],
  ["text", "collate nocase", "collate nocase", "A", "b"],
  ["bytes", "raw", "", Uint8Array.of(1), Uint8Array.of(1, 2)],
  ["uuid", "raw", "desc", "00000000-0000-4000-8000-000000000001", "00000000-0000-4000-8000-000000000002"],
  ["timestamp", "desc", "", new Date(5), new Date(6)],
])("a %s key that is %j is referred to by a column that is %j", async (type, ofParent, ofChild, one, other) => {
  const db = await loadQuickly(`table P = 1 { id: ${type} key (id ${ofParent}) }
    table C = 2 { id: int, p: ${type}? key (id) index p = 3 (p ${ofChild}) references P on delete cascade }`).openTables(
    memoryStore(),
  );
  await db.P.put({ id: one });
  await expect(db.C.put({ id: 1, p: other })).rejects.toMatchObject({ code: "missing-reference" });
  await db.P.put({ id: other });
  await db.C.putMany([one, other, null].map((p, id) => ({ id, p })));
  await db.P.delete({ id: one });
  expect((await db.C.all()).map(({ id }) => id)).toEqual([1, 2]);
});
