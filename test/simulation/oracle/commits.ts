// Goes through the commits in their order. Each has to be what some calls of its program asked for, and each call that
// wrote has to be found in a commit.
import { Draft } from "../model/draft.js";
import { differenceFromCommit, ROW_WRITES } from "../model/writes.js";
import { brief, Violation } from "../world/history.js";
import { DeleteJob, PutJob } from "./bulk.js";
import { isStoreTrouble } from "./failures.js";
import { WriteOrder } from "./order.js";
import { RecordChecker } from "./records.js";
import { replayCall } from "./replay.js";
import { findSerialOrder } from "./serial.js";
import { UpkeepJob } from "./upkeep.js";

/** The calls that make commits of their own. */
const JOBS = {
  putMany: PutJob,
  load: PutJob,
  deleteMany: DeleteJob,
  open: UpkeepJob,
  migrate: UpkeepJob,
  verify: UpkeepJob,
};

export const isAtomic = ({ kind }) => kind === "transaction" || ROW_WRITES.includes(kind);

export const wrongEnd = ({ id, op, outcome, end }, problem) =>
  new Violation(end.step, `#${id} ${brief(op)} gave ${brief(outcome)}, but ${problem}`);

export class CommitChecker {
  /** By commit: the writes and transactions that it answered. */
  groups = new Map();
  openJobs = new Map();
  /** By stamp: the id that the row was first stored under. */
  ids = new Map();
  steppedRows = new Set();
  records = new RecordChecker();

  constructor(history) {
    this.history = history;
    this.order = new WriteOrder(history);
    for (const { changes } of history.commits)
      for (const { row } of changes.values()) if (row && !this.ids.has(row.stamp)) this.ids.set(row.stamp, row.id);
    for (const call of history.calls.filter((one) => this.needsPlace(one) && one.commit?.landed)) {
      if (!this.groups.has(call.commit)) this.groups.set(call.commit, []);
      this.groups.get(call.commit).push(call);
    }
  }

  /** A row that was never stored gets a number that no other has. */
  idOf = (stamp) => this.ids.get(stamp) ?? 1e9 + stamp;

  /** A call that the store failed has done nothing, unless its outcome is in doubt. */
  needsPlace({ op, outcome }) {
    return isAtomic(op) && outcome && (!isStoreTrouble(outcome.code) || outcome.code === "outcome-unknown");
  }

  onCall(call) {
    const Job = JOBS[call.op.kind];
    if (Job) this.openJobs.set(call, new Job(call, this.history, this.idOf, this.steppedRows));
  }

  onCommit(commit) {
    const { step } = commit.landed;
    const refuse = (problem) => new Violation(step, `the commit of ${commit.program.name} is wrong: ${problem}`);
    const jobs = [...this.openJobs.values()].filter(({ call }) => call.program === commit.program);
    const problemOfRecord = this.records.problemOf(
      commit,
      jobs.map(({ op }) => op),
      Array.from(this.openJobs.values(), ({ op }) => op),
    );
    if (problemOfRecord) throw refuse(problemOfRecord);

    const calls = this.groups.get(commit) ?? [];
    const { placed, problem } = findSerialOrder(commit, calls, this.order, this.idOf);
    if (calls.length > 1) this.history.count("commit: shared by several calls");
    for (const { call, targets } of placed ?? []) {
      this.order.noteEffect(call, targets, step);
      if (call.op.kind === "transaction" && !call.outcome.code) this.order.noteRanges(call);
    }
    if (placed) return;
    // A call that needed no commit may have been answered just after a job's.
    for (const job of calls.every((call) => this.problemWithoutCommit(call) === undefined) ? jobs : []) {
      const targets = job.explain(commit);
      if (targets) return this.order.noteEffect(job.call, targets, step);
    }
    const ids = (list) => brief(list.map(({ id }) => `#${id}`).join(" ") || "none", 100);
    const suspects = `The calls that it answered: ${ids(calls)}. Open jobs: ${ids(jobs.map(({ call }) => call))}`;
    throw new Violation(
      calls.at(-1)?.end.step ?? step,
      `no calls explain the commit at step ${step}. ${suspects}\n${problem}`,
    );
  }

  onEnd(call) {
    const job = this.openJobs.get(call);
    this.openJobs.delete(call);
    const isUnplaced = this.needsPlace(call) && !call.commit?.landed;
    const problem = isUnplaced ? this.problemWithoutCommit(call) : job?.problemAtEnd(call.outcome);
    if (problem) throw wrongEnd(call, problem);
    if (call.op.kind === "deleteMany" && !call.outcome.code) this.order.noteRanges(call);
  }

  /** Such a call has to fit some state of its time, and leave that as it is. */
  problemWithoutCommit(call) {
    let last: unknown;
    for (const state of this.history.statesBetween(call.start, call.end)) {
      for (const { draft, problem } of replayCall(new Draft(state, call.program.release), call, this.idOf)) {
        if (!problem && !differenceFromCommit(draft, { changes: [], after: state })) return undefined;
        last = problem ?? "no commit has its writes";
      }
    }
    return last;
  }
}
