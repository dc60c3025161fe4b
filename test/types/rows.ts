// Compiled, never run. Each @ts-expect-error is a test.
import { type Customers, type Json, type Orders, openTables, type Tables, type Transaction } from "./rows-shop.js";
import { memoryStore } from "./stores/memory.js";
import * as tracker from "./tracker.js";

export type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
export const exactly =
  <Wanted>() =>
  <Found>(_: Found & (Same<Found, Wanted> extends true ? unknown : never)): void => {};

export const db: Tables = await openTables(memoryStore());
export const input: Customers.Input = { email: "a", fullName: "b", address: { city: "c" }, settings: { a: [1, null] } };
export const ada = await db.Customers.insert(input);
exactly<Customers>()(ada);
exactly<Customers.Row>()(ada);
exactly<{ city: string; zip: string | null } | null>()(ada.address);
exactly<Json[]>()([ada.settings]);
exactly<Customers | undefined>()(await db.Customers.update(ada, (row) => ({ ...row, plan: "pro" })));
await db.Customers.put(ada);
await db.Customers.put({ email: "a", fullName: "b", plan: undefined, settings: { any: { name: ["at", "all"] } } });
await db.Customers.putMany(db.Customers.scan());
await db.Customers.putMany([input, ada]);
await db.Customers.putMany(["a"].map((email) => ({ email, fullName: email, plan: "pro" })));
await db.Customers.put(JSON.parse(""));
export const inserted = await Promise.all([input].map(db.Customers.insert));

const items = [{ sku: "tea", price: "4.5" }] as const;
export const order = (tx: Transaction): Promise<Orders> => tx.Orders.insert({ customer: ada.id, items });
exactly<number>()((await db.transaction(order)).items[0]!.quantity);
for await (const one of db.Orders.by.sku.scan({ sku: { startsWith: "t" } })) exactly<Orders>()(one);

const wider = { ...input, emial: "a" };
// @ts-expect-error a property that is no field, in a variable
await db.Customers.insert(wider);
// @ts-expect-error in a literal
await db.Customers.insert({ email: "a", fullName: "b", nick: "c" });
// @ts-expect-error in what a function gives
await db.Customers.update(ada, (row) => ({ ...row, plna: "pro" }));
// @ts-expect-error in a list of rows
await db.Customers.putMany([wider]);
// @ts-expect-error in an object
await db.Customers.update(ada, (row) => ({ ...row, address: { city: "a", zpi: "b" } }));
// @ts-expect-error in a list of objects
await db.Orders.insert({ customer: 1, items: items.map((item) => ({ ...item, size: 1 })) });
// @ts-expect-error a missing field
await db.Customers.insert({ email: "a" });
// @ts-expect-error a default does not allow null
await db.Customers.insert({ ...input, plan: null });
// @ts-expect-error no JSON value
await db.Customers.insert({ ...input, settings: { at: new Date() } });
// @ts-expect-error this schema takes no values
await openTables(memoryStore(), { values: { encode: () => new Uint8Array(), decode: () => 1 } });

exactly<Orders | undefined>()(await db.Orders.by.customer.first({ customer: 1 }));
exactly<Orders[]>()(await db.Orders.by.sku.all({}, { once: true, offset: 1, filter: ({ customer }) => customer > 1 }));
exactly<Customers | undefined>()(await db.Customers.update(ada, { plan: "pro" }));
exactly<number>()(await db.transaction((tx) => tx.Orders.by.customer.deleteMany({ customer: 1 })));
await db.Customers.putMany([input], { existing: "skip" });
await db.migrate({ steps: [{ name: "a", table: "Customers", update: (row) => ({ ...row, fullName: row.email }) }] });
db.watch(
  (tx) => tx.Orders.by.customer.all({ customer: 1 }),
  (orders) => exactly<Orders[]>()(orders),
)();
// @ts-expect-error a patch with a property that is no field
await db.Customers.update(ada, { plna: "pro" });
// @ts-expect-error a patch with a wrong value
await db.Customers.update(ada, { plan: "gold" });
// @ts-expect-error all rows need {}
await db.Orders.by.customer.deleteMany();
// @ts-expect-error a live query only reads
db.watch((tx) => tx.Customers.delete(ada), Boolean);
// @ts-expect-error a step on no table
await db.migrate({ steps: [{ name: "a", table: "Custmers", update: () => ada }] });
// @ts-expect-error a step that gives a row of another table
await db.migrate({ steps: [{ name: "a", table: "Orders", update: () => ada }] });

// A schema that takes either form.
export const plain: tracker.CompiledTables = await tracker.openTables(memoryStore());
declare const issue: tracker.Issues;
export const stored = await plain.Issues.put(issue);
exactly<tracker.Issues.Row>()(stored);
exactly<string | null>()(stored.assignee);
tracker.Issues.changes(undefined, stored);

exactly<(Customers | undefined)[]>()(await db.Customers.getMany([ada, { id: 2 }]));
exactly<(Customers | undefined)[]>()(await db.Customers.by.email.getMany([{ email: "a" }] as const));
exactly<string>()((await db.Orders.by.sku.keys({ sku: "tea" }, { limit: 1 }))[0]!.sku);
exactly<number>()(await db.Orders.by.sku.count({}, { once: true, filter: ({ customer }) => customer > 1 }));
// @ts-expect-error only the table and a unique have whole keys
await db.Orders.by.sku.getMany([]);
// @ts-expect-error a key of another index
await db.Customers.getMany([{ email: "a" }]);
// @ts-expect-error keys reads no row to filter by
await db.Orders.by.sku.keys({}, { filter: () => true });
// @ts-expect-error a field that is no column
(await db.Orders.by.sku.keys())[0]!.customer;
