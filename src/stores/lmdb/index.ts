export type { Target, View } from "../../runtime/types.js";
export type { ByteSlice, StartViews } from "../../tables/store/bytes.js";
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
export {
  type Admitted,
  type LmdbCodec,
  type LmdbDatabase,
  type LmdbForward,
  type LmdbKeys,
  type LmdbReversedTooLate,
  lmdbKeys,
} from "./keys.js";
export {
  type LmdbIndex,
  type LmdbIndexCodec,
  type LmdbOpenOptions,
  type LmdbScan,
  type LmdbScans,
  lmdbOpen,
} from "./open.js";
export { type LmdbBounds, type LmdbByteRange, lmdbRange } from "./ranges.js";
export { lmdbStore } from "./store.js";
