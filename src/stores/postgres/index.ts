export type {
  CommitOutcome,
  StoreRead,
  StoreScan,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../../tables/store/contract.js";
export type { SqlStoreOptions } from "../../tables/store/sql.js";
export type { PGliteDatabase, PostgresConnection, PostgresPool, PostgresQueries } from "./client.js";
export { type PostgresStoreOptions, postgresStore } from "./store.js";
