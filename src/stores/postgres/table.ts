// Finds the table of keys and values, or makes it.
import { quotedName, requireOwnTable } from "../../tables/store/sql.js";
import { type TextQuery, textIn } from "./client.js";
import { hashOfText } from "./locks.js";

export interface PairTable {
  /** Quoted. */
  readonly schema: string;
  /** Quoted, and with its schema, so that no later change of the search path leads to another. */
  readonly name: string;
  /** The first number of each of its advisory locks. */
  readonly lockSpace: number;
  /** How many locks the server has room for. */
  readonly lockRoom: number;
}

/**
 * Releases that know no `schema` choose a table's locks by its name alone, so tables that they can open have to share
 * those. This column, which stays empty, marks a table whose locks are its schema's own. It makes those releases refuse it.
 */
const OWN_LOCKS = "own_locks boolean";

async function refuseLookalikes(query: TextQuery): Promise<void> {
  const version = textIn((await query("SELECT version() AS version"))[0], "version", /\S/);
  const refusal = /CockroachDB/i.test(version)
    ? "CockroachDB, which refuses two changes of one table in a statement"
    : /-YB-|Yugabyte/i.test(version) && "YugabyteDB, where a commit could pass its check on data that has changed";
  if (refusal) throw new Error(`postgresStore: it needs PostgreSQL itself, and this server is ${refusal}`);
}

/** Without `schema`, it is the first of that name on the search path. */
export async function findOrMakeTable(query: TextQuery, name: string, schema: string | undefined): Promise<PairTable> {
  await refuseLookalikes(query);
  const sought = schema === undefined ? quotedName(name) : `${quotedName(schema)}.${quotedName(name)}`;
  // Under `quote_all_identifiers`, a type's name comes in quotes.
  const listing = `SELECT attname || ' ' || replace(format_type(atttypid, atttypmod), '"', '') AS definition,
      nspname::text AS schema,
      (current_setting('max_locks_per_transaction')::int8 * current_setting('max_connections')::int8)::text AS room
    FROM pg_attribute JOIN pg_class ON pg_class.oid = attrelid JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE attrelid = to_regclass($1::text) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;
  // Looking first lets a role work that may not create tables.
  let rows = await query(listing, [sought]);
  if (rows.length === 0) {
    const marker = (schema ?? "public") === "public" ? "" : `, ${OWN_LOCKS}`;
    const failures = await query(
      `CREATE TABLE IF NOT EXISTS ${sought} (key bytea PRIMARY KEY, value bytea NOT NULL${marker})`,
    ).catch((error: unknown) => [error]);
    rows = await query(listing, [sought]);
    // Of two programs that make it at once, one fails, and then finds it.
    if (rows.length === 0 && failures.length > 0) throw failures[0];
  }
  const columns = rows.map((row) => textIn(row, "definition", / /));
  const hasOwnLocks = columns[2] === OWN_LOCKS && columns.length === 3;
  requireOwnTable(name, hasOwnLocks ? columns.slice(0, 2) : columns, "bytea");
  const foundIn = quotedName(textIn(rows[0], "schema", /./s));
  const wholeName = `${foundIn}.${quotedName(name)}`;
  return {
    schema: foundIn,
    name: wholeName,
    lockSpace: hashOfText(hasOwnLocks ? wholeName : name),
    lockRoom: Number(textIn(rows[0], "room", /^\d+$/)),
  };
}
