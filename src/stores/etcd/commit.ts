// A commit as a transaction of etcd's, which takes effect once although it may be sent several times.
import { sameBytes } from "../../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreWrites } from "../../tables/store/contract.js";
import { errorSays, messageOf } from "../../tables/store/errors.js";
import { type Cluster, type EtcdComparison, type EtcdEntry, type EtcdOperation, inNamespace, send } from "./cluster.js";

/** In milliseconds. */
const RECENT_REPLY = 100;

function isGuess({ version, gapEnd }: StoreRead): boolean {
  return version === undefined && !gapEnd;
}

export async function commitOn(
  cluster: Cluster,
  reads: readonly StoreRead[],
  writes: StoreWrites,
): Promise<CommitOutcome> {
  const tooLarge = limitPassed(cluster, reads, writes);
  if (tooLarge) return { tooLarge };
  // A receipt is looked for in all revisions since the last known one, so that has to be recent. Guesses bring none.
  const isBehind = Math.abs(Date.now() - cluster.repliedAt) > RECENT_REPLY;
  if (isBehind && writes.length > 0 && reads.length > 0 && reads.every(isGuess))
    await entryAt(cluster, inNamespace(cluster, Uint8Array.of(0)));
  try {
    return await (writes.length > 0 ? commitOnce(cluster, reads, writes) : checkReads(cluster, reads));
  } catch (error) {
    // The server's limits are lower than those that this store was given.
    if (errorSays(error, /too many operations|request is too large|message larger than max/))
      return { tooLarge: messageOf(error) };
    if (writes.length > 0 && !(error instanceof Refusal)) return { unknown: error };
    if (errorSays(error, /has been compacted/)) return "conflict";
    throw error instanceof Refusal ? error.reason : error;
  }
}

/** The only copy of a commit was turned away, so nothing has been written. */
class Refusal extends Error {
  declare readonly reason: unknown;

  constructor(reason: unknown) {
    super(messageOf(reason));
    this.reason = reason;
  }
}

/** A random text that a commit leaves under one of 256 keys. */
interface Receipt {
  readonly key: Buffer;
  readonly text: Buffer;
  /** A revision from before the commit was first sent. */
  readonly sentAfter: bigint;
}

/**
 * A commit that is sent twice would look like a conflict with itself, so it leaves a receipt. It takes effect only if
 * nothing has been written under the receipt's key since it was first sent, and it writes there even where it fails.
 * That makes every later copy of it fail.
 */
async function commitOnce(cluster: Cluster, reads: readonly StoreRead[], writes: StoreWrites): Promise<CommitOutcome> {
  const key = inNamespace(cluster, Uint8Array.of(0xff, 0xff, Math.random() * 256));
  const receipt: Receipt = { key, text: Buffer.from(`${Math.random()}${Math.random()}`), sentAfter: cluster.revision };
  const compare = comparisonsOf(cluster, reads);
  // Without a read, nothing says that the revision is a recent one.
  if (reads.length > 0) compare.push({ key, target: "Mod", result: "Less", mod_revision: `${receipt.sentAfter + 1n}` });
  const success = [...operationsOf(cluster, writes), { request_put: { key, value: receipt.text } }];
  const failure = [{ request_put: { key, value: Buffer.alloc(0), prev_kv: true } }];
  let copies = 0;
  try {
    const reply = await send(cluster, () => {
      copies++;
      return cluster.client.kv.txn({ compare, success, failure });
    });
    if (reply.succeeded) return "committed";
    return (await isInHistory(cluster, receipt, reply.responses[0]!.response_put.prev_kv)) ? "committed" : "conflict";
  } catch (error) {
    if (errorSays(error, /space exceeded/)) return commitAtQuota(cluster, reads, writes, receipt);
    // The history of the receipt's key is gone, but a key that the commit would have changed may still tell.
    if (errorSays(error, /has been compacted/) && (await isUntouched(cluster, reads, writes))) return "conflict";
    throw copies === 1 && errorSays(error, REFUSALS) ? new Refusal(error) : error;
  }
}

const REFUSALS = /PERMISSION_DENIED|UNAUTHENTICATED|permission denied|authentication failed|user name is empty/;

/** Looks for a receipt among the values that its key has had since the commit was sent, from `latest` back. */
async function isInHistory(cluster: Cluster, receipt: Receipt, latest: EtcdEntry | null | undefined): Promise<boolean> {
  for (let entry = latest; entry && BigInt(entry.mod_revision) > receipt.sentAfter; ) {
    if (entry.value.equals(receipt.text)) return true;
    entry = await entryAt(cluster, receipt.key, `${BigInt(entry.mod_revision) - 1n}`);
  }
  return false;
}

