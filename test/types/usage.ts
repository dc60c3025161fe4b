// Compiled, never run. Each @ts-expect-error is a test: it fails the build when its line compiles.
import { ClassicLevel } from "classic-level";
import { Dexie } from "dexie";
import type { Etcd3 } from "etcd3";
import type { Redis } from "ioredis";
import { open } from "lmdb";
import { Awkward, Lists, Wide } from "./awkward.js";
import {
  decodeAny,
  encodeMany,
  enums,
  KeyError,
  OrdersByCoupon,
  OrdersByCustomer,
  Point,
  type Status,
} from "./shop.js";
import { etcdKeys, etcdRange } from "./stores/etcd.js";
import { indexeddbKeys, indexeddbRange } from "./stores/indexeddb.js";
import { levelKeys, levelRange } from "./stores/level.js";
import { type LmdbDatabase, type LmdbIndex, lmdbKeys, lmdbOpen, lmdbRange } from "./stores/lmdb.js";
import { redisKeys, redisRange } from "./stores/redis.js";

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function typeOf<Actual>(value: Actual): {
  is<Expected>(...proof: Same<Actual, Expected> extends true ? [] : [never]): void;
};

declare const key: OrdersByCustomer;
declare const row: OrdersByCustomer & { note: string };
declare const cursor: OrdersByCustomer | undefined;
declare const maybeDate: Date | undefined;
declare const flag: boolean;
declare const bytes: Uint8Array;
const { range, prefix } = OrdersByCustomer;
const date = new Date();

// Keys
typeOf(OrdersByCoupon.decode(bytes)).is<{ coupon: string | null; status: Status; total: string; id: string }>();
typeOf(OrdersByCustomer.table).is<7>();
typeOf(Point.table).is<null>();
OrdersByCustomer.encode(row);
// @ts-expect-error a missing column
Point.encode({ x: 1 });
// @ts-expect-error no such member
OrdersByCoupon.encode({ coupon: null, status: "lost", total: "1", id: "" });
typeOf(encodeMany(OrdersByCustomer, [row, key], { sort: true }).order).is<Uint32Array>();
// @ts-expect-error another index's rows
encodeMany(Point, [key]);
const found = decodeAny(bytes);
typeOf(found.index).is<"OrdersByCustomer" | "OrdersByCoupon">();
if (found.index === "OrdersByCoupon") typeOf(found.key).is<OrdersByCoupon>();
export const columnOf = (error: unknown) => error instanceof KeyError && error.code === "invalid-value" && error.column;

// Queries that an index can serve
range();
range({});
range(key);
range({ customer: 42 });
range({ customer: {} });
range({ customer: 42, placedAt: date });
range({ customer: 42, placedAt: { gte: date, lt: maybeDate } }, { after: cursor });
range(flag ? { customer: 42 } : { customer: 42, placedAt: date });
range(undefined, { after: row, before: { customer: 1 } });
range({}, {});
range({ customer: JSON.parse("42"), placedAt: date });
OrdersByCoupon.range({ coupon: null });
OrdersByCoupon.range({ coupon: { startsWith: "x", notNull: true } });
OrdersByCoupon.range({ coupon: "x", status: { gte: "paid" } });
OrdersByCoupon.range({ coupon: "x", status: "open" }, { after: { coupon: "x", status: "paid" } });
prefix({});
prefix({ customer: 42, placedAt: date });
Awkward.range();
Awkward.range({ default: 1 }, { after: { default: 1 } });
Awkward.range({ default: 1, constructor: { gt: 1 } });
Awkward.range({ default: 1, constructor: 2, key: bytes, offset: { lt: 5n } });
Awkward.range({ default: 1, constructor: 2, key: { startsWith: bytes } });
Wide.range({ c0: 1, c1: { gt: 1 } });

