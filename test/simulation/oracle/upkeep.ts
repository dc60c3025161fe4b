// `openTables`, `migrate` and `verify`: what they may do to rows and records, and what holds once they have ended.
import { isBehind, isBeingMigratedByOther, isShutOut } from "../model/compatibility.js";
import { Draft, Refusals } from "../model/draft.js";
import { orphansIn } from "../model/invariants.js";
import { isWithin } from "../model/state.js";
import { differenceFromCommit, fitsField, Writer } from "../model/writes.js";
import { keysOf, schemaOfStep } from "../releases.js";
import { isStoreTrouble } from "./failures.js";

const tablesOf = (release) => Object.values(release.tables);

const indexesOf = (release) => tablesOf(release).flatMap(({ indexes }) => indexes);

const referencesOf = (release) =>
  tablesOf(release)
    .flatMap(keysOf)
    .filter(({ parent }) => parent);

const isBuilt = (state, { table, number }) => state[table].record?.indexes.get(number) === "built";

/** For each error of these calls: whether a state gives cause for it. */
const CAUSES = {
  "schema-outdated": (release, state) =>
    tablesOf(release).some(({ name }) =>
      [isShutOut, isBehind, isBeingMigratedByOther].some((is) => is(release, state, name)),
    ),
  "index-not-built": (release, state) => indexesOf(release).some((index) => !isBuilt(state, index)),
  "missing-reference": (release, state) => referencesOf(release).some((index) => orphansIn(state, index).length > 0),
  "unique-violation": (release, state) =>
    indexesOf(release).some((index) => new Draft(state, release).hasDuplicates(index)),
  "invalid-value": (release, state) =>
    tablesOf(release).some(({ name, fields }) =>
      [...state[name].rows.values()].some((row) => fields.some((field) => !fitsField(field, row[field.slot] ?? null))),
    ),
};

export class UpkeepJob {
  constructor(call, history, _idOf, steppedRows) {
    this.call = call;
    this.op = call.op;
    this.history = history;
    this.release = call.program.release;
    this.states = history.statesBetween(call.start, call.end);
    /** For all programs: the name of a step with the key of each row that has had it. */
    this.steppedRows = steppedRows;
  }

  /** Only a step and the dropping of a table change rows. The order of writes does not apply to those. */
  explain(commit) {
    if (this.op.kind !== "migrate" || this.op.dryRun || this.op.addOnly) return undefined;
    const changes = [...commit.changes];
    const isDropped = ([, { table, row }]) => !row && commit.before[table].record.isDropping;
    if (this.op.drops && changes.every(isDropped)) return [];
    for (const step of this.op.runsSteps ? this.neededSteps() : []) {
      const { name, table, update } = step;
      if (changes.some(([key, change]) => change.table !== table || !change.old || this.steppedRows.has(name + key)))
        continue;
      const writer = new Writer(new Draft(commit.before, schemaOfStep(this.release, step)), new Refusals());
      for (const [, { old }] of changes) writer.store(table, update(writer.draft.view(table, old)));
      if (writer.refusals.demanded || differenceFromCommit(writer.draft, commit)) continue;
      for (const [key] of changes) this.steppedRows.add(name + key);
      return [];
    }
    return undefined;
  }

  /** With versions, a store needs no step of the one that it began at, nor of those before. */
  neededSteps() {
    const { release, history } = this;
    const first = history.states.find(({ Items }) => Items.record)?.Items.record.version ?? 0;
    return release.steps.filter((step) => schemaOfStep(release, step).number > first);
  }

  /** Those that have to have run before the release can use the store. */
  skippedSteps() {
    return this.neededSteps().filter((step) => schemaOfStep(this.release, step) !== this.release);
  }

  problemAtEnd({ result, code }) {
    if (isStoreTrouble(code) || (code === "own-error" && this.op.abortsAfter !== undefined)) return undefined;
    if (code) return this.hasCause(code) ? undefined : "nothing calls for that";
    if (this.op.kind === "verify") return this.problemOfReport(result);
    if (this.op.isUse) return this.stepLeft(this.skippedSteps());
    return this.op.kind === "migrate" && !this.op.dryRun ? this.workLeft() : undefined;
  }

