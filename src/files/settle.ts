/** Editors save in several steps, and a checkout touches many files. */
const SETTLE_MS = 60;

/** Gives a function to call on each change. `run` follows once the changes have stopped for a moment. */
export function whenSettled(run: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  return () => {
    clearTimeout(timer);
    // It is the watcher that keeps a process alive.
    timer = setTimeout(run, SETTLE_MS).unref();
  };
}
