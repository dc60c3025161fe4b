export type { Bytes } from "../../runtime/types.js";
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
} from "../../tables/store/contract.js";
export type { ByteRange } from "../../tables/store/ranges.js";
export type { Timers } from "../../tables/store/timers.js";
export type {
  EtcdClient,
  EtcdComparison,
  EtcdEntry,
  EtcdOperation,
  EtcdRangeReply,
  EtcdRangeRequest,
  EtcdReply,
  EtcdTransactionReply,
} from "./cluster.js";
export { type EtcdCodec, type EtcdKeys, etcdKeys, etcdRange } from "./keys.js";
export { type EtcdLimits, etcdStore } from "./store.js";
