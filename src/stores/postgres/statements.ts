// The parts of a commit in SQL. They run within a function on the server, or without one.
import { textIn } from "./client.js";
import type { ListSql } from "./lists.js";

/** For one transaction. A function keeps its plans while the table grows, so they have to use the index however small that is now. */
export const SETTINGS =
  "set_config('plan_cache_mode', 'force_generic_plan', true), set_config('enable_seqscan', 'off', true), " +
  // Unless the user has a limit. Otherwise a connection that its client has given up on would wait on.
  "set_config('lock_timeout', coalesce(nullif(current_setting('lock_timeout'), '0'), '25s'), true)";

/** Takes the lock at the position `place`. Advisory locks span the database, so `space` keeps one table's from the others. */
export function takingLock(space: number, list: ListSql): string {
  const lock = `${space}, (${list("locks")})[place]`;
  return `CASE WHEN (${list("areExclusive")})[place] THEN pg_advisory_xact_lock(${lock}) ELSE pg_advisory_xact_lock_shared(${lock}) END`;
}

/** A condition. */
export function keyHasChanged(table: string, list: ListSql): string {
  return `EXISTS (
      SELECT FROM (SELECT unnest(${list("seenKeys")}), unnest(${list("seenValues")})) AS seen (key, value)
      WHERE seen.value IS DISTINCT FROM (SELECT pair.value FROM ${table} AS pair WHERE pair.key = seen.key)
    )`;
}

/** A condition. */
export function gapHasKey(table: string, list: ListSql): string {
  return `EXISTS (
      SELECT FROM unnest(${list("gapStarts")}, ${list("gapEnds")}) AS gap (gte, lt)
      WHERE (SELECT true FROM ${table} AS pair WHERE pair.key >= gap.gte AND pair.key < gap.lt ORDER BY pair.key LIMIT 1)
    )`;
}

export function removing(table: string, list: ListSql, condition = "true"): string {
  return `DELETE FROM ${table} WHERE key = ANY (${list("removedKeys")}) AND ${condition}`;
}

/** A receipt that has been cancelled has to fail the whole commit. Plain SQL cannot raise an error, but a cast can. */
export function storing(table: string, list: ListSql, condition = "true"): string {
  const failure = "int4send(concat('centimal: this commit has come after its writer gave it up', pair.value)::int)";
  return `INSERT INTO ${table} AS pair (key, value)
      SELECT unnest(${list("storedKeys")}), unnest(${list("storedValues")}) WHERE ${condition}
      ON CONFLICT (key) DO UPDATE
      SET value = CASE WHEN pair.key = ANY (${list("receiptKeys")}) AND pair.value = '' THEN ${failure} ELSE excluded.value END`;
}

/** As one statement, it sees one state. So a commit without writes needs no locks, and no right to write. */
export function checking(table: string, list: ListSql): string {
  const isStale = `${keyHasChanged(table, list)} OR ${gapHasKey(table, list)}`;
  return `SELECT CASE WHEN ${isStale} THEN 'conflict' ELSE 'committed' END AS outcome`;
}

export function checkingAndWriting(table: string, list: ListSql): string {
  const holds = "(SELECT outcome = 'committed' FROM checked)";
  return `WITH checked AS (${checking(table, list)}),
    removed AS (${removing(table, list, holds)}),
    stored AS (${storing(table, list, holds)})
    SELECT outcome FROM checked`;
}

export function outcomeIn([row]: unknown[]): "committed" | "conflict" {
  return textIn(row, "outcome", /^(committed|conflict)$/) as "committed" | "conflict";
}
