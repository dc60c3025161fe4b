import { bytesAsHex, bytesAsText } from "../tables/store/bytes.js";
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
  query(sql: string | { name?: string; text: string; values?: string[]; types?: object }): Promise<{ rows: unknown[] }>;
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
  query(sql: string, parameters?: string[], options?: object): Promise<{ rows: unknown[] }>;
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

/**
 * Runs a statement whose parameters and columns are all of the type `text`, and gives its rows. That type alone is the
 * same in the binary format and under every setting of the server, and the user's parser for it is set aside.
 */
type TextQuery = (sql: string, parameters?: string[]) => Promise<unknown[]>;

/** For `pg`, in place of the pool's parsers and the global ones. With `binary: true`, they are given a `Buffer`. */
const PG_TYPES = { getTypeParser: (): unknown => String };

/** The same for PGlite. 25 is the number of the type `text`. */
const PGLITE_OPTIONS = { rowMode: "object", parsers: { 25: String }, serializers: { 25: String } };

function unreadableReply(column: string): Error {
  return new Error(
    `postgresStore: the client gave the column "${column}" in a form that cannot be read. Pass a pool or a PGlite that does not rewrite results`,
  );
}

/** A wrapper of the client may still have changed a reply, so each column is checked against the form that it must have. */
function textIn(row: unknown, column: string, form: RegExp): string {
  const text = (row as Record<string, unknown> | undefined)?.[column];
  if (typeof text === "string" && form.test(text)) return text;
  throw unreadableReply(column);
}

/** With a letter in front, so that no parser takes it for a number, or for nothing when it is empty. */
function hexOf(column: string): string {
  return `'x' || encode(pair.${column}, 'hex') AS ${column}`;
}

/** By character code: the value of a hex digit, or -1. */
const DIGIT_VALUES = /* @__PURE__ */ Int8Array.from({ length: 128 }, (_, code) =>
  "0123456789abcdef".indexOf(String.fromCharCode(code)),
);

function bytesIn(row: unknown, column: string): Uint8Array {
  const hex = textIn(row, column, /^x/);
  const bytes = new Uint8Array(hex.length >> 1);
  for (let at = 0; at < bytes.length; at++) {
    const high = DIGIT_VALUES[hex.charCodeAt(2 * at + 1)] ?? -1;
    const low = DIGIT_VALUES[hex.charCodeAt(2 * at + 2)] ?? -1;
    if ((high | low) < 0) throw unreadableReply(column);
    bytes[at] = (high << 4) | low;
  }
  return bytes;
}

