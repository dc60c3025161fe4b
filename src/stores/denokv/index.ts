export type { KeyErrorCode } from "../../runtime/errors.js";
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
export { type DenokvCodec, type DenokvKey, type DenokvKeys, denokvKeys, denokvRange } from "./keys.js";
export type { DenokvAtomic, DenokvDatabase, DenokvEntry } from "./read.js";
export { denokvStore } from "./store.js";
