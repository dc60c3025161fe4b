import { bytesAsHex, bytesAsText, plainBytes } from "../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreWrites, TableStore } from "../tables/store/contract.js";
import { quotedName, requireOwnTable, type SqlStoreOptions, tableNameIn } from "../tables/store/sql.js";
import { pause } from "../tables/store/timers.js";

export type {
  CommitOutcome,
  StoreRead,
  StoreScan,
  StoreWrite,
  StoreWrites,
  TableStore,
} from "../tables/store/contract.js";
export type { SqlStoreOptions } from "../tables/store/sql.js";

export interface PostgresQueries {
  query(sql: string, parameters?: string[]): Promise<{ rows: unknown[] }>;
}

export interface PostgresConnection {
  query(sql: string | { name: string; text: string; values: string[] }): Promise<{ rows: unknown[] }>;
  on(event: "error", listener: () => void): unknown;
  off(event: "error", listener: () => void): unknown;
  release(isBroken: boolean): void;
}

/** What `postgresStore` needs of a `pg` pool. */
export interface PostgresPool extends PostgresQueries {
  readonly totalCount: number;
  connect(): Promise<PostgresConnection>;
}

/** What it needs of PGlite. */
export interface PGliteDatabase extends PostgresQueries {
  readonly waitReady: Promise<void>;
}

/** The longest key that a B-tree takes if it does not compress. */
const LONGEST_KEY = 2692;

/** A commit travels as hex, in strings, and those have a limit. */
const LARGEST_COMMIT = 128 * 2 ** 20;

/** A server has room for 64 locks for each connection, unless it is set otherwise. */
const MOST_LOCKS = 48;

/** In milliseconds: the pauses between the questions about a commit whose reply was lost. */
const ASKING_PAUSES = [10, 50, 100, 200, 400, 800, 1600, 3200, 6400];

/** It changes when the server restarts, recovers from a crash, or is replaced by another. */
const SERVER_RUN =
  "concat(extract(epoch FROM pg_postmaster_start_time()), extract(epoch FROM pg_stat_get_bgwriter_stat_reset_time()))";

/** For one transaction. The plan is kept while the table grows, so it has to use the index however small that is now. */
const ONE_PLAN = "set_config('plan_cache_mode', 'force_generic_plan', true), set_config('enable_seqscan', 'off', true)";

/** Bytes go as text, which every driver and every version of one passes on alike. */
function byteaList(list: readonly (Uint8Array | undefined)[]): string {
  return `{${list.map((bytes) => (bytes ? `"\\\\x${bytesAsHex(bytes)}"` : "NULL")).join(",")}}`;
}

/** FNV-1a, in 31 bits. */
function hashOf(bytes: Iterable<number>): number {
  let hash = 0x811c9dc5;
  for (const byte of bytes) hash = Math.imul(hash ^ byte, 0x01000193);
  return hash >>> 1;
}

/**
 * The advisory locks that keep a commit's reads true until it ends, as calls. Commits of unlike keys never wait for each
 * other, whereas SERIALIZABLE would fail those whose keys share a page. All take their locks in one order, so none deadlock.
 */
function lockCalls(space: number, reads: readonly StoreRead[], writes: StoreWrites): string {
  const WHOLE_TABLE = -257;
  // The first byte of a key is the number of its index. A gap shuts out all writes to that index.
  const indexLock = (firstByte = 0): number => firstByte - 256;
  const locks = new Map<number, boolean>([[WHOLE_TABLE, false]]);
  const take = (lock: number, isExclusive: boolean): unknown =>
    locks.set(lock, isExclusive || locks.get(lock) === true);
  for (const { key, gapEnd } of reads) {
    if (!gapEnd) take(hashOf(key), false);
    else for (let byte = key[0] ?? 0; byte <= gapEnd[0]!; byte++) take(indexLock(byte), true);
  }
  for (const { key } of writes) {
    take(indexLock(key[0]), false);
    take(hashOf(key), true);
  }
  const taken = locks.size > MOST_LOCKS ? [[WHOLE_TABLE, true] as const] : [...locks].sort(([a], [b]) => a - b);
  return taken
    .map(([lock, isExclusive]) => `pg_advisory_xact_lock${isExclusive ? "" : "_shared"}(${space}, ${lock})`)
    .join(", ");
}

