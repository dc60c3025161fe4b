import { plainBytes } from "../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreWrites, TableStore } from "../tables/store/contract.js";
import { rangePast } from "../tables/store/ranges.js";
import { pause } from "../tables/store/timers.js";

export type { Bytes } from "../runtime/types.js";
export type {
  CommitOutcome,
  KeyVisitor,
  PackedBytes,
  PackedWrites,
  StoreGet,
  StoreRead,
  StoreScan,
  StoreScanner,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../tables/store/contract.js";
export type { ByteRange } from "../tables/store/ranges.js";
export type { Timers } from "../tables/store/timers.js";

/** What this adapter needs of a generated codec. */
export interface EtcdCodec<Key, Columns> {
  encode(key: Key): Uint8Array;
  decode(bytes: Uint8Array): Key;
  prefix?: (columns: Columns) => Uint8Array;
}

export interface EtcdKeys<Key, Columns = never> {
  encode(key: Key): Buffer;
  decode(stored: Uint8Array): Key;
  /** The bytes of the leading columns, for `watch().prefix(...)`. */
  prefix(columns: Columns): Buffer;
}

/** `stm()` tells keys apart by `toString()`. As UTF-8, unlike binary keys read alike, so a key gives its hex instead. */
function asEtcdKey(bytes: Uint8Array): Buffer {
  const key = Buffer.from(bytes);
  const asText = (encoding: BufferEncoding = "hex", start?: number, end?: number): string =>
    Buffer.prototype.toString.call(key, encoding, start, end);
  return Object.defineProperty(key, "toString", { value: asText });
}

/** Converts between a codec's keys and etcd's. Read with `exec()` or `keyBuffers()`: as strings, keys collide. */
export function etcdKeys<Key, Columns = never>(codec: EtcdCodec<Key, Columns>): EtcdKeys<Key, Columns> {
  return {
    encode: (key) => asEtcdKey(codec.encode(key)),
    decode: codec.decode,
    prefix: (columns) => Buffer.from(codec.prefix!(columns)),
  };
}

/** The argument of `inRange`. A range's `lt` is never empty nor a lone `00`, which etcd reads in ways of its own. */
export function etcdRange(range: { gte: Uint8Array; lt: Uint8Array }): { start: Buffer; end: Buffer } {
  return { start: Buffer.from(range.gte), end: Buffer.from(range.lt) };
}

export interface EtcdEntry {
  key: Buffer;
  value: Buffer;
  mod_revision: string;
}

export interface EtcdRangeRequest {
  key: Buffer;
  range_end?: Buffer;
  limit?: number;
  revision?: string;
  sort_order?: "Descend";
  count_only?: boolean;
  keys_only?: boolean;
}

export interface EtcdComparison {
  key: Buffer;
  range_end?: Buffer;
  target: "Mod";
  result: "Equal" | "Less";
  mod_revision: string;
}

export type EtcdOperation =
  | { request_range: EtcdRangeRequest }
  | { request_put: { key: Buffer; value: Buffer; prev_kv?: boolean } }
  | { request_delete_range: { key: Buffer } };

export interface EtcdReply {
  header: { revision: string };
}

export interface EtcdRangeReply extends EtcdReply {
  kvs: EtcdEntry[];
  count: string;
}

export interface EtcdTransactionReply extends EtcdReply {
  succeeded: boolean;
  responses: { response_range: EtcdRangeReply; response_put: { prev_kv: EtcdEntry | null } }[];
}

/** What `etcdStore` needs of an `Etcd3` client, or of one of its namespaces. */
export interface EtcdClient {
  readonly prefix: Buffer;
  readonly kv: {
    range(request: EtcdRangeRequest): Promise<EtcdRangeReply>;
    txn(request: {
      compare?: EtcdComparison[];
      success: EtcdOperation[];
      failure?: EtcdOperation[];
    }): Promise<EtcdTransactionReply>;
  };
}

/** The server's flags of these names, where they are not the defaults. */
export interface EtcdLimits {
  maxTxnOps?: number | undefined;
  maxRequestBytes?: number | undefined;
}

interface Cluster {
  readonly client: EtcdClient;
  readonly maxTxnOps: number;
  readonly maxRequestBytes: number;
  /** The highest revision that a reply has named. Whatever is sent from now on takes effect after it. */
  revision: bigint;
  /** How many values a reply is likely to hold. */
  readSize: number;
}

/** In milliseconds. Together they outlast an election, and the five seconds for which the client shuns a member. */
const RESEND_PAUSES = [50, 100, 200, 400, 800, 1600, 3200, 6400];

/** Half of the reply that the client accepts by default. */
const REPLY_BYTES = 2 * 2 ** 20;

function says(error: unknown, words: RegExp): boolean {
  return error instanceof Error && words.test(error.message);
}

/** Sends a request that is safe to repeat, and sends it again while the cluster cannot be reached. */
async function send<Reply extends EtcdReply>(cluster: Cluster, request: () => Promise<Reply>): Promise<Reply> {
  for (let count = 0; ; count++) {
    try {
      const reply = await request();
      if (BigInt(reply.header.revision) > cluster.revision) cluster.revision = BigInt(reply.header.revision);
      return reply;
    } catch (error) {
      const mayPass = says(error, /UNAVAILABLE|DEADLINE_EXCEEDED|CANCELLED|INTERNAL|circuit breaker/);
      if (!mayPass || count === RESEND_PAUSES.length) throw error;
      await pause(RESEND_PAUSES[count]!);
    }
  }
}

function inNamespace({ client }: Cluster, key: Uint8Array): Buffer {
  return Buffer.concat([client.prefix, key]);
}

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
      if (most === 1 || !says(error, /message larger than max/)) throw error;
      cluster.readSize = 1;
    }
  }
  return done;
}