const { ranges } = OrdersByCustomer;
const customers: readonly number[] = [1, 2];
range({}, { from: { customer: 1 }, through: key, after: bytes, before: null });
range({}, { after: flag ? bytes : null });
ranges();
ranges({ customer: { in: customers }, placedAt: { in: [date] }, id: { gt: "" } }, { from: row });
OrdersByCoupon.ranges({ coupon: { in: ["x", null] }, status: { in: ["paid", "open"] } });
typeOf(enums.Status).is<readonly ["open", "paid", "in-transit"]>();
const tags: readonly string[] = [];
typeOf(Lists.decode(Lists.encode({ tags, ids: [1] as const }))).is<{ tags: string[]; ids: number[] | null }>();
encodeMany(Lists, [{ tags, ids: null }]);
Lists.range({ tags: { startsWith: ["src"] } });
Lists.ranges({ tags: { in: [tags, ["a"]] }, ids: { gte: [1] } }, { after: { tags } });
// @ts-expect-error `in` is for `ranges`
range({ customer: { in: [1] } });
// @ts-expect-error `in` stands alone
ranges({ customer: { in: [1], gt: 0 } });
// @ts-expect-error a value of another type under `in`
ranges({ customer: { in: ["1"] } });
// @ts-expect-error a skipped column after `in`
ranges({ customer: { in: [1] }, id: "" });
// @ts-expect-error an element for a list
Lists.range({ tags: { startsWith: "src" } });

// Queries that it cannot
const skipping = { customer: 42, id: "" };
const unknown = { customer: 42, other: 1 };
// @ts-expect-error a skipped first column
range({ placedAt: date });
// @ts-expect-error a skipped middle column
range({ customer: 42, id: "" });
// @ts-expect-error the same, from a variable
range(skipping);
// @ts-expect-error an unknown column
range({ customer: 42, other: 1 });
// @ts-expect-error the same, from a variable
range(unknown);
// @ts-expect-error a whole row is no `where`
range(row);
// @ts-expect-error a column after a condition
range({ customer: { gt: 1 }, placedAt: date });
// @ts-expect-error undefined as a value
range({ customer: undefined });
// @ts-expect-error undefined as a later value
range({ customer: 42, placedAt: undefined });
// @ts-expect-error a value that may be undefined
range({ customer: 42, placedAt: maybeDate });
// @ts-expect-error null where the column has none
range({ customer: null });
// @ts-expect-error a value of another type
range({ customer: "42" });
// @ts-expect-error a Date for a number
range({ customer: date });
// @ts-expect-error a bound of another type
range({ customer: { gt: "1" } });
// @ts-expect-error an unknown test
range({ customer: { gt: 1, below: 2 } });
// @ts-expect-error startsWith on a number
range({ customer: { gt: 0, startsWith: 1 } });
// @ts-expect-error startsWith on a uuid
range({ ...key, id: { startsWith: "0" } });
// @ts-expect-error null as a bound
OrdersByCoupon.range({ coupon: { gt: null } });
// @ts-expect-error notNull: false
OrdersByCoupon.range({ coupon: { notNull: false } });
// @ts-expect-error a misspelt test on its own
OrdersByCoupon.range({ coupon: { includes: "x" } });
// @ts-expect-error a number for text
OrdersByCoupon.range({ coupon: 5 });
// @ts-expect-error bytes for a number
range({ customer: bytes });
// @ts-expect-error a bare value
range(42);
// @ts-expect-error a list of values
range([42]);
// @ts-expect-error a Promise
range(Promise.resolve({ customer: 42 }));
// @ts-expect-error an unknown option
range({}, { afer: key });
// @ts-expect-error a cursor that skips
range({}, { after: { placedAt: date } });
// @ts-expect-error a partial cursor with an unknown column
range({}, { after: unknown });
// @ts-expect-error a cursor with undefined as a value
range({}, { after: { customer: 1, placedAt: undefined } });
// @ts-expect-error a cursor with a condition
range({}, { before: { customer: { gt: 1 } } });
// @ts-expect-error an empty cursor
range({}, { after: {} });
// @ts-expect-error a prefix with a condition
prefix({ customer: { gt: 1 } });
// @ts-expect-error no columns for a prefix
prefix(undefined);
// @ts-expect-error a prefix that skips
prefix(skipping);
// @ts-expect-error a skipped column named like a member of every object
Awkward.range({ default: 1, key: bytes });

// The adapters, against the real clients and without a cast
const scan = range({ customer: 42 });

const root = open({ path: "" });
const db = root.openDB({ name: "orders", keyEncoder: lmdbKeys(OrdersByCustomer) });
db.put(key, "value");
for (const entry of db.getRange(lmdbRange(scan, { reverse: true, limit: 5 }))) typeOf(entry.key).is<OrdersByCustomer>();
const typed: LmdbDatabase<Point, string> = root.openDB("points", { keyEncoder: lmdbKeys(Point) });
typeOf(typed.get({ x: 1, y: 2 })).is<string | undefined>();
// @ts-expect-error another index's key
db.get({ x: 1, y: 2 });