/** One statement sees one state. It checks the reads, makes the writes if they hold, and tells whether they did. */
async function checkAndWrite(
  client: PostgresQueries,
  table: string,
  reads: readonly StoreRead[],
  writes: StoreWrites,
): Promise<CommitOutcome> {
  const keys = reads.filter(({ gapEnd }) => !gapEnd);
  const gaps = reads.filter(({ gapEnd }) => gapEnd);
  const allWrites = [...writes];
  const stored = allWrites.filter(({ value }) => value);
  const removed = allWrites.filter(({ value }) => !value);
  const lists = [
    keys.map(({ key }) => key),
    keys.map(({ value }) => value),
    gaps.map(({ key }) => key),
    gaps.map(({ gapEnd }) => gapEnd),
    removed.map(({ key }) => key),
    stored.map(({ key }) => key),
    stored.map(({ value }) => value),
  ];
  const check = `SELECT NOT EXISTS (
      SELECT FROM unnest($1::text::bytea[], $2::text::bytea[]) AS seen (key, value)
      WHERE seen.value IS DISTINCT FROM (SELECT pair.value FROM ${table} AS pair WHERE pair.key = seen.key)
    ) AND NOT EXISTS (
      SELECT FROM unnest($3::text::bytea[], $4::text::bytea[]) AS gap (gte, lt)
      WHERE (SELECT true FROM ${table} AS pair WHERE pair.key >= gap.gte AND pair.key < gap.lt ORDER BY pair.key LIMIT 1)
    ) AS holds`;
  const write = `WITH checked AS (${check}),
    removed AS (DELETE FROM ${table} WHERE key = ANY ($5::text::bytea[]) AND (SELECT holds FROM checked)),
    stored AS (
      INSERT INTO ${table} SELECT * FROM unnest($6::text::bytea[], $7::text::bytea[]) WHERE (SELECT holds FROM checked)
      ON CONFLICT (key) DO UPDATE SET value = excluded.value
    ) SELECT holds FROM checked`;
  const { rows } = await (writes.length > 0
    ? client.query(write, lists.map(byteaList))
    : client.query(check, lists.slice(0, 4).map(byteaList)));
  return (rows[0] as { holds: boolean }).holds ? "committed" : "conflict";
}

interface Begun {
  id: string;
  run: string;
}

/** Asks the server what became of a transaction whose COMMIT had no reply. */
async function outcomeOf(pool: PostgresPool, { id, run }: Begun, lost: unknown): Promise<CommitOutcome> {
  for (const milliseconds of ASKING_PAUSES) {
    await pause(milliseconds);
    const reply = await pool
      .query(`SELECT pg_xact_status($1::xid8) AS status, ${SERVER_RUN} AS run`, [id])
      .catch(() => null);
    const found = reply?.rows[0] as { status: string | null; run: string } | undefined;
    if (found?.status === "aborted") return "conflict";
    // After a crash the id may have gone to another transaction, if nothing of this one had reached the disk.
    if (found?.status === "committed") return found.run === run ? "committed" : { unknown: lost };
  }
  return { unknown: lost };
}

async function commitOnPool(
  pool: PostgresPool,
  space: number,
  locks: string,
  work: (connection: PostgresQueries) => Promise<CommitOutcome>,
): Promise<CommitOutcome> {
  const connection = await pool.connect();
  // Without a listener, a lost connection would end the process. The query that is running fails too, and reports it.
  const ignore = (): void => {};
  connection.on("error", ignore);
  let committing: Begun | undefined;
  let failure: { error: unknown } | undefined;
  try {
    // At this level the next statement sees all that was committed while this one waited for its locks.
    const replies: unknown = await connection.query(
      `BEGIN ISOLATION LEVEL READ COMMITTED; SELECT ${ONE_PLAN}, ${locks}, pg_current_xact_id()::text AS id, ${SERVER_RUN} AS run`,
    );
    // Planning the one large statement costs more than running it, so each connection does that once.
    const outcome = await work({
      query: (text, values = []) => connection.query({ name: `centimal ${space}`, text, values }),
    });
    if (outcome === "committed") committing = (replies as { rows: Begun[] }[])[1]!.rows[0];
    await connection.query(committing ? "COMMIT" : "ROLLBACK");
    return outcome;
  } catch (error) {
    failure = { error };
    if (!committing) throw error;
  } finally {
    // A connection that has failed is closed, which ends its transaction.
    connection.release(failure !== undefined);
    if (!failure) connection.off("error", ignore);
  }
  return outcomeOf(pool, committing, failure.error);
}

