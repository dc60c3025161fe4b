// Inserts on a PostgreSQL server with its default durability, beside plain SQL with the same indexes.
import pg from "pg";
import { postgresStore } from "../generated/stores/postgres.js";
import { openTables, type TableStore } from "../generated/teashop.js";
import { startPostgres } from "../scripts/postgres.js";
import type { Result } from "./timing.js";

const ROWS = 960;
const ROUNDS = 11;
/** Untimed, until V8 has optimised the code, which takes some 8,000 rows, and each connection has its plans. */
const WARMING_ROUNDS = 10;

type Insert = (id: number) => Promise<unknown>;

/** Each writer awaits one insert after another. */
async function rowsASecond(writers: Insert[], firstId: number): Promise<number> {
  let next = firstId;
  const start = performance.now();
  const write = async (insert: Insert): Promise<void> => {
    while (next < firstId + ROWS) await insert(next++);
  };
  await Promise.all(writers.map(write));
  return (1000 * ROWS) / (performance.now() - start);
}

async function withWriters(
  pool: pg.Pool,
  count: number,
  { givesIds = true, isOneProgram = false } = {},
): Promise<Result[string]> {
  await pool.query(`DROP TABLE IF EXISTS centimal, customers;
    CREATE TABLE customers (id bigint PRIMARY KEY, email text NOT NULL, name text NOT NULL);
    CREATE UNIQUE INDEX ON customers (lower(email))`);
  const store = postgresStore(pool);
  let conflicts = 0;
  const commit: TableStore["commit"] = async (reads, writes) => {
    const outcome = await store.commit(reads, writes);
    if (outcome === "conflict") conflicts++;
    return outcome;
  };
  const shared = { ...store, commit };
  const ours: Insert[] = [];
  while (ours.length < count) {
    // Writers on one store object share commits, which separate programs cannot.
    const { Customers } = await openTables(isOneProgram ? shared : { ...shared });
    ours.push((id) => Customers.insert({ ...(givesIds && { id }), email: `${id}@example.com`, name: "Ada" }));
  }
  const text = "INSERT INTO customers VALUES ($1, $2, $3)";
  const plain = ours.map(
    (): Insert => (id) => pool.query({ name: "insert", text, values: [id, `${id}@example.com`, "Ada"] }),
  );
  const rates: [number[], number[]] = [[], []];
  // Below zero, so that no id raises the count of `auto`, which all writers share.
  for (let round = 1; round <= WARMING_ROUNDS + ROUNDS; round++)
    for (const [at, writers] of [ours, plain].entries()) rates[at]!.push(await rowsASecond(writers, -round * ROWS));
  const [centimal, sql] = rates.map((list) => list.slice(WARMING_ROUNDS).sort((a, b) => a - b)[ROUNDS >> 1]!);
  return { centimal: centimal!, sql: sql!, conflicts };
}

export async function postgres(): Promise<Result> {
  const server = await startPostgres();
  const pool = new pg.Pool({ ...server.address, max: 16 }).on("error", () => {});
  try {
    const result: Result = {};
    for (const count of [1, 4, 16]) result[count] = await withWriters(pool, count);
    result["16, in one program"] = await withWriters(pool, 16, { isOneProgram: true });
    result["16, with `int = auto`"] = await withWriters(pool, 16, { givesIds: false });
    return result;
  } finally {
    await pool.end();
    await server.stop();
  }
}
