// A commit that goes on while its caller prepares the next.
import type { Timers } from "./attempt.js";

export interface Background {
  readonly result: Promise<unknown>;
  hasSucceeded: boolean;
}

export function inBackground(result: Promise<unknown>): Background {
  const job = { result, hasSucceeded: false };
  result.then(
    () => {
      job.hasSucceeded = true;
    },
    // A failure is no unhandled rejection: the caller comes back for it.
    () => {},
  );
  return job;
}

/** Lets the event loop turn, which the job needs to move on. It rejects if the job has failed. */
export async function giveTurnTo({ result }: Background): Promise<void> {
  const timers = globalThis as unknown as Timers;
  let timer: unknown;
  const turn = new Promise<void>((resolve) => {
    timer = timers.setTimeout(resolve, 0);
  });
  await Promise.race([result, turn]).finally(() => timers.clearTimeout(timer));
}
