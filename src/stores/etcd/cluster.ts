// What tables need of etcd's client, and how they send requests through it.
import { errorSays, messageOf, TableError } from "../../tables/store/errors.js";
import { hostTimers, pause } from "../../tables/store/timers.js";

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
  target: "Mod" | "Value";
  result: "Equal" | "Less";
  mod_revision?: string;
  value?: Buffer;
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

export interface Cluster {
  readonly client: EtcdClient;
  readonly maxTxnOps: number;
  readonly maxRequestBytes: number;
  /** The highest revision that a reply has named. Whatever is sent from now on takes effect after it. */
  revision: bigint;
  /** When the last reply came, by `Date.now`. */
  repliedAt: number;
  /** How many values a reply is likely to hold. */
  readSize: number;
}

/** In milliseconds. It outlasts an election, and the five seconds for which the client shuns a member. */
const ANSWER_PATIENCE = 13_000;

/**
 * Sends a request that is safe to repeat, and sends it again while the cluster cannot be reached. The client has retries
 * of its own and waits for ever on a silent member, so the patience is kept by a timer here.
 */
export async function send<Reply extends EtcdReply>(cluster: Cluster, request: () => Promise<Reply>): Promise<Reply> {
  let cause: unknown;
  let timer: unknown;
  const timeUp = new Promise<never>((_, reject) => {
    timer = hostTimers().setTimeout(() => {
      const problem = `the cluster gave no answer in ${ANSWER_PATIENCE / 1000} seconds${cause ? `: ${messageOf(cause)}` : ""}`;
      reject(new TableError("unavailable", problem, { store: "etcdStore", cause }));
    }, ANSWER_PATIENCE);
  });
  try {
    for (let wait = 50; ; wait = Math.min(2 * wait, 1000)) {
      try {
        const reply = await Promise.race([request(), timeUp]);
        if (BigInt(reply.header.revision) > cluster.revision) cluster.revision = BigInt(reply.header.revision);
        cluster.repliedAt = Date.now();
        return reply;
      } catch (error) {
        const mayPass = errorSays(error, /UNAVAILABLE|DEADLINE_EXCEEDED|CANCELLED|INTERNAL|circuit breaker/);
        if (error instanceof TableError || !mayPass) throw error;
        cause = error;
      }
      await Promise.race([pause(wait), timeUp]);
    }
  } finally {
    hostTimers().clearTimeout(timer);
  }
}

export function inNamespace({ client }: Cluster, key: Uint8Array): Buffer {
  return Buffer.concat([client.prefix, key]);
}