// @ts-expect-error lmdb would ignore the range
db.getRange({ ...scan, limit: 10 });
// @ts-expect-error the same, on any other database
root.getKeys(scan);
// @ts-expect-error reversed after its ends were set
Array.from(db.getRange({ ...lmdbRange(scan), reverse: true }), (entry) => entry.key);
for (const entry of db.getRange({ ...lmdbRange(scan), limit: 1 })) typeOf(entry.key).is<OrdersByCustomer>();

const later: ReturnType<typeof open> = root;
later.put("any key", 1);

const keyedRoot = open({ path: "", keyEncoder: lmdbKeys(Point) });
keyedRoot.put({ x: 1, y: 2 }, "value");
for (const found of keyedRoot.getKeys(lmdbRange(Point.range()))) typeOf(found).is<Point>();
open("", { keyEncoder: lmdbKeys(Point) }).get({ x: 1, y: 2 });

const orders: LmdbIndex<typeof OrdersByCustomer, string> = lmdbOpen(root, OrdersByCustomer, { name: "orders" });
orders.put(key, "value");
for (const entry of orders.getRange({ ...scan, reverse: true, limit: 10 }))
  typeOf(entry).is<{ key: OrdersByCustomer; value: string; version?: number }>();
typeOf([orders.getCount(scan), orders.getCount(lmdbRange(scan)), orders.getCount({ gt: key })]).is<number[]>();
typeOf(lmdbOpen(open<Date>({}), Point, { name: "points" }).get({ x: 1, y: 2 })).is<Date | undefined>();
// @ts-expect-error another index's range
orders.getRange(Point.range());
// @ts-expect-error the same, among other options
orders.getKeys({ ...OrdersByCoupon.range(), limit: 10 });
// @ts-expect-error another index's key
orders.get({ x: 1, y: 2 });
for (const one of ranges()) orders.getRange(one);
lmdbOpen(root, Lists, { name: "lists" }).put({ tags: ["a"], ids: null }, "");
// @ts-expect-error a cache would give stale rows
lmdbOpen(root, Point, { name: "points", cache: true });

const level = new ClassicLevel("", { keyEncoding: levelKeys(OrdersByCustomer) });
level.put(key, "value");
level.iterator(scan);
typeOf(await level.keys(levelRange(OrdersByCustomer, scan, { reverse: true })).all()).is<OrdersByCustomer[]>();

level.iterator(scan).seek(key);
level.keys({ ...scan, reverse: true }).seek(key);
level.values(levelRange(OrdersByCustomer, scan)).seek(prefix({ customer: 42 }));
// @ts-expect-error another index's key
level.iterator(scan).seek({ x: 1, y: 2 });

const dexie = new Dexie("").table("orders");
dexie.put("value", indexeddbKeys(OrdersByCustomer).encode(key));
typeOf(
  (await dexie.where(":id").between(scan.gte, scan.lt).primaryKeys()).map(indexeddbKeys(OrdersByCustomer).decode),
).is<OrdersByCustomer[]>();

declare const store: IDBObjectStore;
store.put("value", indexeddbKeys(OrdersByCustomer).encode(key));
typeOf(store.getAllKeys(indexeddbRange(scan)).result.map(indexeddbKeys(OrdersByCustomer).decode)).is<
  OrdersByCustomer[]
>();

declare const redis: Redis;
redis.zadd("set", 0, redisKeys(OrdersByCustomer).encode(key));
typeOf((await redis.zrangeBuffer("set", ...redisRange(scan), "BYLEX")).map(redisKeys(OrdersByCustomer).decode)).is<
  OrdersByCustomer[]
>();

declare const etcd: Etcd3;
etcd.watch().prefix(etcdKeys(OrdersByCustomer).prefix({ customer: 42 }));
// @ts-expect-error a prefix that skips
etcdKeys(OrdersByCustomer).prefix({ placedAt: date });
etcd.put(etcdKeys(OrdersByCustomer).encode(key));
typeOf((await etcd.getAll().inRange(etcdRange(scan)).keyBuffers()).map(etcdKeys(OrdersByCustomer).decode)).is<
  OrdersByCustomer[]
>();
