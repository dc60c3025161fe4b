// Each result of a watch is of one state, the last is current, and no write waits long for it.
import { Draft, Refusals } from "../model/draft.js";
import { ROW_WRITES } from "../model/writes.js";
import { brief, Violation } from "../world/history.js";
import { countTroubles, hasCause, isStoreTrouble, PATIENCE, SLACK } from "./failures.js";
import { mayHold } from "./order.js";
import { replayAttempt } from "./replay.js";

/** Undefined if the run fits one of the states. */
function problemOfRun(watch, attempt, states) {
  let problem: unknown;
  for (const state of states.toReversed()) {
    const replayed = replayAttempt(new Draft(state, watch.program.release), watch, attempt, new Refusals());
    if (!replayed.problem) return undefined;
    problem ??= replayed.problem;
  }
  return problem;
}

/** `report` is one call of `onResult` or `onError`. */
export function checkReport(watch, { attempt, code, end }, history) {
  const refuse = (problem) => new Violation(end.step, `${watch.name} ${problem}`);
  if (watch.end?.step < end.step) throw refuse("reports after it was stopped");
  if (code === "own-error") return;
  if (code && !(isStoreTrouble(code) && hasCause({ ...watch, end }, code))) throw refuse(`has no cause for ${code}`);
  const problem = code ? undefined : problemOfRun(watch, attempt, history.statesBetween(attempt.start, end));
  if (problem) throw refuse(`gives a result that is of no one state: ${problem}`);
}

const changesResult = (watch, attempt, { before, after }) =>
  problemOfRun(watch, attempt, [before]) !== problemOfRun(watch, attempt, [after]);

/** A run that threw before its first read has to be followed by another, once there is a reason for that. */
function isOverdue(watch, failed, history) {
  const lastResult = watch.reports.findLast(({ code }) => code === undefined)?.attempt;
  const isReason = (commit) =>
    commit.program === watch.program &&
    commit.sentAt > failed.end.step &&
    commit.changes.size > 0 &&
    (!lastResult || (!problemOfRun(watch, lastResult, [commit.before]) && changesResult(watch, lastResult, commit)));
  return watch.every !== undefined || history.commits.some(isReason);
}

/** For a store that has come to rest. */
export function problemOfLastReport(watch, history) {
  const { name, program, every, reports } = watch;
  // A check for changes may fail, and the next one find that the result before it still holds.
  const { attempt, code } = reports.findLast((report) => !isStoreTrouble(report.code)) ?? {};
  if (code === "own-error" && attempt.steps.length === 0)
    return isOverdue(watch, attempt, history)
      ? `${name} has not run again since it threw before its first read`
      : undefined;
  if (attempt === undefined) return `${name} has given no result`;
  const problem = problemOfRun(watch, attempt, [history.states.at(-1)]);
  // Without a way to hear of other programs, it only has to keep up with its own.
  const hearsAll = every !== undefined || program.store.subscribe !== undefined;
  const isUnheard = (commit) =>
    commit.program !== program && commit.landed.step > attempt.start.step && changesResult(watch, attempt, commit);
  return problem && (hearsAll || !history.commits.some(isUnheard)) ? `${name} is not current: ${problem}` : undefined;
}

/** For a write that nothing but a watch can have kept waiting, apart from the store. */
export function problemOfWait(call, history) {
  const { op, program, start, end, storeTime } = call;
  const waited = end.time - start.time - storeTime;
  if (!ROW_WRITES.includes(op.kind) || waited < PATIENCE - SLACK || countTroubles(call, "conflict") > 1)
    return undefined;
  const overlaps = (other) => other.start.step < end.step && !(other.end?.step < start.step);
  if (history.calls.some((other) => other.program === program && mayHold(other.op) && overlaps(other)))
    return undefined;
  // It may also have come in during a pause between two attempts of an earlier write.
  const earlier = history.calls.find((other) => other.program === program && overlaps(other));
  if (countTroubles({ program, start: earlier.start, end }, "conflict") > 1) return undefined;
  history.count("watch: a write waits for it");
  return waited > PATIENCE + SLACK ? `it waited ${brief(Math.round(waited))} ms, and not for the store` : undefined;
}
