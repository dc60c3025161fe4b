// Compiled with `declaration` and `composite`, where every inferred type of an export needs a name that can be imported.
import { open } from "lmdb";
import { type Codec, decodeAny, KeyError, type KeyRange, OrdersByCoupon, Point } from "./shop.js";
import { etcdKeys, etcdRange } from "./stores/etcd.js";
import { indexeddbKeys } from "./stores/indexeddb.js";
import { levelKeys, levelRange } from "./stores/level.js";
import { lmdbKeys, lmdbOpen, lmdbRange } from "./stores/lmdb.js";
import { redisKeys } from "./stores/redis.js";

export const whole = OrdersByCoupon.range();
export const codec = OrdersByCoupon;
export const members = { ...OrdersByCoupon };
export const { encode, prefix, range, ranges: several } = OrdersByCoupon;
export const found = decodeAny(whole.gte);
export const code = new KeyError("invalid-query", "", null).code;
export const passOn = (...args: Parameters<typeof Point.range>) => Point.range(...args);

export const lengthOf = <Key>(any: Codec<Key>, key: Key) => any.encode(key).length;
export const length = lengthOf(Point, { x: 1, y: 2 });
export const named: KeyRange = whole;

export const db = open({ path: "" }).openDB({ name: "points", keyEncoder: lmdbKeys(Point) });
export const opened = lmdbOpen(open({ path: "" }), Point, { name: "points" });
export const keyedRoot = open({ path: "", keyEncoder: lmdbKeys(Point) });
export const keys = [
  lmdbKeys(Point),
  levelKeys(Point),
  etcdKeys(Point),
  redisKeys(Point),
  indexeddbKeys(Point),
] as const;
export const ranges = [lmdbRange(whole), levelRange(OrdersByCoupon, whole), etcdRange(whole)] as const;
export const adapters = { lmdbKeys, lmdbRange, levelKeys, levelRange, etcdKeys, redisKeys, indexeddbKeys };