/** Revision 0 is the latest. */
async function entryAt(cluster: Cluster, key: Buffer, revision = "0"): Promise<EtcdEntry | undefined> {
  return (await send(cluster, () => cluster.client.kv.range({ key, revision }))).kvs[0];
}

/** Whether a stored key that the commit reads and writes is still as it was read. If so, it has not taken effect. */
async function isUntouched(cluster: Cluster, reads: readonly StoreRead[], writes: StoreWrites): Promise<boolean> {
  for (const { key } of writes) {
    const read = reads.find((other) => other.value && sameBytes(other.key, key));
    if (!read || isGuess(read)) continue;
    if ((await entryAt(cluster, inNamespace(cluster, key)))?.mod_revision === read.version) return true;
  }
  return false;
}

/** At its quota etcd takes no put, and so no receipt. Deleting is how to make room, so that goes on without one. */
async function commitAtQuota(
  cluster: Cluster,
  reads: readonly StoreRead[],
  writes: StoreWrites,
  receipt: Receipt,
): Promise<CommitOutcome> {
  // The very request that passes the quota may be carried out, and still answered with this error.
  if (await isInHistory(cluster, receipt, await entryAt(cluster, receipt.key))) return "committed";
  if (Array.from(writes).some(({ value }) => value))
    return { tooLarge: "etcd has reached its quota: compact and defragment it, and then disarm its alarm" };
  const request = { compare: comparisonsOf(cluster, reads), success: operationsOf(cluster, writes) };
  if ((await send(cluster, () => cluster.client.kv.txn(request))).succeeded) return "committed";
  if (await isUntouched(cluster, reads, writes)) return "conflict";
  return { unknown: new Error("etcd is at its quota, and so keeps no receipt of who deleted these rows") };
}

function operationsOf(cluster: Cluster, writes: StoreWrites): EtcdOperation[] {
  return Array.from(writes, ({ key, value }) =>
    value
      ? { request_put: { key: inNamespace(cluster, key), value: Buffer.from(value) } }
      : { request_delete_range: { key: inNamespace(cluster, key) } },
  );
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
      request_range: { ...keysOf(cluster, read), revision: header.revision, keys_only: !isGuess(read), limit: 1 },
    }));
    const { responses } = await send(cluster, () => client.kv.txn({ success: ranges }));
    const isChanged = (read: StoreRead, at: number): boolean => {
      const [entry] = responses[at]!.response_range.kvs;
      return isGuess(read)
        ? !sameBytes(entry?.value, read.value)
        : (entry?.mod_revision ?? "0") !== (read.version ?? "0");
    };
    if (piece.some(isChanged)) return "conflict";
  }
  return "committed";
}

function keysOf(cluster: Cluster, { key, gapEnd }: StoreRead): { key: Buffer; range_end?: Buffer } {
  return { key: inNamespace(cluster, key), ...(gapEnd && { range_end: inNamespace(cluster, gapEnd) }) };
}

/** A gap has no version, nor has a guess. A comparison with 0 holds only if there is no key. */
function comparisonsOf(cluster: Cluster, reads: readonly StoreRead[]): EtcdComparison[] {
  return reads.map((read) => ({
    ...keysOf(cluster, read),
    result: "Equal",
    ...(isGuess(read) && read.value
      ? { target: "Value", value: Buffer.from(read.value) }
      : { target: "Mod", mod_revision: (read.version ?? "0") as string }),
  }));
}

/** The limit that a commit would pass with its receipt, if there is one. */
export function limitPassed(cluster: Cluster, reads: readonly StoreRead[], writes: StoreWrites): string | undefined {
  const { client, maxTxnOps, maxRequestBytes } = cluster;
  if (writes.length === 0) return undefined;
  const operations = Math.max(reads.length, writes.length) + 1;
  if (operations > maxTxnOps) return `the commit has ${operations} operations, and etcd takes ${maxTxnOps}`;
  const overhead = client.prefix.length + 24;
  let size = 3 * overhead + 100;
  for (const { key, gapEnd } of reads) size += overhead + key.length + (gapEnd ? overhead + gapEnd.length : 0);
  for (const { value } of reads.filter(isGuess)) size += value?.length ?? 0;
  for (const { key, value } of writes) size += overhead + key.length + (value?.length ?? 0);
  return size > maxRequestBytes ? `the commit has about ${size} bytes, and etcd takes ${maxRequestBytes}` : undefined;
}
