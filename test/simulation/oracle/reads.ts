// A query outside a transaction is no snapshot. It is exact if its rows stay as they are, and otherwise has limits.
import { checkQuery, hasUnknownFields, isShutOut } from "../model/compatibility.js";
import { Draft, Refusals } from "../model/draft.js";
import { differenceFrom, itemsOf, mostItems, textOf } from "../model/queries.js";
import { indexOf } from "../releases.js";

export const isQuery = ({ kind }) =>
  ["get", "first", "all", "page", "scan", "keys", "count", "distinct", "dump"].includes(kind);

function refusalsOf(draft, op) {
  const refusals = new Refusals();
  const { release, state } = draft;
  checkQuery(draft, indexOf(release, op), refusals);
  const dumped = op.kind !== "dump" ? [] : op.isWhole ? Object.keys(release.tables) : [op.table];
  const isLater = (table) => state[table].record?.version > release.number;
  if (
    dumped.some(
      (table) => isLater(table) || hasUnknownFields(release, state, table) || isShutOut(release, state, table),
    )
  )
    refusals.allow("schema-outdated");
  return refusals;
}

/** Each item has to have matched at some time, and those that matched throughout have to come, in their order. */
function problemAmidWrites(versions, op, { items, count, hasMore }) {
  const ever = new Set(versions.flat());
  const sets = versions.map((version) => new Set(version));
  const always = versions[0].filter((item) => sets.every((set) => set.has(item)));
  if (op.kind === "count")
    return count >= always.length && count <= ever.size ? undefined : `there are ${always.length} to ${ever.size}`;
  const texts = items.map(textOf);
  const stranger = texts.find((text) => !ever.has(text));
  if (stranger) return `${stranger} never matched`;
  if (texts.length > mostItems(op)) return "those are too many";
  if (op.options?.offset) return undefined;
  const lasting = new Set(always);
  const found = texts.filter((text) => lasting.has(text));
  const isComplete = op.kind === "page" ? !hasMore : texts.length < mostItems(op);
  const wrong = (isComplete ? always : found).findIndex((_, at) => found[at] !== always[at]);
  if (wrong >= 0) return `${always[wrong]} matched throughout, and is not in its place`;
  return found.length > always.length ? "a row that stayed as it was came twice" : undefined;
}

/** A dump is refused while only some rows have had a step. */
function isAmidStep({ op, end }, history) {
  const hasStep = (call) => call.op.runsSteps && call.program.release.steps.length > 0 && call.start.step < end.step;
  return op.kind === "dump" && history.calls.some(hasStep);
}

export function problemOfQuery(call, history) {
  const { op, outcome, program, start, end } = call;
  if (outcome.code === "schema-outdated" && isAmidStep(call, history)) return undefined;
  const drafts = history.statesBetween(start, end).map((state) => new Draft(state, program.release));
  const refusals = drafts.map((draft) => refusalsOf(draft, op));
  if (outcome.code)
    return refusals.some(({ allowed }) => allowed.has(outcome.code)) ? undefined : "nothing calls for that";
  if (refusals.every(({ demanded }) => demanded)) return `it should fail with ${refusals[0].demanded}`;
  // A release whose field is being erased may still read by primary key, without that field.
  if (drafts.some(({ state }) => isShutOut(program.release, state, op.table))) return undefined;

  const isNew = ({ state }, at) => state[op.table].rows !== drafts[at - 1]?.state[op.table].rows;
  const versions = drafts.filter(isNew).map((draft) => itemsOf(draft, op));
  const differences = versions.map((items) => differenceFrom(items, op, outcome.result));
  if (differences.includes(undefined)) return undefined;
  const isSteady = versions.every((items) => items.join() === versions[0].join());
  if (isSteady || op.consistent || (op.kind === "get" && !op.index)) return `it should give ${differences[0]}`;
  history.count("query: amid writes");
  return problemAmidWrites(versions, op, outcome.result);
}
