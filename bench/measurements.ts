import { bulk, scaling } from "./bulk.js";
import { dexie } from "./dexie.js";
import { editor } from "./editor.js";
import { etcd } from "./etcd.js";
import { lmdb, lmdbBulk } from "./lmdb.js";
import { allocation, large } from "./memory.js";
import { postgres } from "./postgres.js";
import { rowCodec } from "./row-codec.js";
import { rowMemory } from "./row-memory.js";
import { rows, rowsOnSqlite, rowsWithCovering, rowsWithoutPeers } from "./rows.js";
import { floor, mixed, queries, sharing, symmetry, workload } from "./speed.js";

/** Each runs in a process of its own, so that no other has shaped the engine's view of any contender. */
export const MEASUREMENTS = {
  workload,
  floor,
  queries,
  mixed,
  sharing,
  symmetry,
  allocation,
  large,
  lmdb,
  lmdbBulk,
  bulk,
  scaling,
  rows,
  rowsOnSqlite,
  rowsWithCovering,
  rowsWithoutPeers,
  dexie,
  rowCodec,
  rowMemory,
  postgres,
  etcd,
  editor,
};
