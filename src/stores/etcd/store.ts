// etcd as a store for tables.
import { plainBytes } from "../../tables/store/bytes.js";
import type { StoreRead, TableStore } from "../../tables/store/contract.js";
import { errorSays } from "../../tables/store/errors.js";
import { rangePast } from "../../tables/store/ranges.js";
import {
  type Cluster,
  type EtcdClient,
  type EtcdEntry,
  type EtcdRangeReply,
  type EtcdRangeRequest,
  inNamespace,
  send,
} from "./cluster.js";
import { commitOn, limitPassed } from "./commit.js";

/** The server's flags of these names, where they are not the defaults. */
export interface EtcdLimits {
  maxTxnOps?: number | undefined;
  maxRequestBytes?: number | undefined;
}

/** Half of the reply that the client accepts by default. */
const REPLY_BYTES = 2 * 2 ** 20;

function readOf(key: Uint8Array, entry: EtcdEntry | undefined): StoreRead {
  return { key, value: entry && plainBytes(entry.value), version: entry?.mod_revision ?? "0" };
}

/** Reads up to `wanted` keys, in as many pieces as keep each reply within what the client accepts. */
async function readInPieces(
  cluster: Cluster,
  wanted: number,
  readPiece: (done: StoreRead[], most: number) => Promise<{ reads: StoreRead[]; isLast: boolean }>,
): Promise<StoreRead[]> {
  const done: StoreRead[] = [];
  while (done.length < wanted) {
    const most = Math.min(cluster.readSize, wanted - done.length);
    try {
      const { reads, isLast } = await readPiece(done, most);
      const largest = reads.reduce((size, { key, value }) => Math.max(size, key.length + (value?.length ?? 0)), 0);
      // It grows slowly, since small entries and large rows are read in turn.
      cluster.readSize = Math.max(1, Math.min(Math.floor(REPLY_BYTES / largest), cluster.readSize + 1, 1000));
      done.push(...reads);
      if (isLast) break;
    } catch (error) {
      if (most === 1 || !errorSays(error, /message larger than max/)) throw error;
      cluster.readSize = 1;
    }
  }
  return done;
}

/** A store for `openTables`. Give it a namespace where the cluster holds other keys too. */
export function etcdStore(client: EtcdClient, limits: EtcdLimits = {}): TableStore {
  const { maxTxnOps = 128, maxRequestBytes = 1.5 * 2 ** 20, ...others } = limits;
  if (
    ![maxTxnOps, maxRequestBytes].every((limit) => Number.isInteger(limit) && limit > 1) ||
    Object.keys(others).length > 0
  ) {
    throw new TypeError("etcdStore: expected { maxTxnOps, maxRequestBytes } as the limits, each a whole number from 2");
  }
  const cluster: Cluster = { client, maxTxnOps, maxRequestBytes, revision: 0n, repliedAt: 0, readSize: 1000 };
  const readRange = (gte: Uint8Array, lt: Uint8Array, more: Partial<EtcdRangeRequest>): Promise<EtcdRangeReply> =>
    send(cluster, () =>
      client.kv.range({ key: inNamespace(cluster, gte), range_end: inNamespace(cluster, lt), ...more }),
    );
  return {
    batchSize: Math.ceil(maxTxnOps / 2),
    checksGaps: true,
    checksGuesses: true,
    limitPassed: (reads, writes) => limitPassed(cluster, reads, writes),
    get: (keys) =>
      readInPieces(cluster, keys.length, async (done, most) => {
        const piece = keys.slice(done.length, done.length + Math.min(most, maxTxnOps));
        const success = piece.map((key) => ({ request_range: { key: inNamespace(cluster, key) } }));
        const { responses } = await send(cluster, () => client.kv.txn({ success }));
        return { reads: piece.map((key, at) => readOf(key, responses[at]!.response_range.kvs[0])), isLast: false };
      }),
    scan: (range) =>
      readInPieces(cluster, range.limit, async (done, limit) => {
        const { gte, lt } = done.length > 0 ? rangePast(range, done[done.length - 1]!.key, range.reverse) : range;
        const { kvs } = await readRange(gte, lt, range.reverse ? { limit, sort_order: "Descend" } : { limit });
        const reads = kvs.map((entry) => readOf(plainBytes(entry.key.subarray(client.prefix.length)), entry));
        return { reads, isLast: reads.length < limit };
      }),
    count: async ({ gte, lt }) => Number((await readRange(gte, lt, { count_only: true })).count),
    commit: (reads, writes) => commitOn(cluster, reads, writes),
  };
}
