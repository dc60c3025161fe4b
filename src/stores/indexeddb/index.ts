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

export { type IndexeddbCodec, type IndexeddbKeys, indexeddbKeys, indexeddbRange } from "./keys.js";
export { type IndexeddbStoreOptions, indexeddbStore } from "./store.js";
