// A small shop: customers, their orders, a queue of jobs and a live list. For another store, change the line that names it.
import { EventEmitter, once } from "node:events";
import { memoryStore } from "../../generated/stores/memory.js";
import { openTables } from "../../generated/teashop.js";

const db = await openTables(memoryStore());
await db.migrate();

const tea = await db.Categories.insert({ name: "Tea" });
await db.Categories.putMany(["Black", "Green"].map((name) => ({ parent: tea.id, name })));
console.log(`Kinds of tea: ${await db.Categories.by.parent.count({ parent: tea.id })}`);

const ada = await db.Customers.insert({ email: "ada@example.com", name: "Ada" });
const bob = await db.Customers.insert({ email: "bob@example.com", name: "Bob" });

// The orders and their jobs are stored together, or not at all.
await db.transaction(async (tx) => {
  for (const [customer, sku] of [
    [ada.id, "assam"],
    [bob.id, "sencha"],
    [bob.id, "assam"],
  ] as const) {
    const order = await tx.Orders.insert({ customer, items: [{ sku, price: "4.50" }] });
    await tx.Jobs.insert({ order: order.id });
  }
});
console.log(`Orders with assam: ${await db.Orders.by.sku.count({ sku: "assam" })}`);

// The list is read again after each commit that changes it, and after no other. The program waits for it to show each state.
const list = new EventEmitter().on("shown", (ids: number[]) => console.log(`To ship: ${ids.join(", ") || "nothing"}`));
const stop = db.watch(
  (tx) => tx.Orders.by.waiting.all(),
  (orders) =>
    list.emit(
      "shown",
      orders.map(({ id }) => id),
    ),
);
await once(list, "shown");

// Two workers ask at once, and never get the same job.
const jobs = await Promise.all(
  ["north", "south"].map((worker) =>
    db.transaction(async (tx) => {
      const job = await tx.Jobs.by.unclaimed.first();
      return job && tx.Jobs.update(job, { worker });
    }),
  ),
);
for (const job of jobs) console.log(`Order ${job?.order} is packed by ${job?.worker}`);

await Promise.all([once(list, "shown"), db.Orders.update({ id: 1 }, { shipped: true })]);

// Bob's orders go with him, and their jobs with them.
await Promise.all([once(list, "shown"), db.Customers.delete(bob)]);
stop();
console.log(`Left: ${await db.Orders.count()} order and ${await db.Jobs.count()} job`);