function limitPassed(_reads: readonly StoreRead[], writes: StoreWrites): string | undefined {
  let size = 0;
  for (const { key, value } of writes) {
    if (value && key.length > LONGEST_KEY) return `a key has ${key.length} bytes, and PostgreSQL takes ${LONGEST_KEY}`;
    size += key.length + (value?.length ?? 0);
  }
  return size > LARGEST_COMMIT ? `the commit has ${size} bytes, and this store takes ${LARGEST_COMMIT}` : undefined;
}

async function createTable(client: PostgresQueries, name: string): Promise<void> {
  const listing = `SELECT attname || ' ' || format_type(atttypid, atttypmod) AS text FROM pg_attribute
    WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
  const columns = async (): Promise<string[]> =>
    ((await client.query(listing, [quotedName(name)])).rows as { text: string }[]).map(({ text }) => text);
  // Looking first lets a role work that may not create tables.
  if ((await columns()).length === 0) {
    try {
      await client.query(
        `CREATE TABLE IF NOT EXISTS ${quotedName(name)} (key bytea PRIMARY KEY, value bytea NOT NULL)`,
      );
    } catch (error) {
      // Of two programs that make it at once, one fails.
      if ((await columns()).length === 0) throw error;
    }
  }
  requireOwnTable(name, await columns(), "bytea");
}

/** A store for `openTables`, in one table of a PostgreSQL database. Programs on many machines may share it. */
export function postgresStore(client: PostgresPool | PGliteDatabase, options: SqlStoreOptions = {}): TableStore {
  const name = tableNameIn(options, "postgresStore");
  if (!("totalCount" in Object(client) || "waitReady" in Object(client)))
    throw new TypeError(
      "postgresStore: expected a Pool of pg, or PGlite. A single Client cannot keep transactions apart",
    );
  if (encodeURIComponent(name).replace(/%../g, ".").length > 63)
    throw new TypeError("postgresStore: the table's name has more than 63 bytes, and PostgreSQL would cut it short");
  const table = quotedName(name);
  const lockSpace = hashOf(Array.from(name, (character) => character.codePointAt(0)!));

  let creation: Promise<void> | undefined;
  const created = (): Promise<void> => {
    creation ??= createTable(client, name).catch((error: unknown) => {
      creation = undefined;
      throw error;
    });
    return creation;
  };
  const select = async <Row>(sql: string, ...parameters: string[]): Promise<Row[]> => {
    await created();
    return (await client.query(sql, parameters)).rows as Row[];
  };
  const pairs = async (condition: string, ...parameters: string[]): Promise<StoreRead[]> =>
    (
      await select<Record<"key" | "value", Uint8Array>>(
        `SELECT key, value FROM ${table} WHERE ${condition}`,
        ...parameters,
      )
    ).map(({ key, value }) => ({ key: plainBytes(key), value: plainBytes(value) }));
  const inRange = "key >= decode($1, 'hex') AND key < decode($2, 'hex')";
  return {
    checksGaps: true,
    limitPassed,
    async get(keys) {
      const found = await pairs("key = ANY ($1::text::bytea[])", byteaList(keys));
      const values = new Map(found.map(({ key, value }) => [bytesAsText(key), value]));
      return keys.map((key) => ({ key, value: values.get(bytesAsText(key)) }));
    },
    scan: ({ gte, lt, reverse, limit }) =>
      pairs(
        `${inRange} ORDER BY key ${reverse ? "DESC" : "ASC"} LIMIT $3::text::bigint`,
        bytesAsHex(gte),
        bytesAsHex(lt),
        `${Math.min(limit, Number.MAX_SAFE_INTEGER)}`,
      ),
    async count({ gte, lt }) {
      const sql = `SELECT count(*) FROM ${table} WHERE ${inRange}`;
      return Number((await select<{ count: unknown }>(sql, bytesAsHex(gte), bytesAsHex(lt)))[0]!.count);
    },
    async commit(reads, writes) {
      const tooLarge = limitPassed(reads, writes);
      if (tooLarge) return { tooLarge };
      await created();
      const work = (on: PostgresQueries): Promise<CommitOutcome> => checkAndWrite(on, table, reads, writes);
      // PGlite runs one statement at a time, so it needs no locks.
      if (writes.length === 0 || !("totalCount" in client)) return work(client);
      return commitOnPool(client, lockSpace, lockCalls(lockSpace, reads, writes), work);
    },
  };
}
