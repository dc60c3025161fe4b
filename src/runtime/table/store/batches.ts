import { type Attempt, atomically, type Connection } from "./attempt.js";
import { TableError } from "./errors.js";

/** How many rows the next commit of a long job takes. It shrinks when the store or other writers push back. */
export interface Pace {
  size: number;
  readonly most: number;
}

/** A job that scans holds no more rows than this at a time, whatever the store could commit. */
export const SCAN_BATCH = 1000;

export function paceFor({ store }: Connection, most: number = SCAN_BATCH): Pace {
  const size = Math.max(1, Math.min(store.batchSize ?? SCAN_BATCH, most));
  return { size, most: size };
}

/**
 * Commits one batch, of as many rows as `work` is told to take. A batch that is refused is halved, so an error that
 * comes out is about the batch's first row, and all rows before it are done.
 */
export async function commitBatch<Result>(
  connection: Connection,
  pace: Pace,
  work: (attempt: Attempt, size: number) => Promise<Result>,
): Promise<Result> {
  for (;;) {
    try {
      const result = await atomically(connection, (attempt) => {
        if (attempt.isRetry) pace.size = Math.ceil(pace.size / 2);
        return work(attempt, pace.size);
      });
      pace.size = Math.min(pace.size + 1 + (pace.size >> 3), pace.most);
      return result;
    } catch (error) {
      const dependsOnRows =
        error instanceof TableError && (error.code === "too-large" || error.code === "unique-violation");
      if (!dependsOnRows || pace.size === 1) throw error;
      pace.size >>= 1;
    }
  }
}

/** Works through items in batches, and gives the sum of what `work` counted. `onDone` hears of each batch's size. */
export async function commitAll<Items extends { length: number; slice(start: number, end: number): Items }>(
  connection: Connection,
  pace: Pace,
  items: Items,
  work: (attempt: Attempt, items: Items) => Promise<number>,
  onDone?: (size: number) => void,
): Promise<number> {
  let total = 0;
  for (let done = 0; done < items.length; ) {
    let batch = items;
    total += await commitBatch(connection, pace, (attempt, size) => {
      batch = items.slice(done, done + size);
      return work(attempt, batch);
    });
    done += batch.length;
    onDone?.(batch.length);
  }
  return total;
}