/** It has no NULL, which `array_nulls=off` would read as four letters. */
function byteaList(list: readonly Uint8Array[]): string {
  return `{${list.map((bytes) => `"\\\\x${bytesAsHex(bytes)}"`).join(",")}}`;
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

/** One statement sees one state. It checks the reads, makes the writes if they hold, and gives a row for `outcomeIn`. */
async function checkAndWrite(
  query: TextQuery,
  table: string,
  reads: readonly StoreRead[],
  writes: StoreWrites,
): Promise<unknown> {
  const present = reads.filter(({ gapEnd, value }) => !gapEnd && value);
  const absent = reads.filter(({ gapEnd, value }) => !gapEnd && !value);
  const gaps = reads.filter(({ gapEnd }) => gapEnd);
  const allWrites = [...writes];
  const stored = allWrites.filter(({ value }) => value);
  const removed = allWrites.filter(({ value }) => !value);
  const lists = [
    // The absent keys come last, where `unnest` fills up the shorter list of values with NULL.
    [...present, ...absent].map(({ key }) => key),
    present.map(({ value }) => value!),
    gaps.map(({ key }) => key),
    gaps.map(({ gapEnd }) => gapEnd!),
    removed.map(({ key }) => key),
    stored.map(({ key }) => key),
    stored.map(({ value }) => value!),
  ];
  const check = `SELECT NOT EXISTS (
      SELECT FROM unnest($1::text::bytea[], $2::text::bytea[]) AS seen (key, value)
      WHERE seen.value IS DISTINCT FROM (SELECT pair.value FROM ${table} AS pair WHERE pair.key = seen.key)
    ) AND NOT EXISTS (
      SELECT FROM unnest($3::text::bytea[], $4::text::bytea[]) AS gap (gte, lt)
      WHERE (SELECT true FROM ${table} AS pair WHERE pair.key >= gap.gte AND pair.key < gap.lt ORDER BY pair.key LIMIT 1)
    ) AS holds`;
  const changes = `,
    removed AS (DELETE FROM ${table} WHERE key = ANY ($5::text::bytea[]) AND (SELECT holds FROM checked)),
    stored AS (
      INSERT INTO ${table} SELECT * FROM unnest($6::text::bytea[], $7::text::bytea[]) WHERE (SELECT holds FROM checked)
      ON CONFLICT (key) DO UPDATE SET value = excluded.value
    )`;
  const sql = `WITH checked AS (${check})${writes.length > 0 ? changes : ""}
    SELECT CASE WHEN holds THEN 'committed' ELSE 'conflict' END AS outcome FROM checked`;
  return (await query(sql, lists.slice(0, writes.length > 0 ? 7 : 4).map(byteaList)))[0];
}

function outcomeIn(row: unknown): "committed" | "conflict" {
  return textIn(row, "outcome", /^(committed|conflict)$/) as "committed" | "conflict";
}

/** Lends `work` a connection. One on which it fails is closed, which ends any transaction. */
async function withConnection<Result>(
  pool: PostgresPool,
  work: (connection: PostgresConnection) => Promise<Result>,
): Promise<Result> {
  const connection = await pool.connect();
  // Without a listener, a lost connection would end the process. The query that is running fails too, and reports it.
  const ignore = (): void => {};
  connection.on("error", ignore);
  let isBroken = true;
  try {
    const result = await work(connection);
    isBroken = false;
    return result;
  } finally {
    connection.release(isBroken);
    if (!isBroken) connection.off("error", ignore);
  }
}

function textQueryOn(client: PostgresPool | PGliteDatabase): TextQuery {
  return async (text, values = []) => {
    const reply = await ("totalCount" in client
      ? withConnection(client, (connection) => connection.query({ text, values, types: PG_TYPES }))
      : client.query(text, values, PGLITE_OPTIONS));
    return reply.rows;
  };
}

interface Begun {
  id: string;
  run: string;
}

/** Asks the server what became of a transaction whose COMMIT had no reply. */
async function outcomeOf(query: TextQuery, { id, run }: Begun, lost: unknown): Promise<CommitOutcome> {
  for (const milliseconds of ASKING_PAUSES) {
    await pause(milliseconds);
    const sql = `SELECT pg_xact_status($1::text::xid8) AS status, ${SERVER_RUN} AS run`;
    const [found] = (await query(sql, [id]).catch(() => [])) as { status: unknown; run: unknown }[];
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
  work: (query: TextQuery) => Promise<unknown>,
): Promise<CommitOutcome> {
  let committing: Begun | undefined;
  try {
    return await withConnection(pool, async (connection) => {
      // At this level the next statement sees all that was committed while this one waited for its locks.
      const replies: unknown = await connection.query({
        text: `BEGIN ISOLATION LEVEL READ COMMITTED; SELECT ${ONE_PLAN}, ${locks}, pg_current_xact_id()::text AS id, ${SERVER_RUN} AS run`,
        types: PG_TYPES,
      });
      const row = (replies as { rows?: unknown[] }[])[1]?.rows?.[0];
      const begun = { id: textIn(row, "id", /^\d+$/), run: textIn(row, "run", /^[\d.]+$/) };
      // Planning the one large statement costs more than running it, so each connection does that once. Releases may
      // share a pool, and `pg` refuses two texts under one name, so the name changes whenever the statement does.
      const prepared: TextQuery = async (text, values = []) =>
        (await connection.query({ name: `centimal 2 ${space}`, text, values, types: PG_TYPES })).rows;
      const outcome = outcomeIn(await work(prepared));
      if (outcome === "committed") committing = begun;
      await connection.query(committing ? "COMMIT" : "ROLLBACK");
      return outcome;
    });
  } catch (error) {
    if (!committing) throw error;
    return outcomeOf(textQueryOn(pool), committing, error);
  }
}

function limitPassed(_reads: readonly StoreRead[], writes: StoreWrites): string | undefined {
  let size = 0;
  for (const { key, value } of writes) {
    if (value && key.length > LONGEST_KEY) return `a key has ${key.length} bytes, and PostgreSQL takes ${LONGEST_KEY}`;
    size += key.length + (value?.length ?? 0);
  }
  return size > LARGEST_COMMIT ? `the commit has ${size} bytes, and this store takes ${LARGEST_COMMIT}` : undefined;
}

async function createTable(query: TextQuery, name: string): Promise<void> {
  // Under `quote_all_identifiers`, a type's name comes in quotes.
  const listing = `SELECT attname || ' ' || replace(format_type(atttypid, atttypmod), '"', '') AS definition
    FROM pg_attribute WHERE attrelid = to_regclass($1::text) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
  const columns = async (): Promise<string[]> =>
    (await query(listing, [quotedName(name)])).map((row) => textIn(row, "definition", / /));
  // Looking first lets a role work that may not create tables.
  if ((await columns()).length === 0) {
    try {
      await query(`CREATE TABLE IF NOT EXISTS ${quotedName(name)} (key bytea PRIMARY KEY, value bytea NOT NULL)`);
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

  const query = textQueryOn(client);
  let creation: Promise<void> | undefined;
  const created = (): Promise<void> => {
    creation ??= createTable(query, name).catch((error: unknown) => {
      creation = undefined;
      throw error;
    });
    return creation;
  };
  const select: TextQuery = async (sql, parameters) => {
    await created();
    return query(sql, parameters);
  };
  // The rows are chosen first, or a plan that sorts would spell out the whole range before it applies the limit.
  const pairs = (condition: string, parameters: string[], order = ""): Promise<unknown[]> =>
    select(
      `SELECT ${hexOf("key")}, ${hexOf("value")} FROM (SELECT * FROM ${table} AS pair WHERE ${condition}) AS pair ${order}`,
      parameters,
    );
  const inRange = "key >= decode($1, 'hex') AND key < decode($2, 'hex')";
  return {
    checksGaps: true,
    checksGuesses: true,
    limitPassed,
    async get(keys) {
      const found = await pairs("key = ANY ($1::text::bytea[])", [byteaList(keys)]);
      const values = new Map(found.map((row) => [bytesAsText(bytesIn(row, "key")), bytesIn(row, "value")]));
      return keys.map((key) => ({ key, value: values.get(bytesAsText(key)) }));
    },
    async scan({ gte, lt, reverse, limit }) {
      // A bare `key` would mean the selected text, which no index has in order.
      const order = `ORDER BY pair.key ${reverse ? "DESC" : "ASC"}`;
      const parameters = [bytesAsHex(gte), bytesAsHex(lt), `${Math.min(limit, Number.MAX_SAFE_INTEGER)}`];
      const found = await pairs(`${inRange} ${order} LIMIT $3::text::bigint`, parameters, order);
      return found.map((row) => ({ key: bytesIn(row, "key"), value: bytesIn(row, "value") }));
    },
    async count({ gte, lt }) {
      const sql = `SELECT count(*)::text AS count FROM ${table} WHERE ${inRange}`;
      return Number(textIn((await select(sql, [bytesAsHex(gte), bytesAsHex(lt)]))[0], "count", /^\d+$/));
    },
    async commit(reads, writes) {
      const tooLarge = limitPassed(reads, writes);
      if (tooLarge) return { tooLarge };
      await created();
      const work = (on: TextQuery): Promise<unknown> => checkAndWrite(on, table, reads, writes);
      if (writes.length === 0) return outcomeIn(await work(query));
      if ("totalCount" in client) return commitOnPool(client, lockSpace, lockCalls(lockSpace, reads, writes), work);
      // PGlite runs one statement at a time, so it needs no locks. By its reply, any writes have been made.
      const reply = await work(query);
      try {
        return outcomeIn(reply);
      } catch (error) {
        return { unknown: error };
      }
    },
  };
}