/**
 * A commit may be sent twice, and would then look like a conflict with itself. So it leaves a receipt, a random text
 * under one of 256 keys. It takes effect only if nothing has been written there since it was first sent, and it writes
 * there even where it fails. That makes every later copy of it fail.
 */
async function commitOnce(cluster: Cluster, reads: readonly StoreRead[], writes: StoreWrites): Promise<CommitOutcome> {
  const key = inNamespace(cluster, Uint8Array.of(0xff, 0xff, Math.random() * 256));
  const receipt = Buffer.from(`${Math.random()}${Math.random()}`);
  const sentAfter = cluster.revision;
  const compare = comparisonsOf(cluster, reads);
  // Without a read, nothing says that the revision is a recent one.
  if (reads.length > 0) compare.push({ key, target: "Mod", result: "Less", mod_revision: `${sentAfter + 1n}` });
  const success = Array.from(
    writes,
    ({ key, value }): EtcdOperation =>
      value
        ? { request_put: { key: inNamespace(cluster, key), value: Buffer.from(value) } }
        : { request_delete_range: { key: inNamespace(cluster, key) } },
  );
  success.push({ request_put: { key, value: receipt } });
  const failure = [{ request_put: { key, value: Buffer.alloc(0), prev_kv: true } }];
  const reply = await send(cluster, () => cluster.client.kv.txn({ compare, success, failure }));
  if (reply.succeeded) return "committed";
  let earlier: EtcdEntry | null | undefined = reply.responses[0]!.response_put.prev_kv;
  while (earlier && BigInt(earlier.mod_revision) > sentAfter) {
    if (earlier.value.equals(receipt)) return "committed";
    const revision: string = `${BigInt(earlier.mod_revision) - 1n}`;
    [earlier] = (await send(cluster, () => cluster.client.kv.range({ key, revision }))).kvs;
  }
  return "conflict";
}

