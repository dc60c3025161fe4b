// The worker's clock and randomness are its own, so that `now` and `auto` give the same rows to whoever opens a link.

const FIRST_ROW_TIME = Date.parse("2026-01-05T10:00:00Z");

let [now, seed] = [FIRST_ROW_TIME, 0];

/** Each row comes a minute after the one before. `position` counts from 0. */
export function beginRow(position: number): void {
  now = FIRST_ROW_TIME + 60_000 * position;
}

export function startOver(): void {
  seed = 1;
  beginRow(0);
}

Date.now = () => now;

crypto.getRandomValues = <Words>(words: Words): Words => {
  const filled = words as Int32Array;
  for (const at of filled.keys()) {
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) | 0;
    filled[at] = seed ^ (seed >>> 15);
  }
  return words;
};
