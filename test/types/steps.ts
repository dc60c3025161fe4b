// A step has the types of its own version for good.
import { openTables, type Steps } from "./history.js";
import * as shop from "./rows-shop.js";
import { memoryStore } from "./stores/memory.js";

export const steps: Steps = [
  {
    name: "cents",
    table: "Goods",
    async update(row, tx) {
      // The code of this version allows more, since a later one does. Its types do not.
      const [price, kind]: [number, "a"] = [row.price, row.kind];
      await Promise.all([tx.Log.insert({}), tx.Gone.delete({ id: 1 }), tx.Goods.by.price.get({ price, kind })]);
      // @ts-expect-error The table had another name then.
      tx.Items;
      return price > 0 ? { ...row, cents: 100 * price, parts: [{ size: 1 }], extra: { any: "name" } } : null;
    },
  },
  { name: "round", table: "Items", update: (row) => ({ ...row, kind: "x", cents: Math.round(row.cents) }) },
];

export const wrong: Steps = [
  // @ts-expect-error
  { name: "cents", table: "Goods", update: (row) => ({ ...row, cnets: 1 }) },
  // @ts-expect-error
  { name: "cents", table: "Goods", update: (row) => ({ ...row, cent: 1 }) },
  // @ts-expect-error
  { name: "cents", table: "Goods", update: async (row) => ({ ...row, centsTotal: 1 }) },
  // @ts-expect-error
  { name: "cents", table: "Goods", update: (row) => ({ ...row, parts: [{ size: 1, sise: 1 }] }) },
  // @ts-expect-error
  { name: "round", table: "Items", update: (row) => ({ ...row, price: 1 }) },
  // @ts-expect-error
  { name: "cents", table: "Items", update: () => null },
  // @ts-expect-error
  { name: "other", table: "Items", update: () => null },
  // @ts-expect-error
  { name: "round", table: "Items", update: () => {} },
];

const db = await openTables(memoryStore());
await db.migrate({ steps });
await db.load([], { steps, schema: 1 });
await db.migrate({ steps: [{ name: "round", table: "Items", update: ({ id }) => ({ id, kind: "b", cents: 0 }) }] });
// @ts-expect-error
await db.migrate({ steps: [{ name: "other", table: "Items", update: () => null }] });
db.dump({ from: ["Items", "Log"], consistent: true });

// Without versions, a step may have any name.
export const loose: shop.Steps = [
  { name: "a", table: "Customers", update: async (row, tx) => ((await tx.Orders.count()) > 0 ? row : null) },
  // @ts-expect-error
  { name: "b", table: "Customers", update: (row) => ({ ...row, emial: "" }) },
];
const unversioned = await shop.openTables(memoryStore());
await unversioned.migrate({ steps: loose });
await unversioned.migrate({
  steps: [{ name: "a", table: "Customers", update: async (row, tx) => (await tx.Customers.get(row)) ?? null }],
});
