// For the stores on a SQLite file, which one connection at a time can write to.
import { errorSays } from "./errors.js";
import { pause } from "./timers.js";

/** In milliseconds: how long to wait for another connection to release the database. */
export const LOCK_PATIENCE = 30_000;

/** Runs `work` again for as long as the database is locked. Unlike SQLite's own timeout, this blocks nothing. */
export function whenUnlocked<Result>(work: () => Result | Promise<Result>, since?: number): Result | Promise<Result> {
  const retry = (error: unknown): Promise<Result> => {
    const start = since ?? Date.now();
    if (!isLockedOut(error) || Date.now() - start > LOCK_PATIENCE) throw error;
    return pause(1 + 4 * Math.random()).then(() => whenUnlocked(work, start));
  };
  try {
    const result = work();
    return result instanceof Promise ? result.catch(retry) : result;
  } catch (error) {
    return retry(error);
  }
}

export function isLockedOut(error: unknown): boolean {
  return errorSays(error, /database is locked/);
}