/** Has no limit on the count of reads: those past one request's are looked at as they were at its revision. */
async function checkReads(cluster: Cluster, reads: readonly StoreRead[]): Promise<CommitOutcome> {
  const { client, maxTxnOps } = cluster;
  const compare = comparisonsOf(cluster, reads.slice(0, maxTxnOps - 1));
  // A member answers bare comparisons by itself, even if it is behind. A read among them makes it ask the leader.
  const success = [{ request_range: { key: inNamespace(cluster, Uint8Array.of(0)), count_only: true } }];
  const { succeeded, header } = await send(cluster, () => client.kv.txn({ compare, success }));
  if (!succeeded) return "conflict";
  for (let start = compare.length; start < reads.length; start += maxTxnOps) {
    const piece = reads.slice(start, start + maxTxnOps);
    const ranges = piece.map((read) => ({
      request_range: { ...keysOf(cluster, read), revision: header.revision, keys_only: true, limit: 1 },
    }));
    const { responses } = await send(cluster, () => client.kv.txn({ success: ranges }));
    const isChanged = ({ version = "0" }: StoreRead, at: number): boolean =>
      (responses[at]!.response_range.kvs[0]?.mod_revision ?? "0") !== version;
    if (piece.some(isChanged)) return "conflict";
  }
  return "committed";
}

function keysOf(cluster: Cluster, { key, gapEnd }: StoreRead): { key: Buffer; range_end?: Buffer } {
  return { key: inNamespace(cluster, key), ...(gapEnd && { range_end: inNamespace(cluster, gapEnd) }) };
}

/** A gap has no version. Its comparison with 0 holds only if there is no key in it. */
function comparisonsOf(cluster: Cluster, reads: readonly StoreRead[]): EtcdComparison[] {
  return reads.map((read) => ({
    ...keysOf(cluster, read),
    target: "Mod",
    result: "Equal",
    mod_revision: read.gapEnd ? "0" : (read.version as string),
  }));
}

/** The limit that a commit would pass with its receipt, if there is one. */
function limitPassed(cluster: Cluster, reads: readonly StoreRead[], writes: StoreWrites): string | undefined {
  const { client, maxTxnOps, maxRequestBytes } = cluster;
  if (writes.length === 0) return undefined;
  const operations = Math.max(reads.length, writes.length) + 1;
  if (operations > maxTxnOps) return `the commit has ${operations} operations, and etcd takes ${maxTxnOps}`;
  const overhead = client.prefix.length + 24;
  let size = 3 * overhead + 100;
  for (const { key, gapEnd } of reads) size += overhead + key.length + (gapEnd ? overhead + gapEnd.length : 0);
  for (const { key, value } of writes) size += overhead + key.length + (value?.length ?? 0);
  return size > maxRequestBytes ? `the commit has about ${size} bytes, and etcd takes ${maxRequestBytes}` : undefined;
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
  const cluster: Cluster = { client, maxTxnOps, maxRequestBytes, revision: 0n, readSize: 1000 };
  const readRange = (gte: Uint8Array, lt: Uint8Array, more: Partial<EtcdRangeRequest>): Promise<EtcdRangeReply> =>
    send(cluster, () =>
      client.kv.range({ key: inNamespace(cluster, gte), range_end: inNamespace(cluster, lt), ...more }),
    );
  return {
    batchSize: Math.ceil(maxTxnOps / 2),
    checksGaps: true,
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
    async commit(reads, writes) {
      const tooLarge = limitPassed(cluster, reads, writes);
      if (tooLarge) return { tooLarge };
      try {
        return await (writes.length > 0 ? commitOnce(cluster, reads, writes) : checkReads(cluster, reads));
      } catch (error) {
        // The server's limits are lower than those that this store was given.
        if (says(error, /too many operations|request is too large|message larger than max/))
          return { tooLarge: (error as Error).message };
        if (writes.length === 0) throw error;
        return { unknown: error };
      }
    },
  };
}