  hasCause(code) {
    if (code === "needs-migration") return this.skippedSteps().length > 0 && (this.op.isUse || this.op.addOnly);
    if (code === "invalid-argument")
      return this.release.versions && !this.op.runsSteps && this.neededSteps().length > 0;
    if (this.states.some((state) => CAUSES[code]?.(this.release, state))) return true;
    // Another call may take back what this one has begun, or retire an index that this one is checking.
    const isRetired = (state, { table, number }) => state[table].record?.indexes.get(number) === "retired";
    const retires = (state, at) =>
      at > 0 &&
      Object.values(state)
        .flatMap(({ declared }) => [...declared.indexes.values()])
        .some((index) => isRetired(state, index) && !isRetired(this.states[at - 1], index));
    return ["schema-outdated", "index-not-built"].includes(code) && (this.isRivalled() || this.states.some(retires));
  }

  isRivalled() {
    const { start, end } = this.call;
    const isRival = (other) =>
      other !== this.call && other.start.step < end.step && !(other.end?.step < start.step) && !other.op.dryRun;
    const first = this.states[0];
    const hasNewRecord = (state) => Object.keys(state).some((name) => state[name].record !== first[name].record);
    return this.states.some(hasNewRecord) && this.history.calls.some((other) => isUpkeep(other.op) && isRival(other));
  }

  problemOfReport({ rows, missing, stray, broken = 0 }) {
    if (missing + stray > 0) return "no entry is out of step";
    if (broken > 0 && !this.hasCause("missing-reference")) return "no reference is broken";
    let [least, most] = [0, 0];
    for (const { name } of tablesOf(this.release)) {
      const versions = [...new Set(this.states.map((state) => state[name].rows))];
      least += [...versions[0].keys()].filter((key) => versions.every((version) => version.has(key))).length;
      most += new Set(versions.flatMap((version) => [...version.keys()])).size;
    }
    return rows >= least && rows <= most ? undefined : `there are ${least} to ${most} rows`;
  }

  /** What a `migrate` that has succeeded should have done, and has not. */
  workLeft() {
    const { release, states, op } = this;
    const never = (isDone) => !states.some(isDone);
    // An earlier release builds nothing, since a later one may have dropped it.
    const builds = release.usesValues || this.isNewest();
    const unbuilt = builds && indexesOf(release).find((index) => never((state) => isBuilt(state, index)));
    if (unbuilt) return `${unbuilt.table}.${unbuilt.name} is not built`;
    const isChecked = (state, { table, number }) => state[table].record?.references.get(number) === "checked";
    const unchecked = builds && referencesOf(release).find((index) => never((state) => isChecked(state, index)));
    if (unchecked) return `the reference of ${unchecked.table} is not checked`;
    // Nor does an earlier version run a step.
    if (op.addOnly || (release.versions && !builds)) return undefined;
    const stepLeft = this.stepLeft(op.runsSteps || release.versions ? this.neededSteps() : []);
    return stepLeft ?? (this.isNewest() ? this.fieldsLeft() : undefined);
  }

  stepLeft(steps) {
    for (const { name, table } of steps) {
      const firstCall = this.history.calls.find(
        (call) => call.op.runsSteps && !call.op.addOnly && call.program.release.steps.length > 0,
      );
      if (!firstCall || firstCall.start.step > this.call.end.step) return `no call has run the step ${name}`;
      const since = this.history.statesBetween(firstCall.start, this.call.end);
      const isOwed = (key) => !this.steppedRows.has(name + key) && since.every((state) => state[table].rows.has(key));
      const owed = [...since[0][table].rows.keys()].find(isOwed);
      if (owed) return `the row ${owed} has not had the step ${name}`;
    }
    return undefined;
  }

  /** Only the newest schema narrows and erases. */
  isNewest() {
    const earlier = this.history.calls.filter(({ start }) => start.step < this.call.end.step);
    return earlier.every(({ op, program }) => !op.rollBack && program.release.name <= this.release.name);
  }

  fieldsLeft() {
    const state = this.states.at(-1);
    for (const { name, fields, erased } of tablesOf(this.release)) {
      for (const { slot, limits } of state[name].record.allFields) {
        const max = fields.find((field) => field.slot === slot)?.max;
        if (erased.includes(slot) || (max && isWithin(limits, max + 1))) return `${name}.${slot} is as it was`;
      }
    }
    const isLeft = ({ declared }) =>
      this.release.dropped.includes(declared.number) &&
      this.states.every((one) => one[declared.name].record?.isDropped === false);
    return this.op.drops && Object.values(state).some(isLeft) && !this.isRivalled()
      ? "a table is not dropped"
      : undefined;
  }
}

export const isUpkeep = ({ kind }) => ["open", "migrate", "verify"].includes(kind);
