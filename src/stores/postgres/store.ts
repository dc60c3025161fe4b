// PostgreSQL as a store for tables.
import { bytesAsHex, bytesAsText } from "../../tables/store/bytes.js";
import type { CommitOutcome, StoreRead, StoreWrite, TableStore } from "../../tables/store/contract.js";
import { type SqlStoreOptions, tableNameIn } from "../../tables/store/sql.js";
import {
  bytesIn,
  type PGliteDatabase,
  type PostgresPool,
  selectedAsHex,
  type TextQuery,
  textIn,
  textQueryOn,
} from "./client.js";
import { PoolCommitter } from "./commit.js";
import { findOrMakeFunction } from "./function.js";
import { arrayAsText, asLiterals, listsOf } from "./lists.js";
import { checking, checkingAndWriting, outcomeIn } from "./statements.js";
import { findOrMakeTable } from "./table.js";

export interface PostgresStoreOptions extends SqlStoreOptions {
  /** The schema that has the table, or is to get it. If left out, the search path decides. */
  schema?: string | undefined;
  /** With false, no statement is given a name. */
  prepare?: boolean | undefined;
}

/** The longest key that a B-tree takes if it does not compress. */
const LONGEST_KEY = 2692;

/** A commit may travel as hex, in strings, and those have a limit. */
const LARGEST_COMMIT = 128 * 2 ** 20;

function limitPassed(_reads: readonly StoreRead[], writes: Iterable<StoreWrite>): string | undefined {
  let size = 0;
  for (const { key, value } of writes) {
    if (value && key.length > LONGEST_KEY) return `a key has ${key.length} bytes, and PostgreSQL takes ${LONGEST_KEY}`;
    size += key.length + (value?.length ?? 0);
  }
  return size > LARGEST_COMMIT ? `the commit has ${size} bytes, and this store takes ${LARGEST_COMMIT}` : undefined;
}

function checkedOptions(options: PostgresStoreOptions): { name: string; schema: string | undefined; prepare: boolean } {
  const { schema, prepare = true, ...others } = options;
  const name = tableNameIn(
    typeof options === "object" ? others : options,
    "postgresStore",
    "{ table, schema, prepare }",
  );
  if (typeof prepare !== "boolean") throw new TypeError("postgresStore: expected true or false as prepare");
  if (schema !== undefined && (typeof schema !== "string" || !/^[^\0]+$/.test(schema)))
    throw new TypeError("postgresStore: expected a name as schema, which is not empty and has no U+0000");
  for (const [what, text = ""] of [
    ["table", name],
    ["schema", schema],
  ])
    if (encodeURIComponent(text).replace(/%../g, ".").length > 63)
      throw new TypeError(
        `postgresStore: the ${what}'s name has more than 63 bytes, and PostgreSQL would cut it short`,
      );
  return { name, schema, prepare };
}

/** Does the work when it is first needed, and again only if it has failed. */
function onFirstUse<Result>(work: () => Promise<Result>): () => Promise<Result> {
  let result: Promise<Result> | undefined;
  return () => {
    result ??= work().catch((error: unknown) => {
      result = undefined;
      throw error;
    });
    return result;
  };
}

/** PGlite runs one statement at a time, in this process. So it needs no locks, and loses no reply. */
async function commitOnPGlite(
  query: TextQuery,
  table: string,
  reads: readonly StoreRead[],
  writes: readonly StoreWrite[],
): Promise<CommitOutcome> {
  const reply = await query(checkingAndWriting(table, asLiterals(listsOf(reads, writes))));
  try {
    return outcomeIn(reply);
  } catch (error) {
    // By its reply, any writes have been made.
    return { unknown: error };
  }
}

/** A store for `openTables`, in one table of a PostgreSQL database. Programs on many machines may share it. */
export function postgresStore(client: PostgresPool | PGliteDatabase, options: PostgresStoreOptions = {}): TableStore {
  const { name, schema, prepare } = checkedOptions(options);
  if (!("totalCount" in Object(client) || "waitReady" in Object(client)))
    throw new TypeError(
      "postgresStore: expected a Pool of pg, or PGlite. A single Client cannot keep transactions apart",
    );
  const query = textQueryOn(client);
  const table = onFirstUse(() => findOrMakeTable(query, name, schema));
  const committer =
    "totalCount" in client &&
    onFirstUse(
      async () => new PoolCommitter(client, await table(), await findOrMakeFunction(query, await table()), prepare),
    );
  // The rows are chosen first, or a plan that sorts would spell out the whole range before it applies the limit.
  const pairs = async (condition: string, parameters: string[], order = ""): Promise<unknown[]> =>
    query(
      `SELECT ${selectedAsHex("pair.key", "key")}, ${selectedAsHex("pair.value", "value")}
      FROM (SELECT * FROM ${(await table()).name} AS pair WHERE ${condition}) AS pair ${order}`,
      parameters,
    );
  const inRange = "key >= decode($1, 'hex') AND key < decode($2, 'hex')";
  return {
    checksGaps: true,
    checksGuesses: true,
    limitPassed,
    async get(keys) {
      const found = await pairs("key = ANY ($1::text::bytea[])", [arrayAsText(keys)]);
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
      const sql = `SELECT count(*)::text AS count FROM ${(await table()).name} WHERE ${inRange}`;
      return Number(textIn((await query(sql, [bytesAsHex(gte), bytesAsHex(lt)]))[0], "count", /^\d+$/));
    },
    async commit(reads, given) {
      // Each pass over them would make their objects anew.
      const writes = [...given];
      const tooLarge = limitPassed(reads, writes);
      if (tooLarge) return { tooLarge };
      const { name } = await table();
      if (writes.length === 0) return outcomeIn(await query(checking(name, asLiterals(listsOf(reads, writes)))));
      return committer ? (await committer()).commit(reads, writes) : commitOnPGlite(query, name, reads, writes);
    },
  };
}
