// A program written against commit f0429a1. It must go on compiling, and printing program.txt. It never changes.
import { compile } from "centimal";
import { centimal } from "centimal/vite";
import { ClassicLevel } from "classic-level";
import { open } from "lmdb";
import * as all from "./generated/everything.js";
import { Binary, Choices, decodeAny, Integers, KeyError, Orders, type Status, Texts } from "./generated/everything.js";
import { type EtcdKeys, etcdKeys, etcdRange } from "./generated/stores/etcd.js";
import { type IndexeddbKeys, indexeddbKeys, indexeddbRange } from "./generated/stores/indexeddb.js";
import { type LevelKeys, levelKeys, levelRange } from "./generated/stores/level.js";
import { type LmdbBounds, type LmdbDatabase, type LmdbKeys, lmdbKeys, lmdbRange } from "./generated/stores/lmdb.js";
import { type RedisKeys, redisKeys, redisRange } from "./generated/stores/redis.js";

const hex = (bytes: Uint8Array): string => Buffer.from(bytes).toString("hex");
const print = (...values: unknown[]): void => console.log(JSON.stringify(values));

const status: Status = "paid";
const order = (day: number): Orders => ({
  customer: "ada",
  status,
  placedAt: new Date(Date.UTC(2026, 0, day)),
  id: "0123abcd-4567-89ef-0123-456789abcdef",
});
const days = (keys: Iterable<Orders>): number[] => Array.from(keys, (key) => key.placedAt.getUTCDate());

// The codec
const { name, table, maxLength, encode, encodeInto, decode, decodeFrom, compare, prefix, range } = Orders;
const literals: ["Orders", 67824, null] = [name, table, all.Point.table];
print(literals, maxLength, hex(encode(order(1))), decode(encode(order(1))));
const page = new Uint8Array(200);
print(decodeFrom(page, 7, encodeInto(order(2), page, 7)), encodeInto(order(2), page));
print(days([order(1), order(3), order(2)].sort(compare)), hex(prefix({ customer: "ada" })), hex(prefix({})));
const found = decodeAny(encode(order(4)));
if (found.index === "Orders") print(found.key.placedAt);

for (const attempt of [
  () => encode({ ...order(1), customer: "\0" }),
  () => decode(page.subarray(0, 6)),
  () => Integers.decode(page),
  () => range(JSON.parse('{ "status": "paid" }')),
  () => encodeInto(order(1), page, -1),
]) {
  try {
    attempt();
  } catch (error) {
    if (error instanceof KeyError) print(error.name, error.code, error.index, error.column, error.offset);
  }
}

// Queries. The release exports no type for them, so a program derives its own.
type Range = ReturnType<typeof Orders.range>;
const show = ({ gte, lt }: Range): void => print(hex(gte), hex(lt));
const showOrders = (where: Parameters<typeof Orders.range>[0]): void => show(Orders.range(where));
const row = { ...order(2), note: "no column" };
const since = days([]).length > 0 ? new Date(0) : undefined;
const cursor = since ? undefined : order(5);
const equalOrAbove = since ? 5 : { gt: 5 };

show(range());
show(range(undefined, { after: row, before: { customer: "bob" } }));
show(range({ customer: { startsWith: "a", notNull: true } }, {}));
show(range({ customer: "ada", status, placedAt: { gte: since, lt: new Date(9) } }, { after: cursor }));
show(range(since ? { customer: "ada" } : { customer: "ada", status: { gte: "paid" } }));
show(range(since && { customer: "ada" }));
show(range(order(1)));
show(range<{ customer: string }>({ customer: "ada" }));
showOrders({ customer: "ada" });
show(Integers.range({ plain: equalOrAbove }));
show(Integers.range({ plain: 1, down: {} }));
show(Texts.range({ folded: null, trimmed: { startsWith: "new " } }));
show(Choices.range({ flag: true, planet: "eris", "two words": { gt: false } }));
show(Binary.range({ head: Uint8Array.of(1), mixed: { gte: 1n, lt: "a" } }));
const ranges = [range()];
ranges.push(Texts.range(), { gte: Uint8Array.of(1), lt: Uint8Array.of(2) });
print(ranges.map((one) => Object.keys(one)));

// Names of the schema's own
const early: all.date = "early";
const codec: all.Codec = "h264";
const own: all.KeyRange & all.Condition = { a: 1 };
show(all.table.range({ key: early, unique: "now", in: "half", where: "on", each: codec, as: 1, from: { gt: 1 } }));
show(all.enums.range({ index: 1, enum: 2, desc: "a" }, { before: { index: 2 } }));
print([all.encodeMany, all.KeyRange, all.Condition, all.openTables, all.TableError].map((one) => hex(one.encode(own))));

// The adapters
const later = range({ customer: "ada", status, placedAt: { gt: order(1).placedAt } });

const root = open({ path: "lmdb" });
const keyEncoder: LmdbKeys<Orders> = lmdbKeys(Orders);
const db: LmdbDatabase<Orders, string> = root.openDB({ name: "orders", keyEncoder });
for (const day of [1, 2, 3]) await db.put(order(day), `day ${day}`);
const bounds: LmdbBounds = lmdbRange(later);
const { start, end, exclusiveStart, inclusiveEnd } = bounds;
print(hex(start), hex(end), exclusiveStart, inclusiveEnd, db.get(order(1)), db.getCount(lmdbRange(later)));
print(days(db.getKeys(bounds)), days(db.getKeys(lmdbRange(later, { reverse: true, limit: 1 }))));
print(days(db.getKeys({ ...lmdbRange(later), limit: 1 })), days(root.openDB("orders", { keyEncoder }).getKeys()));
await root.close();

const keyEncoding: LevelKeys<Orders> = levelKeys(Orders);
const level = new ClassicLevel("level", { keyEncoding });
for (const day of [1, 2, 3]) await level.put(order(day), `day ${day}`);
print(await level.values(later).all(), days(await level.keys(levelRange(Orders, later, { reverse: true })).all()));
await level.close();

const redis: RedisKeys<Orders> = redisKeys(Orders);
print(redis.decode(redis.encode(order(1))), redisRange(later, { reverse: true }).map(hex));
const etcd: EtcdKeys<Orders> = etcdKeys(Orders);
print(etcd.decode(etcd.encode(order(1))), hex(etcdRange(later).start), hex(etcdRange(later).end));
const indexed: IndexeddbKeys<Orders> = indexeddbKeys(Orders);
print(indexed.decode(encode(order(1)).buffer), indexeddbRange.length);

// The package
const { code, diagnostics } = compile("index K { id: integer }", { fileName: "k.keys" });
print(code, diagnostics.map((one) => [one.code, one.severity, one.file, one.line, one.column, one.endLine, one.endColumn]));
print(centimal({ paths: ["."], out: "generated", stores: ["lmdb", "level", "indexeddb", "redis", "etcd"] }).name);
