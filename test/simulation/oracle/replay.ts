// Replays one call on a draft, and compares what the model gives with what the program got.
// Each function gives `{ draft, targets }` if they agree, and `{ problem }` if not.
import { checkQuery } from "../model/compatibility.js";
import { Refusals } from "../model/draft.js";
import { differenceFrom, itemsOf, rowText, selectedEntries, textOf } from "../model/queries.js";
import { checkRules, isWrite, Writer } from "../model/writes.js";
import { indexOf } from "../releases.js";
import { brief } from "../world/history.js";
import { countTroubles, hasCause, isStoreTrouble } from "./failures.js";

function disagreement(op, outcome, expected) {
  return { problem: `${brief(op)} should give ${brief(expected)}, and gave ${brief(outcome)}` };
}

/** What was expected, if the outcome is an error without a reason or a success that had to be refused. */
function unlessAllowed({ code }, { allowed, demanded }) {
  if (code === undefined) return demanded;
  return allowed.has(code) ? undefined : (demanded ?? "no such error");
}

/** One step of a scan gives the first match after the one before, as the rows are by then. */
function scanStepDifference(draft, op, result, places) {
  const last = places.get(op.scan);
  const isAhead = ({ key }) => last === undefined || (op.options.reverse ? key < last : key > last);
  const entry = selectedEntries(draft, op).find(isAhead);
  places.set(op.scan, entry?.key);
  const expected = entry && rowText(draft, op.table, entry.row);
  return expected === textOf(result) ? undefined : (expected ?? "the end");
}

function replayQuery(draft, op, outcome, places) {
  const [index, refusals] = [indexOf(draft.release, op), new Refusals()];
  checkQuery(draft, index, refusals);
  let expected = unlessAllowed(outcome, refusals);
  // While two rows of a transaction have one unique value, nothing says which of them that index gives.
  const isOpen = places.get(op.scan) === null || (index.name && draft.hasDuplicates(index));
  if (isOpen && op.scan) places.set(op.scan, null);
  // A release whose field is being erased may still read by primary key, without that field.
  if (!expected && !outcome.code && !isOpen && !refusals.allowed.has("schema-outdated"))
    expected = op.scan
      ? scanStepDifference(draft, op, outcome.result, places)
      : differenceFrom(itemsOf(draft, op), op, outcome.result);
  return expected ? disagreement(op, outcome, expected) : { draft, targets: [] };
}

/** `unseen` takes the refusals of a call in a transaction whose outcome nobody looked at. */
function replayWrite(before, op, outcome, idOf, unseen?) {
  const [draft, refusals] = [before.copy(), new Refusals()];
  const writer = new Writer(draft, refusals, (stamp) => outcome?.result?.id ?? idOf(stamp));
  const result = writer.perform(op);
  if (!unseen) checkRules(before, draft, refusals);
  const [accepted, refused] = [draft, before].map((one) => ({ draft: one, targets: writer.targets }));
  if (outcome === undefined) {
    for (const code of refusals.allowed) unseen?.allow(code);
    if (refusals.demanded) unseen?.demand(refusals.demanded);
    return refusals.demanded ? refused : accepted;
  }
  const expected = unlessAllowed(outcome, refusals);
  if (expected) return disagreement(op, outcome, expected);
  if (outcome.code) return { draft: before, targets: [] };
  return textOf(result) === textOf(outcome.result) ? accepted : disagreement(op, outcome, result);
}

/** Replays the calls that one run of a function made on `tx`. `refusals` gets the reasons why it may fail as a whole. */
export function replayAttempt(before, call, { steps }, refusals, idOf?) {
  const places = new Map();
  let [draft, targets] = [before, []];
  for (const { op, outcome } of steps) {
    if (isStoreTrouble(outcome?.code) && hasCause(call, outcome.code)) continue;
    const next = isWrite(op)
      ? replayWrite(draft, op, outcome, idOf, refusals)
      : replayQuery(draft, op, outcome, places);
    if (next.problem) return next;
    draft = next.draft;
    targets = targets.concat(next.targets);
  }
  return { draft, targets };
}

/** Only the last run of its function counts. */
function replayTransaction(before, call, outcome, idOf) {
  const attempt = call.attempts.at(-1);
  const unchanged = { draft: before, targets: [] };
  // Nothing tells which of the calls that were not awaited the store has failed.
  const isUnclear = attempt.steps.some((step) => !step.outcome) && countTroubles(call, "store-failure") > 0;
  if (outcome?.code && isUnclear && attempt.throws) return unchanged;
  const refusals = new Refusals();
  const replayed = replayAttempt(before, call, attempt, refusals, idOf);
  if (replayed.problem) return replayed;
  checkRules(before, replayed.draft, refusals);
  if (attempt.throws) refusals.demand("own-error");
  if (outcome === undefined) return refusals.demanded ? unchanged : replayed;
  const expected = unlessAllowed(outcome, refusals);
  if (expected) return disagreement(call.op, outcome, expected);
  if (outcome.code) return unchanged;
  return outcome.result === call.attempts.length ? replayed : disagreement(call.op, outcome, "its last run's result");
}

/** For a write to one row, or a transaction. It gives each way in which the call may have gone. */
export function replayCall(draft, call, idOf) {
  const isInDoubt = call.outcome.code === "outcome-unknown";
  const outcome = isInDoubt ? undefined : call.outcome;
  const replayed =
    call.op.kind === "transaction"
      ? replayTransaction(draft, call, outcome, idOf)
      : replayWrite(draft, call.op, outcome, idOf);
  return isInDoubt ? [replayed, { draft, targets: [] }] : [replayed];
}
