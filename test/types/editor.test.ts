import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { editorFor } from "../support/language-service.js";
import { moduleText } from "../support/load.js";
import { SHOP, TRACKER } from "../tables/tracker.js";

const editor = editorFor(
  { "shop.ts": readFileSync("generated/standalone/shop.ts", "utf8") },
  'import { OrdersByCoupon } from "./shop"; const { range, ranges, prefix } = OrdersByCoupon;',
);

test.each([
  ['range({ status: "paid" })', "status", "coupon cannot be skipped"],
  ['range({ coupon: "x", total: "1" })', "total", "status cannot be skipped"],
  ['range({ cuopon: "x" })', "cuopon", "there is no column cuopon"],
  ['range({ coupon: { gt: "x" }, status: "paid" })', "status", "status cannot follow the condition on coupon"],
  ['range({ coupon: { includes: "x" } })', "includes", "this column has no condition includes"],
  ['range({ coupon: "x", status: { startsWith: "p" } })', "startsWith", "this column has no condition startsWith"],
  ['range({ coupon: 5, status: "paid" })', "coupon", "Type 'number' is not assignable to type 'string'"],
  ["range({ coupon: { gt: 5 } })", "gt", "Type 'number' is not assignable to type 'string'"],
  ['range({ coupon: "x", status: "lost" })', "status", "not assignable to type 'Status'"],
  ["range({ coupon: undefined })", "coupon", "Type 'undefined' is not assignable"],
  ['range({ coupon: { in: ["x"] }, status: "paid" })', "in", "only ranges takes in"],
  ['ranges({ coupon: { in: ["x"], gt: "a" } })', "gt", "gt cannot stand beside in"],
  ['range("x")', '"x"', "an object of columns"],
  ['range({}, { after: { status: "paid" } })', "status", "coupon cannot be skipped"],
  ['prefix({ status: "paid" })', "status", "coupon cannot be skipped"],
])("%s is one short error at %s", (code, at, cause) => {
  const errors = editor.errors(code);
  expect(errors).toEqual([{ at, message: expect.stringContaining(cause) }]);
  expect(errors[0].message).toMatch(/^.{1,110}$/);
});

test("a wrong query in a variable ends in the cause", () => {
  const [{ message }] = editor.errors('const where = { status: "paid" } as const; range(where);');
  expect(message).toMatch(/"coupon cannot be skipped"'\.$/);
  expect(message.length).toBeLessThan(330);
});

test.each([
  ["range({ § })", ["coupon"]],
  ['range({ coupon: "x", § })', ["status"]],
  ['range({ coupon: "x", sta§ })', ["status"]],
  ['range({ coupon: null, status: "paid", § })', ["total"]],
  ['range({ coupon: "x", status: "§" })', ["in-transit", "open", "paid"]],
  ['range({ coupon: "x", status: { § } })', ["gt", "gte", "lt", "lte", "notNull"]],
  ['ranges({ coupon: { in: ["x"] }, § })', ["status"]],
  ['prefix({ coupon: "x", § })', ["status"]],
  ['range({}, { after: { coupon: "x", § } })', ["status"]],
])("at %s an editor offers %j", (code, names) => {
  expect(editor.completions(code)).toEqual(names);
});

test("after a condition, an editor offers no column", () => {
  const offered = editor.completions('range({ coupon: { gt: "x" }, § })');
  expect(offered.filter((name) => ["status", "total", "id"].includes(name))).toEqual([]);
});

const tables = editorFor(
  { "tracker.ts": moduleText(TRACKER) },
  'import type { Issues, Tables } from "./tracker"; declare const db: Tables, row: Issues; const { by } = db.Issues;',
);

test.each([
  ['by.recent.all({ status: "open" })', "status", "project cannot be skipped"],
  ['by.recent.scan({ project: 1 }, { orderBy: "updatedAt" })', "orderBy", '"project" | "status"'],
  ["by.label.count({ lable: 1 })", "lable", "there is no column lable"],
  ["by.recent.get({})", "get", "'get' does not exist"],
  ["by.slug.get({ project: 1, slug: 1 })", "slug", "Type 'number' is not assignable to type 'string'"],
  ['db.Issues.put({ ...row, status: "lost" })', "status", "not assignable to type 'Status'"],
  ["db.Issues.deleteMany({ id: 1 })", "id", "project cannot be skipped"],
])("on a table, %s is one short error at %s", (code, at, cause) => {
  const errors = tables.errors(code);
  expect(errors).toEqual([{ at, message: expect.stringContaining(cause) }]);
  expect(errors[0].message).toMatch(/^.{1,160}$/);
});

test.each([
  ["by.§", ["assignee", "author", "label", "recent", "slug"]],
  ["by.recent.all({ project: 1, § })", ["status"]],
  ['by.recent.all({ project: 1, status: { in: [] } }, { orderBy: "§" })', ["project", "status", "updatedAt"]],
])("on a table, at %s an editor offers %j", (code, names) => {
  expect(tables.completions(code)).toEqual(names);
});

const shop = editorFor(
  { "shop.ts": moduleText(SHOP) },
  'import type { Tables } from "./shop"; declare const db: Tables, patch: { plan?: "pro"; nick?: string }, key: { id: 1 };',
);

test.each([
  ['db.Customers.update(key, { ...patch, fullName: "a" })', "there is no field nick"],
  ["db.Orders.by.customer.page({ placedAt: new Date() })", "customer"],
])("%s names the cause", (code, cause) => {
  expect(shop.errors(code)).toEqual([{ at: expect.stringMatching(/^\{/), message: expect.stringContaining(cause) }]);
});

test("an editor offers the dotted names of a patch", () => {
  expect(shop.completions("db.Customers.update(key, { § })").join()).toMatch(/address\.city.*address\.zip/);
});

test("an index's hover has its declaration", () => {
  expect(tables.hover("by.assig§nee")).toContain(
    "index assignee = 4 (assignee, updatedAt desc, project, id) where assignee is not null and status in (open, blocked)",
  );
});
