// Work that could take quadratic time, or stall the event loop, at two sizes. Each job has a process with 256 MB of heap.
import * as teashop from "../generated/teashop.js";
import { type Issues, openTables, type TableStore, type Tables } from "../generated/tracker.js";

const upTo = (count: number): number[] => Array.from({ length: count }, (_, at) => at);

/** What both releases of the tracker take. */
type NewIssue = Omit<Issues.Input, "owner">;

function issue(id: number, fields: object = {}): NewIssue {
  return { project: 1, id, slug: `${id}`, title: "", updatedAt: new Date(id), ...fields };
}

function* issues(count: number, fieldsOf: (id: number) => object): Generator<NewIssue> {
  for (let id = 0; id < count; id++) yield issue(id, fieldsOf(id));
}

async function drain(items: AsyncIterable<unknown>, expected: number): Promise<void> {
  let count = 0;
  for await (const _ of items) count++;
  if (count !== expected) throw new Error(`expected ${expected} items, got ${count}`);
}

async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The longest time for which no timer could run. */
async function longestStall(work: () => Promise<unknown>): Promise<number> {
  let [last, longest] = [performance.now(), 0];
  const tick = (): void => {
    longest = Math.max(longest, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  await work().finally(() => clearInterval(timer));
  tick();
  return longest;
}

const open = (store: TableStore): Promise<Tables> => openTables(store);

async function loaded(store: TableStore, count: number, fieldsOf: (id: number) => object): Promise<Tables> {
  const db = await open(store);
  await db.Issues.putMany(issues(count, fieldsOf));
  return db;
}

const large = (): object => ({ title: "x".repeat(300_000) });

const labelled = (count: number) => (): object => ({ labels: upTo(count).map(String) });

/** 1,000 puts of a customer, beside live queries that each follow another one. */
async function putsBesideWatches(store: TableStore, count: number): Promise<number> {
  const { Customers, watch } = await teashop.openTables(store);
  const stops: (() => void)[] = [];
  const started = (id: number): Promise<unknown> =>
    new Promise((onResult) => stops.push(watch((tx) => tx.Customers.get({ id: 2 * id + 1 }), onResult)));
  await Promise.all(upTo(count).map(started));
  const time = await milliseconds(async () => {
    for (const id of upTo(1000)) await Customers.put({ id: 2 * id, email: `${id}`, name: "" });
  });
  for (const stop of stops) stop();
  return time;
}

/** What the jobs use of a table in `STRAIN_SCHEMAS`. */
type NumberedTables = Record<`T${number}`, { put(row: object): Promise<unknown> }>;

type NumberedDatabase = NumberedTables &
  Pick<Tables, "verify" | "dump"> & { transaction(work: (tx: NumberedTables) => unknown): Promise<unknown> };

/** The `openTables` of a module that the parent process has compiled beside this one. */
async function openerOf(name: string): Promise<(store: TableStore) => Promise<NumberedDatabase>> {
  return (await import(new URL(`./${name}.keys.mjs`, import.meta.url).href)).openTables;
}

/** By title: the smaller size, the job, which gives milliseconds, and the larger size where it is not ten times that. */
export const JOBS: Record<string, [number, (store: TableStore, size: number) => Promise<number>, number?]> = {
  "`scan` of 200 rows of 300 KB": [
    200,
    async (store, size) => {
      const db = await loaded(store, size, large);
      return milliseconds(() => drain(db.Issues.by.slug.scan(), size));
    },
  ],
  "`migrate` of those": [
    200,
    async (store, size) => {
      const firstRelease = await import(new URL("./first-tracker.keys.mjs", import.meta.url).href);
      await (await firstRelease.openTables(store)).Issues.putMany(issues(size, large));
      return milliseconds((await open(store)).migrate);
    },
  ],
  "`verify` of a row with an `each` list of 1,000": [
    1000,
    async (store, size) => milliseconds((await loaded(store, 1, labelled(size))).verify),
  ],
  "`scan` of that row's entries": [
    1000,
    async (store, size) => {
      const db = await loaded(store, 1, labelled(size));
      return milliseconds(() => drain(db.Issues.by.label.scan(), size));
    },
  ],
  "A transaction of 2,000 unique lookups and puts": [
    2000,
    async (store, size) => {
      const db = await open(store);
      return milliseconds(() =>
        db.transaction(async (tx) => {
          for (const id of upTo(size)) if (!(await tx.Issues.by.slug.get(issue(id)))) await tx.Issues.put(issue(id));
        }),
      );
    },
  ],
  "`distinct` with 1,000 values under `in`": [
    1000,
    async (store, size) => {
      const db = await loaded(store, size, (project) => ({ project }));
      return milliseconds(() => drain(db.Issues.distinct({ project: { in: upTo(size) } }), size));
    },
  ],
  "A cascade through 1,000 orders, each with a job": [
    1000,
    async (store, size) => {
      const db = await teashop.openTables(store);
      const ada = await db.Customers.insert({ email: "", name: "" });
      await db.Orders.putMany(upTo(size).map((id) => ({ id, customer: ada.id, items: [] })));
      await db.Jobs.putMany(upTo(size).map((order) => ({ order })));
      return milliseconds(() => db.Customers.delete(ada));
    },
  ],
  "A cascade that is 1,000 rows deep": [
    1000,
    async (store, size) => {
      const { Categories } = await teashop.openTables(store);
      await Categories.putMany(upTo(size).map((id) => ({ id, parent: id === 0 ? null : id - 1, name: "" })));
      return milliseconds(() => Categories.delete({ id: 0 }));
    },
  ],
  "1,000 puts beside 10 live queries of other rows, and then beside 10,000": [10, putsBesideWatches, 10_000],
  "The longest stall of a timer, in `scan` and `distinct` over 100,000 rows": [
    100_000,
    async (store, size) => {
      const { Issues } = await loaded(store, size, () => ({}));
      return longestStall(() => drain(Issues.scan(), size).then(() => drain(Issues.distinct({ project: 1 }), size)));
    },
  ],
  "A transaction that loops `first()` and `delete` over 800 rows": [
    800,
    async (store, size) => {
      const db = await loaded(store, size, () => ({}));
      return milliseconds(() =>
        db.transaction(async ({ Issues }) => {
          for (const _ of upTo(size)) await Issues.delete((await Issues.first())!);
        }),
      );
    },
  ],
  "1,500 `deleteMany({ id })` at once": [
    1500,
    async (store, size) => {
      const { Issues } = await loaded(store, size, () => ({}));
      const time = await milliseconds(() => Promise.all(upTo(size).map((id) => Issues.deleteMany({ project: 1, id }))));
      await drain(Issues.scan(), 0);
      return time;
    },
  ],
  "A first open of 150 tables": [
    150,
    async (store, size) => {
      const openMany = await openerOf(`tables-${size}`);
      return milliseconds(() => openMany(store));
    },
  ],
  "`verify` of 150 tables, each with a row": [
    150,
    async (store, size) => {
      const db = await (await openerOf(`tables-${size}`))(store);
      await Promise.all(upTo(size).map((at) => db[`T${at}`]!.put({ id: 1, name: "" })));
      return milliseconds(db.verify);
    },
  ],
  "1,000 transactions of one row, beside 15 tables": [
    15,
    async (store, size) => {
      const db = await (await openerOf(`tables-${size}`))(store);
      return milliseconds(async () => {
        for (const id of upTo(1000)) await db.transaction((tx) => tx.T0!.put({ id, name: "" }));
      });
    },
  ],
  "`dump` of a `json` list of 400,000 numbers": [
    400_000,
    async (store, size) => {
      const db = await (await openerOf("documents"))(store);
      await db.T0!.put({ id: 1, body: upTo(size) });
      return milliseconds(() => drain(db.dump(), 3));
    },
  ],
};
