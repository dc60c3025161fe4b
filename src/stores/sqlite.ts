import { bytesAsText, NO_BYTES, plainBytes, sameBytes } from "../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreScan, StoreWrites, TableStore } from "../tables/store/contract.js";
import { errorSays } from "../tables/store/errors.js";
import { whenUnlocked } from "../tables/store/locked.js";
import { unpackedPairs } from "../tables/store/packed-pairs.js";
import { snapshotByRevision, withShortcuts } from "../tables/store/shortcuts.js";
import { spansToCount } from "../tables/store/spans.js";
import { quotedName, requireOwnTable, type SqlStoreOptions, tableNameIn } from "../tables/store/sql.js";

export type {
  CommitOutcome,
  StoreRead,
  StoreScan,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../tables/store/contract.js";
export type { SqlStoreOptions } from "../tables/store/sql.js";

export type SqliteParameter = Uint8Array | number | string;

export interface SqliteStatement {
  all(...parameters: SqliteParameter[]): unknown[];
  run(...parameters: SqliteParameter[]): unknown;
}

/** What `sqliteStore` needs of a database of better-sqlite3, `node:sqlite` or `bun:sqlite`. */
export interface SqliteDatabase {
  prepare(sql: string): SqliteStatement;
  exec(sql: string): unknown;
}

/** What `durableObjectStore` needs of `state.storage`. */
export interface DurableSqlStorage {
  readonly sql: { exec(sql: string, ...parameters: SqliteParameter[]): { toArray(): unknown[] } };
  transactionSync<Result>(work: () => Result): Result;
}

/** What differs between the drivers. */
interface Driver {
  readonly mostParameters: number;
  select(sql: string, parameters: SqliteParameter[]): unknown[];
  run(sql: string, parameters: SqliteParameter[]): void;
  /** Runs `work` in a transaction. With `writes`, that has the write lock from its start. */
  atomically(writes: boolean, work: () => CommitOutcome): CommitOutcome;
}

/** A row's values in the order of its columns. A driver's options decide whether it is an array or an object. */
function cellsOf(row: unknown): unknown[] {
  return Array.isArray(row) ? row : Object.values(Object(row));
}

function unreadableCell(expected: string): Error {
  return new Error(
    `sqliteStore: the database gave something else where ${expected} was selected. Pass one that does not rewrite results`,
  );
}

function bytesOf(blob: unknown): Uint8Array {
  if (blob === null) return NO_BYTES;
  if (ArrayBuffer.isView(blob)) return plainBytes(blob as Uint8Array);
  // `instanceof` would miss the buffers of another realm.
  if (Object.prototype.toString.call(blob) === "[object ArrayBuffer]") return new Uint8Array(blob as ArrayBuffer);
  throw unreadableCell("a blob");
}

function pairIn(row: unknown): { key: Uint8Array; value: Uint8Array } {
  const cells = cellsOf(row);
  return { key: bytesOf(cells[0]), value: bytesOf(cells[1]) };
}

/** A pair of up to so many bytes is small, and up to so many of those fit into one text on any driver. */
const SMALL_PAIR = 512;
const MOST_PACKED = 1024;

/** A pair as its key and its value in hex, each followed by a comma. One that is not small is just "!". */
const PACKED_PAIR = `CASE WHEN length(key) + length(value) <= ${SMALL_PAIR} THEN hex(key) || ',' || hex(value) || ',' ELSE '!' END`;

/** One table of keys and values. */
class PairTable {
  private readonly driver: Driver;
  private readonly name: string;
  private readonly quoted: string;
  private exists = false;

  constructor(driver: Driver, name: string) {
    this.driver = driver;
    this.name = name;
    this.quoted = quotedName(name);
  }

  /** The table is made on first use, since the database may be locked at first. */
  use<Result>(work: () => Result): Result | Promise<Result> {
    return whenUnlocked(() => {
      if (!this.exists) this.create();
      return work();
    });
  }

  get(keys: readonly Uint8Array[]): StoreRead[] {
    const values = new Map<string, Uint8Array>();
    for (const [list, parameters] of this.inStatements(keys, "?")) {
      for (const { key, value } of this.pairs(`key IN (${list})`, parameters, parameters.length))
        values.set(bytesAsText(key), value!);
    }
    return keys.map((key) => ({ key, value: values.get(bytesAsText(key)) }));
  }

  scan({ gte, lt, reverse, limit }: StoreScan): StoreRead[] {
    // With a bare `LIMIT ?`, SQLite would compile the statement again for each call.
    const condition = `key >= coalesce(?, x'') AND key < ? ORDER BY ${reverse ? "key DESC" : "key"} LIMIT +?`;
    return this.pairs(condition, [gte, lt, Math.min(limit, 2 ** 31 - 1)], limit);
  }

  count(gte: Uint8Array, lt: Uint8Array): number {
    const sql = `SELECT count(*) AS count FROM ${this.quoted} WHERE key >= coalesce(?, x'') AND key < ?`;
    const [count] = cellsOf(this.driver.select(sql, [gte, lt])[0]);
    if (typeof count !== "number" && typeof count !== "bigint") throw unreadableCell("a count");
    return Number(count);
  }

  commit(reads: readonly StoreRead[], writes: StoreWrites): CommitOutcome {
    try {
      return this.driver.atomically(writes.length > 0, () => {
        if (!this.allHold(reads)) return "conflict";
        this.write(writes);
        return "committed";
      });
    } catch (error) {
      if (errorSays(error, /disk is full|too big/)) return { tooLarge: (error as Error).message };
      throw error;
    }
  }

  /** A driver takes longer to make a small blob than SQLite to find it. So small pairs come as one text. */
  private pairs(condition: string, parameters: SqliteParameter[], most: number): StoreRead[] {
    const source = `FROM ${this.quoted} WHERE ${condition}`;
    if (most <= MOST_PACKED) {
      const sql = `SELECT 'x' || coalesce(group_concat(pair, ''), '') AS pairs FROM (SELECT ${PACKED_PAIR} AS pair ${source})`;
      const [text] = cellsOf(this.driver.select(sql, parameters)[0]);
      const pairs = typeof text === "string" && text.includes("!") ? null : unpackedPairs(text);
      if (pairs === undefined) throw unreadableCell("a text");
      if (pairs) return pairs;
    }
    return this.driver.select(`SELECT key, value ${source}`, parameters).map(pairIn);
  }

  private create(): void {
    const { driver, quoted } = this;
    const listing = "SELECT name || ' ' || type AS text FROM pragma_table_info(?) ORDER BY cid";
    const columns = (): string[] => driver.select(listing, [this.name]).map((row) => String(cellsOf(row)[0]));
    if (columns().length === 0) {
      // In a transaction of its own, so that no rollback of the user's can take it away again.
      const outcome = driver.atomically(true, () => {
        // Not WITHOUT ROWID, which keeps values in the tree of keys. One large row would then slow all that lie near it.
        driver.run(`CREATE TABLE IF NOT EXISTS ${quoted} (key BLOB PRIMARY KEY NOT NULL, value BLOB NOT NULL)`, []);
        return "committed";
      });
      if (typeof outcome === "object" && "unknown" in outcome) throw outcome.unknown;
    }
    requireOwnTable(this.name, columns(), "blob");
    this.exists = true;
  }

  private allHold(reads: readonly StoreRead[]): boolean {
    const keyReads = reads.filter(({ gapEnd }) => !gapEnd);
    const present = this.get(keyReads.map(({ key }) => key));
    const spans = spansToCount(reads);
    if (!spans || keyReads.some(({ value }, at) => !sameBytes(value, present[at]!.value))) return false;
    const counted = `SELECT count(*) FROM ${this.quoted} WHERE key >= coalesce(column1, x'') AND key < column2`;
    return this.inStatements(
      spans.flatMap(({ gte, lt, found }) => [gte, lt, found.length]),
      "(?, ?, ?)",
    ).every(
      ([list, parameters]) =>
        this.driver.select(`SELECT 1 FROM (VALUES ${list}) WHERE column3 <> (${counted})`, parameters).length === 0,
    );
  }

  private write(writes: StoreWrites): void {
    const removed: Uint8Array[] = [];
    const stored: Uint8Array[] = [];
    for (const { key, value } of writes) {
      if (value) stored.push(key, value);
      else removed.push(key);
    }
    for (const [list, parameters] of this.inStatements(removed, "?"))
      this.driver.run(`DELETE FROM ${this.quoted} WHERE key IN (${list})`, parameters);
    // Node 22 binds an empty blob as NULL.
    for (const [list, parameters] of this.inStatements(stored, "(?, coalesce(?, x''))"))
      this.driver.run(
        `INSERT INTO ${this.quoted} VALUES ${list} ON CONFLICT (key) DO UPDATE SET value = excluded.value`,
        parameters,
      );
  }

  /**
   * Divides the parameters among statements, and gives for each its list of `item`s and its parameters. Each list has a
   * power of two of them, so that a few prepared statements serve every size.
   */
  private inStatements(parameters: readonly SqliteParameter[], item: string): [string, SqliteParameter[]][] {
    const width = item.split("?").length - 1;
    const statements: [string, SqliteParameter[]][] = [];
    for (let at = 0; at < parameters.length; ) {
      const fitting = Math.floor(Math.min(parameters.length - at, this.driver.mostParameters) / width);
      const count = 2 ** (31 - Math.clz32(fitting));
      statements.push([item + `, ${item}`.repeat(count - 1), parameters.slice(at, at + count * width)]);
      at += count * width;
    }
    return statements;
  }
}

function storeOn(table: PairTable): TableStore {
  return {
    checksGaps: true,
    checksGuesses: true,
    get: (keys) => table.use(() => table.get(keys)),
    scan: (range) => table.use(() => table.scan(range)),
    count: ({ gte, lt }) => table.use(() => table.count(gte, lt)),
    commit: (reads, writes) => table.use(() => table.commit(reads, writes)),
  };
}

function inTransaction(db: SqliteDatabase, writes: boolean, work: () => CommitOutcome): CommitOutcome {
  try {
    db.exec(writes ? "BEGIN IMMEDIATE" : "BEGIN");
  } catch (error) {
    if (errorSays(error, /busy executing a query/))
      throw new Error(
        "sqliteStore: your own iterate() is still open on this database: read its rows with all(), or give the store a connection of its own",
      );
    if (!errorSays(error, /within a transaction/)) throw error;
    throw new Error(
      "sqliteStore: your own transaction is open on this database: end it, or give the store a connection of its own",
    );
  }
  let outcome: CommitOutcome | undefined;
  try {
    outcome = work();
    db.exec("COMMIT");
    return outcome;
  } catch (error) {
    try {
      db.exec("ROLLBACK");
    } catch {
      // After some errors, such as a full disk, SQLite has rolled back by itself. The first error is the one to report.
    }
    if (writes && outcome === "committed" && errorSays(error, /disk I\/O error/)) return { unknown: error };
    throw error;
  }
}

/** It changes with each commit of another connection, and with each row that this one writes. */
function revisionOf(driver: Driver): string | undefined {
  try {
    const [revision] = cellsOf(
      driver.select("SELECT data_version || ' ' || total_changes() FROM pragma_data_version", [])[0],
    );
    return typeof revision === "string" ? revision : undefined;
  } catch {
    // As when the database is locked. The reads are then checked by a commit, which waits, or reports what is wrong.
    return undefined;
  }
}

/** A store for `openTables`, in one table of a SQLite database. Several processes may share it. */
export function sqliteStore(db: SqliteDatabase, options: SqlStoreOptions = {}): TableStore {
  if (typeof db?.prepare !== "function")
    throw new TypeError("sqliteStore: expected a database of better-sqlite3, node:sqlite or bun:sqlite");
  const statements = new Map<string, SqliteStatement>();
  const prepared = (sql: string): SqliteStatement => {
    if (!statements.has(sql)) statements.set(sql, db.prepare(sql));
    return statements.get(sql)!;
  };
  const driver: Driver = {
    mostParameters: 2048,
    select: (sql, parameters) => prepared(sql).all(...parameters),
    run: (sql, parameters) => void prepared(sql).run(...parameters),
    atomically: (writes, work) => inTransaction(db, writes, work),
  };
  const store = storeOn(new PairTable(driver, tableNameIn(options, "sqliteStore")));
  return withShortcuts(store, { takeSnapshot: () => snapshotByRevision(store, () => revisionOf(driver)) });
}

/** A store for `openTables`, in the storage of a Durable Object that has SQLite. */
export function durableObjectStore(storage: DurableSqlStorage, options: SqlStoreOptions = {}): TableStore {
  if (typeof storage?.transactionSync !== "function")
    throw new TypeError("durableObjectStore: expected the storage of a Durable Object, as in state.storage");
  const select: Driver["select"] = (sql, parameters) => storage.sql.exec(sql, ...parameters).toArray();
  const driver: Driver = {
    mostParameters: 100,
    select,
    run: select,
    atomically: (_writes, work) => storage.transactionSync(work),
  };
  return storeOn(new PairTable(driver, tableNameIn(options, "durableObjectStore")));
}
