// Errors that come from the store and not from the rows. Each needs a cause between the call and its answer.

/** How often a write is tried, and how many runs a transaction gets whose hold keeps lapsing: see docs/write.md. */
const [MOST_ATTEMPTS, MOST_LAPSES] = [100, 4];

/** In milliseconds: how long later writes wait for the caller's own code. */
export const PATIENCE = 100;

/** A store that answers at once moves the clock on, which the engine may count as time in the caller's code. */
export const SLACK = 20;

/** A call is left in the caller's code if its program was stopped there, and nothing tells after how long. */
export const mayHaveLapsed = ({ userTime, isInUserCode }) => isInUserCode || userTime >= PATIENCE - SLACK;

export const isStoreTrouble = (code) => ["store-failure", "outcome-unknown", "too-large", "conflict"].includes(code);

/** How often the store gave the call's program this trouble during the call. */
export function countTroubles({ program, start, end }, wanted) {
  const isDuring = ({ step }) => step > start.step && step < (end?.step ?? Infinity);
  return program.client.troubles.filter((trouble) => trouble.code === wanted && isDuring(trouble)).length;
}

export function hasCause(call, code) {
  if (code !== "conflict") return countTroubles(call, code) > 0;
  if (call.attempts.length >= MOST_LAPSES && call.userTime >= MOST_LAPSES * (PATIENCE - SLACK)) return true;
  return Math.max(call.attempts.length, countTroubles(call, code)) >= MOST_ATTEMPTS;
}
