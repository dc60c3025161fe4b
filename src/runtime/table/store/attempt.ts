// Every write is optimistic: it reads, works out its writes, and commits them if what it read still holds.
import { bytesAsText, NO_BYTES } from "./bytes.js";
import type { CommitOutcome, PackedWrites, StoreRead, StoreWrite, StoreWrites, TableStore } from "./contract.js";
import { type Culprit, messageOf, TableError } from "./errors.js";
import { itemOf, type PackedList } from "./packed.js";

/** One try at a commit. */
export interface Attempt {
  readonly store: TableStore;
  /** After a conflict, nothing that was remembered from earlier reads may be used. */
  readonly isRetry: boolean;
  readonly reads: StoreRead[];
  writes: StoreWrite[];
  packed: PackedWrites<PackedList>[];
  /** What to blame if the commit fails. */
  culprit: Culprit;
}

/** A store, and the queue in which this program's attempts wait after a conflict, so that they stop racing each other. */
export interface Connection {
  readonly store: TableStore;
  lastInQueue: Promise<void>;
  /** The keys that the attempt at the head of the queue depends on. Others leave them alone until it is done. */
  wanted: Set<string> | null;
}

export const MAX_ATTEMPTS = 100;

/** In milliseconds: the longest pause between attempts. */
export const MAX_BACKOFF = 100;

/** In milliseconds: how long one attempt may hold up the queue. A transaction may be waiting for a call behind it. */
export const MAX_TURN = 250;

/** Every runtime has these, but ES2020 does not declare them. */
export interface Timers {
  setTimeout(run: () => void, milliseconds: number): unknown;
  clearTimeout(timer: unknown): void;
}

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => (globalThis as unknown as Timers).setTimeout(resolve, milliseconds));
}

/** Reads keys, and makes the commit depend on them. */
export async function readInto(attempt: Attempt, keys: Uint8Array[]): Promise<StoreRead[]> {
  const found = keys.length > 0 ? await attempt.store.get(keys) : [];
  for (const read of found) attempt.reads.push(read);
  return found;
}

/**
 * Runs `work` and commits, again and again until nothing that it read has changed meanwhile. `awaitsUser` is set where
 * it awaits a caller's code, which must not run under the store's write lock.
 */
export async function atomically<Result>(
  connection: Connection,
  work: (attempt: Attempt) => Promise<Result>,
  awaitsUser = false,
): Promise<Result> {
  const { store } = connection;
  const first = await tryOnce(store, work, false, (attempt) => writesWanted(connection, attempt));
  if (first.settle) return first.settle();
  const leave = await waitForTurn(connection, first.attempt);
  try {
    for (let count = 1; count < MAX_ATTEMPTS; count++) {
      if (count > 1) await pause(Math.random() * Math.min(2 ** count / 4, MAX_BACKOFF));
      const retry = (through: TableStore): Promise<Tried<Result>> => tryOnce(through, work, true, () => false);
      const { settle } = await (store.exclusively && !awaitsUser ? store.exclusively(retry) : retry(store));
      if (settle) return settle();
    }
  } finally {
    leave();
  }
  throw new TableError(
    "conflict",
    `what it read kept changing, through ${MAX_ATTEMPTS} attempts`,
    first.attempt.culprit,
  );
}

/** `settle` gives the result or throws the error. It is null after a conflict. */
export interface Tried<Result> {
  attempt: Attempt;
  settle: (() => Result) | null;
}

export async function tryOnce<Result>(
  store: TableStore,
  work: (attempt: Attempt) => Promise<Result>,
  isRetry: boolean,
  mustYield: (attempt: Attempt) => boolean,
): Promise<Tried<Result>> {
  const attempt: Attempt = { store, isRetry, reads: [], writes: [], packed: [], culprit: {} };
  let settle: () => Result;
  try {
    const result = await work(attempt);
    settle = () => result;
  } catch (error) {
    // The reads are still checked, since the error may come from a state that never was, or is no more.
    attempt.writes = [];
    attempt.packed = [];
    settle = () => {
      throw error;
    };
  }
  const { reads } = attempt;
  const writes = writesOf(attempt);
  if (reads.length === 0 && writes.length === 0) return { attempt, settle };
  const outcome = mustYield(attempt) ? "conflict" : await store.commit(reads, writes);
  if (outcome === "conflict") return { attempt, settle: null };
  if (outcome !== "committed") throw commitFailure(outcome, attempt.culprit);
  return { attempt, settle };
}

/** A packed write becomes an object only as the store comes to it, and is garbage before a collection would move it. */
export function writesOf({ writes, packed }: Attempt): StoreWrites {
  return {
    length: packed.reduce((count, { order }) => count + order.length, writes.length),
    *[Symbol.iterator]() {
      for (const { keys, values, order } of packed) {
        for (let at = 0; at < order.length; at++)
          yield { key: itemOf(keys, order[at]!), value: values ? itemOf(values, order[at]!) : NO_BYTES };
      }
      yield* writes;
    },
    parts: { packed, loose: writes },
  };
}

export function commitFailure(outcome: Exclude<CommitOutcome, string>, culprit: Culprit): TableError {
  if (typeof outcome === "object" && outcome !== null && "tooLarge" in outcome) {
    return new TableError("too-large", `nothing was written: ${outcome.tooLarge}`, culprit);
  }
  const cause = outcome?.unknown ?? `the store's commit gave ${messageOf(outcome)}`;
  const problem = `the store may or may not have committed: ${typeof cause === "string" ? cause : messageOf(cause)}`;
  return new TableError("outcome-unknown", problem, { ...culprit, cause });
}

export function writesWanted({ wanted }: Connection, attempt: Attempt): boolean {
  return wanted !== null && [...writesOf(attempt)].some(({ key }) => wanted.has(bytesAsText(key)));
}

/** Resolves at the head of the queue, to the function that leaves it. */
export async function waitForTurn(connection: Connection, lost: Attempt): Promise<() => void> {
  const ahead = connection.lastInQueue;
  let admitNext!: () => void;
  connection.lastInQueue = new Promise((resolve) => {
    admitNext = resolve;
  });
  await ahead;
  const wanted = new Set(lost.reads.map(({ key }) => bytesAsText(key)));
  connection.wanted = wanted;
  const timers = globalThis as unknown as Timers;
  const leave = (): void => {
    timers.clearTimeout(timer);
    if (connection.wanted === wanted) connection.wanted = null;
    admitNext();
  };
  const timer = timers.setTimeout(leave, MAX_TURN);
  return leave;
}
