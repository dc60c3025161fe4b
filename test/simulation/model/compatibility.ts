// What a release may do to a store that other releases have changed: "What an old release can still do" in
// docs/deploy.md. No other part of the model compares a release with a record.
import { keysOf } from "../releases.js";
import { isWithin } from "./state.js";

const OUTDATED = "schema-outdated";

const isInService = (stage) => stage !== undefined && stage !== "retired";

const ownIndex = (release, table, number) =>
  release.tables[table] && keysOf(release.tables[table]).find((index) => index.number === number);

/** Whether the store has dropped the table, or erased a field that the release still has. */
export function isShutOut(release, state, table) {
  const { record } = state[table];
  if (record === undefined || record.isDropping) return true;
  const isKept = ({ slot }) => record.fields.some((field) => field.slot === slot);
  return !release.usesValues && !release.tables[table].fields.every(isKept);
}

/** With `values`: whether there are indexes or references in service that the release neither has nor has dropped. */
export function isBehind(release, state, table) {
  if (!release.usesValues) return false;
  const { indexes = [], references = [] } = state[table].record ?? {};
  const lacksIndex = ([number, stage]) =>
    isInService(stage) && !ownIndex(release, table, number) && !release.reserved.includes(number);
  const lacksReference = ([number]) => !ownIndex(release, table, number)?.parent;
  return [...indexes].some(lacksIndex) || [...references].some(lacksReference);
}

/** Whether a release that has more indexes or references than this one is half-way through them. */
export function isBeingMigratedByOther(release, state, table) {
  const { indexes = [], references = [] } = state[table].record ?? {};
  return (
    [...indexes].some(
      ([number, stage]) => ["clearing", "filling"].includes(stage) && !ownIndex(release, table, number),
    ) || [...references].some(([number, stage]) => stage === "checking" && !ownIndex(release, table, number)?.parent)
  );
}

/** The keys whose rules bind the release: with compiled rows, those of every release. */
function bindingKeys(release, state, table) {
  return release.usesValues ? keysOf(release.tables[table]) : [...state[table].declared.indexes.values()];
}

export function hasUnknownFields(release, state, table) {
  const isKnown = ({ slot }) => release.tables[table].fields.some((field) => field.slot === slot);
  return !(state[table].record?.allFields ?? []).every(isKnown);
}

/** The `unique` indexes that the release's writes keep up. */
export function keptUniques(release, state, table) {
  const stageOf = ({ number }) => state[table].record?.indexes.get(number);
  return bindingKeys(release, state, table)
    .filter((index) => index.isUnique && ["filling", "built"].includes(stageOf(index)))
    .map((index) => ({ index, isComplete: stageOf(index) === "built" }));
}

/** The references that the release's writes keep to, as the indexes that hold them. Only its own cascade. */
export function keptReferences(release, state) {
  return Object.keys(release.tables)
    .flatMap((table) => bindingKeys(release, state, table))
    .filter(({ parent, table, number }) => parent && state[table].record?.references.has(number))
    .map((index) => {
      const own = ownIndex(release, index.table, index.number);
      return { ...index, isOwn: Boolean(own?.parent), cascades: own?.cascades, setsNull: own?.setsNull };
    });
}

export function checkQuery({ release, state }, index, refusals) {
  if (isShutOut(release, state, index.table)) refusals.allow(OUTDATED);
  if (index.name && state[index.table].record?.indexes.get(index.number) !== "built")
    refusals.demand("index-not-built");
}

/** For any call that writes. One that turns out to change nothing may be refused or not. */
export function checkWriteCall({ release, state }, table, refusals) {
  if (isShutOut(release, state, table) || isBehind(release, state, table)) refusals.allow(OUTDATED);
}

/** For each row that a call changes. `row` is undefined for a deletion. */
export function checkChange({ release, state }, table, old, row, refusals) {
  if (isShutOut(release, state, table) || isBehind(release, state, table)) refusals.demand(OUTDATED);
  if (row === undefined) {
    const refersHere = ({ declared, record }) =>
      [...(record?.references.keys() ?? [])].some(
        (number) => declared.indexes.get(number).parent === table && !ownIndex(release, declared.name, number)?.parent,
      );
    if (release.usesValues && Object.values(state).some(refersHere)) refusals.demand(OUTDATED);
    return;
  }
  for (const { slot, limits, wanted } of state[table].record?.fields ?? []) {
    if (isWithin(limits, row[slot]) && isWithin(wanted, row[slot])) continue;
    // A value that is only carried over is no new one outside the limits.
    if (old?.[slot] === row[slot]) refusals.allow(OUTDATED);
    else refusals.demand(OUTDATED);
  }
}
