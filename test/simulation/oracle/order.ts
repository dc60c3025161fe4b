// One program's writes to one row take effect in the order of the calls: see the end of docs/write.md.
import { entriesOf, keyHex } from "../model/entries.js";
import { matcherOf } from "../model/queries.js";
import { ROW_WRITES } from "../model/writes.js";
import { indexOf } from "../releases.js";
import { Violation } from "../world/history.js";
import { mayHaveLapsed } from "./failures.js";

/** Whether a `deleteMany` by primary key has this row in its range. */
function isInRange(release, op, table, row) {
  if (op.kind !== "deleteMany" || op.table !== table || op.index) return false;
  const index = indexOf(release, op);
  return matcherOf(index, op.where)(entriesOf(index, row)[0].values);
}

/** Whether a call on `tx` makes later writes to this row wait. */
function holdsRow(release, op, table, key, row) {
  if (op.table !== table) return false;
  if (op.kind === "deleteMany") return op.index !== undefined || (row && isInRange(release, op, table, row));
  const named = op.kind === "get" && !op.index ? [op.where] : op.isAsync ? [] : (op.rows ?? [op.row ?? op.key]);
  return named.some((values) => values?.id !== undefined && keyHex(release.tables[table].key, values) === key);
}

/** Whether the call may make later writes wait. */
export const mayHold = ({ kind, index }) =>
  ["transaction", "putMany", "deleteMany", "load"].includes(kind) || (kind === "upsert" && index !== undefined);

export class WriteOrder {
  /** By program: the call that began last, of its writes to one row that have taken effect. */
  latestRowWrite = new Map();
  /** By program and key: the call that began last, of those that have taken effect on the row. */
  latest = new Map();
  /** The `deleteMany` calls that have taken effect on their whole range, as `{ call, op }`. */
  clearedRanges = [];

  constructor(history) {
    this.history = history;
    this.holders = history.calls.filter(({ op }) => mayHold(op));
    /** Any row that a key has had, for its table and its key's columns. */
    this.samples = new Map(history.commits.flatMap(({ changes }) => [...changes].filter(([, { row }]) => row)));
  }

  /** Whether it is a write to one row that no other call or watch can have kept waiting. Those keep their order across rows. */
  isUnhindered(call) {
    const overlaps = ({ program, start, end }) =>
      program === call.program && start.step < call.end.step && !(end?.step < call.start.step);
    // A watch that has been stopped may still be in its last run.
    const isWatching = ({ program, start }) => overlaps({ program, start });
    call.isUnhindered ??=
      ROW_WRITES.includes(call.op.kind) &&
      call.outcome.code !== "invalid-value" &&
      !this.holders.some(overlaps) &&
      !this.history.watches.some(isWatching);
    return call.isUnhindered;
  }

  /** Whether the first call has to take effect on the row before the second. */
  isAhead(first, second, key) {
    if (first.id >= second.id || mayHaveLapsed(first) || !this.samples.has(key)) return false;
    const { table, row } = this.samples.get(key);
    if (first.op.kind !== "transaction") return true;
    // A call whose rows are refused holds none of them.
    const holds = ({ op, start, outcome }) =>
      start.step < second.start.step &&
      outcome?.code !== "invalid-value" &&
      holdsRow(first.program.release, op, table, key, row);
    return first.attempts.some(({ steps }) => steps.some(holds));
  }

  /** A cheap test for the search, which spares it orders that `noteEffect` would refuse. */
  mustWaitFor(call, targets, other) {
    const { op, program } = other;
    if (other.id > call.id) return false;
    if (ROW_WRITES.includes(call.op.kind) && this.isUnhindered(other)) return true;
    if (!ROW_WRITES.includes(op.kind) || other.outcome.code || (op.row ?? op.key).id === undefined) return false;
    other.rowKey ??= keyHex(program.release.tables[op.table].key, op.row ?? op.key);
    return targets.includes(other.rowKey);
  }

  /** To be called in the order in which calls take effect. */
  noteEffect(call, keys, step) {
    const { program } = call;
    if (ROW_WRITES.includes(call.op.kind)) {
      const latest = this.latestRowWrite.get(program);
      if (!(latest?.id > call.id)) this.latestRowWrite.set(program, call);
      else if (this.isUnhindered(call)) throw new Violation(step, `#${latest.id} overtook #${call.id}`);
    }
    const ranges = this.clearedRanges.filter((range) => range.call.program === program && range.call.id > call.id);
    for (const key of keys) {
      const latest = this.latest.get(program.name + key);
      const { table, row } = this.samples.get(key) ?? {};
      const clearing = ranges.filter(({ op }) => isInRange(program.release, op, table, row)).map((range) => range.call);
      const overtaker = [latest, ...clearing].find((other) => other && this.isAhead(call, other, key));
      if (overtaker) throw new Violation(step, `#${overtaker.id} overtook #${call.id} on the row ${key} of ${table}`);
      if (!(latest?.id > call.id)) this.latest.set(program.name + key, call);
    }
  }

  /** For a `deleteMany` or a transaction that has succeeded. */
  noteRanges(call) {
    const steps = call.attempts.at(-1)?.steps ?? [call];
    for (const { op, outcome } of steps)
      if (op.kind === "deleteMany" && !outcome?.code) this.clearedRanges.push({ call, op });
  }
}
