import fc from "fast-check";
import { expect, test } from "vitest";
import { SEED } from "../support/arbitrary.js";
import { hex, load, thrown } from "../support/load.js";
import { issueEntries } from "./suite/kit.js";
import { AWKWARD, TRACKER } from "./tracker.js";

const { Issues, decodeAny, KeyError } = load(TRACKER);

const shown = (entries) => entries.map(({ index, key, value }) => `${index} ${hex(key)} ${hex(value)}`).sort();

const anyRow = fc.record({
  project: fc.constant(1),
  id: fc.constantFrom(1, 1, 1, 2),
  slug: fc.constantFrom("straße", "STRASSE", "other"),
  status: fc.constantFrom("open", "blocked", "closed"),
  assignee: fc.constantFrom("ada", "bob", null, undefined),
  updatedAt: fc.constantFrom(new Date(1), new Date(1), new Date(2)),
  labels: fc.array(fc.constantFrom("bug", "BUG", "docs", ""), { maxLength: 4 }),
  author: fc.record({ id: fc.constantFrom(7, 7, 8), name: fc.string() }),
});

test("changes gives just the entries that differ", () => {
  const version = fc.option(anyRow, { nil: undefined });
  const property = fc.property(version, version, (before, after) => {
    const [old, next] = [before, after].map(issueEntries);
    const { remove, add } = Issues.changes(before, after);
    expect(shown(remove)).toEqual(old.filter((entry) => !next.includes(entry)).sort());
    expect(shown(add)).toEqual(next.filter((entry) => !old.includes(entry)).sort());
  });
  fc.assert(property, { seed: SEED, numRuns: 1000 });
});

const ROW = { project: 1, id: 2, slug: "a", status: "open", updatedAt: new Date(0), labels: ["x"], author: { id: 7 } };

test("each key is an ordinary index", () => {
  expect(decodeAny(Issues.key.encode(ROW))).toEqual({ index: "Issues", key: { project: 1, id: 2 } });
  const { key } = Issues.changes(undefined, ROW).add.find(({ index }) => index === "label");
  expect(decodeAny(key)).toEqual({
    index: "Issues.label",
    key: { label: "x", updatedAt: new Date(0), project: 1, id: 2 },
  });
  expect(hex(Issues.by.label.range({ label: "X" }).gte)).toBe("05247800");
});

test.each([
  [{ id: undefined }, "id"],
  [{ status: "lost" }, "status"],
  [{ assignee: 5, status: "closed" }, "assignee"],
  [{ labels: ["a", null] }, "labels"],
  [{ labels: undefined }, "labels"],
  [{ author: undefined }, "author.id"],
  [{ author: 7 }, "author.id"],
])("a row with %o is refused, with the table and the field named", (change, column) => {
  const error = thrown(() => Issues.changes(ROW, { ...ROW, ...change }));
  expect(error).toBeInstanceOf(KeyError);
  expect(error).toMatchObject({ code: "invalid-value", index: "Issues", column });
});

test("null is no row, and no missing one either", () => {
  expect(thrown(() => Issues.changes(null, ROW)).code).toBe("invalid-argument");
});

test("awkward names, absent objects and every kind of test", () => {
  const module = load(AWKWARD);
  const added = (fields) => shown(module.Date.changes(undefined, { key: "K", each: true, toString: 1, ...fields }).add);
  expect(added({ index: {}, x: null })).toEqual([]);
  expect(added({ where: -2n, "a.b c": [1, 1] })).toEqual(["table 081802 07dbb4ff"]);
  expect(added({ where: 2n, "a.b c": [1] })).toEqual([]);
  expect(added({ where: 1n })).toEqual([]);
  expect(added({ index: { constructor: "" } })).toEqual(["info 09e7fd246b00dbb4ff "]);
  expect(added({ index: { constructor: "" }, x: { y: { z: 0 } } })).toEqual([]);
  expect(thrown(() => added({ x: { y: 1 } })).column).toBe("x.y.z");
});

test.each([
  ["only in a partial index", { partial: 1.5, on: false }, "partial"],
  ["only beside an empty list", { beside: 1.5, list: [] }, "beside"],
  ["too long until it is trimmed", { trimmed: "ab  " }, "trimmed"],
  ["too long until it is folded", { folded: "\u212a" }, "folded"],
  ["in an index under another name", { plain: "abc" }, "plain"],
  ["in no key", { loose: 1.5 }, "loose"],
])("an unfit field that is %s is refused", (_, change, column) => {
  const { T } = load(`table T = 1 {
    id: int, on: bool, partial: int, beside: int, list: int[], trimmed: text(2), folded: text(2), plain: text(2), loose: int
    key (id)
    index partial = 2 (partial) where on = true
    index each = 3 (each list as element, beside)
    index texts = 4 (trimmed collate rtrim, folded collate casefold, plain collate nocase as other)
  }`);
  const row = { id: 1, on: true, partial: 1, beside: 1, list: [1], trimmed: "", folded: "", plain: "", loose: 1 };
  expect(T.changes(undefined, row).add).toHaveLength(3);
  expect(thrown(() => T.changes(undefined, { ...row, ...change }))).toMatchObject({ index: "T", column });
});
