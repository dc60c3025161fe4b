// Compiled, never run. Each @ts-expect-error is a test.
import type { StandardJSONSchemaV1, StandardSchemaV1 } from "@standard-schema/spec";
import { ada, db, exactly, input } from "./rows.js";
import { Customers, inputSchema, type Json, Orders, type ReadOnlyTransaction, toJson } from "./rows-shop.js";
import type * as tracker from "./tracker.js";

let cursor: string | null = null;
do {
  const page = await db.Orders.by.customer.page({ customer: 1 }, { cursor });
  exactly<Orders[]>()(page.rows);
  cursor = page.cursor;
} while (cursor);
declare const issues: tracker.Tables["Issues"];
await issues.by.recent.page({ project: { in: [1] }, status: "open", updatedAt: { gt: new Date() } });
await issues.page({}, { after: { project: 1, id: 1, more: 1 }, before: { project: 2 } });
// @ts-expect-error a skipped column
await issues.by.recent.page({ status: "open" });
// @ts-expect-error a column after a condition
await issues.by.recent.page({ project: { gt: 1 }, status: "open" });
// @ts-expect-error no such column
await issues.page({ projekt: 1 });

interface Prefs {
  theme: string;
  font?: { size: number };
  others: Prefs[];
}
declare const prefs: Prefs;
export const withPrefs: Customers.Input = { ...input, settings: prefs };
await db.Customers.insert({ ...input, settings: { all: [prefs] } });
await db.Customers.update(ada, { settings: prefs, "settings.theme": "dark" });
export const back = ada.settings as Prefs;
export const walk = (json: Json, name: string): Json[] => {
  if (Array.isArray(json)) return json.length > 1 ? json.map((element) => element?.toString() ?? null) : [...json];
  return typeof json === "object" && json !== null ? [json[name] ?? null, ...Object.values(json)] : [json];
};
export const generic = <Value extends Json>(settings: Value) =>
  db.Customers.insert({ email: "a", fullName: "b", settings });
// @ts-expect-error no Json
export const noJson: Json = { at: new Date() };
declare const dated: Prefs & { at: Date };
// @ts-expect-error an interface that JSON cannot hold
await db.Customers.insert({ ...input, settings: dated });
// @ts-expect-error nor can it hold undefined
await db.Customers.update(ada, { settings: { a: undefined } });
// @ts-expect-error a Json is no interface without a cast
export const uncast: Prefs = ada.settings;

exactly<Customers>()(await db.Customers.upsert(input));
exactly<Customers>()(await db.Customers.by.email.upsert(input, (row) => ({ ...row, plan: "pro" })));
await db.Customers.by.email.upsert(input, { "address.zip": null });
await db.Customers.upsert(input, {});
await issues.upsert((await issues.first())!, { "author.id": 1 });
// @ts-expect-error only a unique has it
await db.Orders.by.customer.upsert({ customer: 1 });
// @ts-expect-error a property that is no field
await db.Customers.upsert(input, (row) => ({ ...row, plna: "pro" }));
// @ts-expect-error no such nested field
await db.Customers.update(ada, { "address.zpi": "a" });
// @ts-expect-error a wrong value
await db.Customers.update(ada, { "address.city": 1 });
// @ts-expect-error no name reaches into a list
await db.Orders.update({ id: 1 }, { "items.sku": "a" });

export const newest = (tx: ReadOnlyTransaction) => tx.Orders.first();
db.watch(newest, Boolean);
await Promise.all([newest(db), db.transaction(newest)]);
// @ts-expect-error a live query only reads
db.watch((tx) => tx.Customers.by.email.upsert(input), Boolean);

export const NewOrder = inputSchema(Orders, { omit: ["id", "customer"] });
export const Change = inputSchema(Customers, { pick: ["address", "settings"], partial: true });
export const standard: (StandardSchemaV1 & StandardJSONSchemaV1)[] = [NewOrder, Change, inputSchema(Orders)];
declare const body: StandardSchemaV1.InferOutput<typeof NewOrder>;
declare const change: StandardSchemaV1.InferOutput<typeof Change>;
export const json = toJson(Orders, await db.Orders.insert({ ...body, customer: 1 }));
await db.Customers.update(ada, change);
exactly<Orders.AsJson>()(json);
exactly<string>()(json.placedAt);
export const sent: StandardSchemaV1.InferInput<typeof NewOrder> = { placedAt: json.placedAt, items: json.items };
// @ts-expect-error validate takes no name that reaches into json
export const reaching: StandardSchemaV1.InferInput<typeof Change> = { "address.zip": "a", "settings.theme": "a" };
export const nested: StandardSchemaV1.InferInput<typeof Change> = { "address.zip": "a" };
// @ts-expect-error an omitted field
body.customer;
// @ts-expect-error no such field
inputSchema(Orders, { omit: ["custmer"] });
// @ts-expect-error a row of another table
toJson(Orders, ada);
