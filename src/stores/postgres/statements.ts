// The parts of a commit in SQL, and the lists that they take. They run within a function on the server, or without one.
import type { StoreRead, StoreWrite, StoreWrites } from "../../tables/store/contract.js";
import { byteaList, textIn } from "./client.js";
import type { Lock } from "./locks.js";

/** By name, the type of each list. */
const LIST_TYPES = {
  seenKeys: "bytea[]",
  seenValues: "bytea[]",
  gapStarts: "bytea[]",
  gapEnds: "bytea[]",
  removedKeys: "bytea[]",
  storedKeys: "bytea[]",
  storedValues: "bytea[]",
  receiptKeys: "bytea[]",
  locks: "int[]",
  areExclusive: "bool[]",
};

export type ListName = keyof typeof LIST_TYPES;

/** In the order of the function's parameters. */
export const LIST_NAMES = /* @__PURE__ */ Object.keys(LIST_TYPES) as ListName[];

/** The lists, each as text. */
export type Lists = Record<ListName, string>;

/** Gives the SQL that stands for a list. */
export type ListSql = (name: ListName) => string;

export function listsOf(
  reads: readonly StoreRead[],
  writes: StoreWrites,
  locks: readonly Lock[] = [],
  receipts: readonly StoreWrite[] = [],
): Lists {
  const present = reads.filter(({ gapEnd, value }) => !gapEnd && value);
  const absent = reads.filter(({ gapEnd, value }) => !gapEnd && !value);
  const gaps = reads.filter(({ gapEnd }) => gapEnd);
  const allWrites = [...writes, ...receipts];
  const stored = allWrites.filter(({ value }) => value);
  return {
    // The absent keys come last, where `unnest` fills up the shorter list of values with NULL.
    seenKeys: byteaList([...present, ...absent].map(({ key }) => key)),
    seenValues: byteaList(present.map(({ value }) => value!)),
    gapStarts: byteaList(gaps.map(({ key }) => key)),
    gapEnds: byteaList(gaps.map(({ gapEnd }) => gapEnd!)),
    removedKeys: byteaList(allWrites.filter(({ value }) => !value).map(({ key }) => key)),
    storedKeys: byteaList(stored.map(({ key }) => key)),
    storedValues: byteaList(stored.map(({ value }) => value!)),
    receiptKeys: byteaList(receipts.map(({ key }) => key)),
    locks: `{${locks.map(([number]) => number)}}`,
    areExclusive: `{${locks.map(([, isExclusive]) => isExclusive)}}`,
  };
}

export function typeOfList(name: ListName): string {
  return LIST_TYPES[name];
}

/** Writes the lists into the statement. They hold no text of the user's, and no dollar sign. */
export function asLiterals(lists: Lists): ListSql {
  return (name) => `$$${lists[name]}$$::${LIST_TYPES[name]}`;
}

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
