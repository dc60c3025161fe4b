// Judges a run's history in the order of its steps, so the first violation is the one that is reported.
import { brief, Violation } from "../world/history.js";
import { CommitChecker, wrongEnd } from "./commits.js";
import { hasCause, isStoreTrouble } from "./failures.js";
import { isQuery, problemOfQuery } from "./reads.js";
import { checkReport, problemOfWait } from "./watches.js";

function problemOfCall(call, history) {
  const { code } = call.outcome;
  if (isStoreTrouble(code)) return hasCause(call, code) ? undefined : "the store gave no cause for that";
  return isQuery(call.op) ? problemOfQuery(call, history) : problemOfWait(call, history);
}

/** `auto` never gives a number twice, and gives one above all that were stored before the call. */
function checkNumbers({ calls, commits }) {
  const askedAt = new Map();
  for (const { op, start } of calls.flatMap((call) => [call, ...call.attempts.flatMap(({ steps }) => steps)]))
    for (const row of op.rows ?? (op.row ? [op.row] : [])) if (row.id === undefined) askedAt.set(row.stamp, start.step);
  const stored = [];
  for (const { changes, landed } of commits) {
    for (const { table, old, row } of changes.values()) {
      if (table !== "Events" || !row || old?.stamp === row.stamp) continue;
      const isInTheWay = ({ id, step, isAuto }) =>
        (isAuto && id === row.id) || (id >= row.id && step < askedAt.get(row.stamp));
      const isAuto = askedAt.has(row.stamp);
      if (isAuto && stored.some(isInTheWay))
        throw new Violation(landed.step, `auto gave too low a number: ${brief(row)}`);
      stored.push({ id: row.id, step: landed.step, isAuto });
    }
  }
}

/** Throws a `Violation`. Nothing after `lastStep` is looked at. */
export function judge(history, lastStep = Infinity) {
  const commits = new CommitChecker(history);
  const checks = [];
  for (const commit of history.commits) checks.push([commit.landed, () => commits.onCommit(commit)]);
  for (const call of history.calls) {
    checks.push([call.start, () => commits.onCall(call)]);
    const checkEnd = () => {
      const problem = problemOfCall(call, history);
      if (problem) throw wrongEnd(call, problem);
      commits.onEnd(call);
    };
    if (call.end) checks.push([call.end, checkEnd]);
  }
  for (const watch of history.watches)
    for (const report of watch.reports) checks.push([report.end, () => checkReport(watch, report, history)]);
  for (const [{ step }, check] of checks.sort(([a], [b]) => a.step - b.step)) if (step <= lastStep) check();
  checkNumbers(history);
}
