// Looks for an order in which the calls that shared a commit give their results, and lead to what it stored.
import { Draft } from "../model/draft.js";
import { areSameRows } from "../model/state.js";
import { differenceFromCommit } from "../model/writes.js";
import { brief } from "../world/history.js";
import { replayCall } from "./replay.js";

/** How many dead ends a search may meet. The orders that it starts from are nearly always right. */
const MOST_DEAD_ENDS = 3000;

/** When the engine could have begun to commit the call. */
const readyAt = (call) => (call.attempts.at(-1)?.end ?? call.start).step;

class Search {
  deadEnds = 0;
  problem = { depth: -1, text: "" };

  constructor(commit, order, idOf) {
    this.commit = commit;
    this.order = order;
    this.idOf = idOf;
  }

  noteProblem(depth, text) {
    if (depth > this.problem.depth) this.problem = { depth, text };
  }

  /** A call in doubt has done its work or nothing. It is first taken for nothing where only that agrees with the commit. */
  waysOf(draft, call) {
    const ways = replayCall(draft, call, this.idOf);
    if (ways.length === 1 || ways[0].problem) return ways;
    const changed = [...ways[0].draft.changes].filter(([key, change]) => draft.changes.get(key) !== change);
    const agrees = (one) =>
      changed.every(([key, { table }]) => areSameRows(one.get(table, key), this.commit.after[table].rows.get(key)));
    return agrees(draft) && !agrees(ways[0].draft) ? ways.reverse() : ways;
  }

  /** Gives the calls in their order, each with its `targets`, or undefined. */
  from(draft, calls, depth, mostDeadEnds) {
    if (calls.length === 0) {
      const difference = differenceFromCommit(draft, this.commit);
      if (difference === undefined) return [];
      this.noteProblem(depth, `they lead to another row than it stored: ${brief(difference, 900)}`);
    }
    for (const call of calls) {
      const rest = calls.filter((other) => other !== call);
      for (const { draft: next, targets, problem } of this.waysOf(draft, call)) {
        if (problem) this.noteProblem(depth, `#${call.id}: ${problem}`);
        if (problem || rest.some((other) => this.order.mustWaitFor(call, targets, other))) continue;
        const found = this.from(next, rest, depth + 1, mostDeadEnds);
        if (found) return [{ call, targets }, ...found];
        // A call that is certain to have done nothing is no use later either.
        const isIdle = next === draft && targets.length === 0 && call.outcome.code !== "outcome-unknown";
        if (isIdle || this.deadEnds > mostDeadEnds) return undefined;
      }
    }
    this.deadEnds++;
    return undefined;
  }
}

/** Gives `{ placed }`, the calls in order with the rows that they wrote, or `{ problem }`. */
export function findSerialOrder(commit, calls, order, idOf) {
  const draft = new Draft(commit.before, commit.program.release);
  const search = new Search(commit, order, idOf);
  const guesses = [readyAt, (call) => call.end.step, (call) => call.id];
  for (const mostDeadEnds of [0, MOST_DEAD_ENDS]) {
    for (const rank of guesses) {
      search.deadEnds = 0;
      const guess = calls.toSorted((a, b) => rank(a) - rank(b));
      const placed = search.from(draft, guess, 0, mostDeadEnds);
      if (placed) return { placed };
    }
  }
  return { problem: search.problem.text };
}
