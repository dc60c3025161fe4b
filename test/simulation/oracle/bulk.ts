// The calls that commit a batch at a time. Each job tells whether a commit is its next batch, and judges its own end.
import { Draft, Refusals } from "../model/draft.js";
import { entriesOf, keyHex } from "../model/entries.js";
import { orphansIn } from "../model/invariants.js";
import { matcherOf, selectedEntries } from "../model/queries.js";
import { checkRules, differenceFromCommit, Writer } from "../model/writes.js";
import { indexOf, keysOf } from "../releases.js";
import { brief } from "../world/history.js";
import { isStoreTrouble } from "./failures.js";

class Job {
  /** How many rows it has stored or deleted. */
  count = 0;

  constructor(call, history, idOf) {
    this.call = call;
    this.op = call.op;
    this.release = call.program.release;
    this.states = history.statesBetween(call.start, call.end);
    this.idOf = idOf;
  }

  /** Runs `write` on a state. */
  attempt(state, write) {
    const before = new Draft(state, this.release);
    const writer = new Writer(before.copy(), new Refusals(), this.idOf);
    writer.keepsTimes = this.op.kind === "load";
    write(writer);
    checkRules(before, writer.draft, writer.refusals, this.op.kind !== "load");
    return writer;
  }

  /** The keys that `write` is about, if it is allowed and does just what the commit did. */
  match(commit, write) {
    const { draft, refusals, targets } = this.attempt(commit.before, write);
    return refusals.demanded || differenceFromCommit(draft, commit) ? undefined : targets;
  }

  mayRefuse(op, code) {
    return this.states.some((state) => this.attempt(state, (writer) => writer.perform(op)).refusals.allowed.has(code));
  }
}

/** `putMany` and `load`. A batch is known by the stamps of its rows. */
export class PutJob extends Job {
  /** The position of the first row that no commit has dealt with. */
  next = 0;

  maySkip(row) {
    const { table, skips } = this.op;
    return skips && this.states.some((state) => state[table].rows.has(keyHex(this.release.tables[table].key, row)));
  }

  explain(commit) {
    const { table, rows, skips } = this.op;
    const stamps = new Set(Array.from(commit.changes.values(), ({ row }) => row?.stamp));
    const end = rows.findLastIndex(({ stamp }) => stamps.has(stamp)) + 1;
    if (end <= this.next) return undefined;
    // Rows that were skipped may have been in earlier batches, which changed nothing.
    const batch = rows.slice(this.next, end).filter((row) => stamps.has(row.stamp) || !this.maySkip(row));
    const targets = this.match(commit, (writer) => writer.perform({ kind: "putMany", table, rows: batch, skips }));
    if (targets === undefined) return undefined;
    this.next = end;
    this.count += batch.length;
    return targets;
  }

  problemAtEnd({ result, code, position }) {
    const { table, rows, skips, throwsAt } = this.op;
    // `load` checks its own references once all rows are stored.
    const refers = keysOf(this.release.tables[table]).some(({ parent }) => parent);
    const isLate = this.op.kind === "load" && code === "missing-reference" && refers;
    const stop = isLate || !code ? rows.length : code === "own-error" ? throwsAt : position;
    const lost = rows.slice(this.next, stop ?? 0).find((row) => !this.maySkip(row));
    if (lost) return `it has not stored ${brief(lost)}`;
    if (this.next > stop && code !== "outcome-unknown") return `it has stored rows from position ${stop} on`;
    if (!code) return result === this.count ? undefined : `it has stored ${this.count} rows`;
    if (isStoreTrouble(code) || code === "own-error") return undefined;
    const hasOrphans = (index) => index.parent && this.states.some((state) => orphansIn(state, index).length > 0);
    if (isLate) return keysOf(this.release.tables[table]).some(hasOrphans) ? undefined : "no row lacks its parent";
    // An outdated release is refused a whole batch, for any row in it.
    const atFault = rows.slice(position ?? 0, code === "schema-outdated" ? undefined : position + 1);
    return this.mayRefuse({ kind: "putMany", table, rows: atFault, skips }, code)
      ? undefined
      : "nothing calls for that";
  }
}

export class DeleteJob extends Job {
  explain(commit) {
    const { table, where } = this.op;
    const index = indexOf(this.release, this.op);
    const matches = matcherOf(index, where);
    const isSelected = ({ table: name, old, row }) =>
      name === table && !row && entriesOf(index, old).some(({ values }) => matches(values));
    const keys = [...commit.changes].flatMap(([key, change]) => (isSelected(change) ? [key] : []));
    const targets = this.match(commit, (writer) => writer.deleteKeys(table, keys));
    if (targets) this.count += keys.length;
    return targets;
  }

  problemAtEnd({ result, code }) {
    if (code) return isStoreTrouble(code) || this.mayRefuse(this.op, code) ? undefined : "nothing calls for that";
    if (result !== this.count) return `it has deleted ${this.count} rows`;
    // An entry may come and go behind it, but one that was there throughout has to go.
    let left = selectedEntries(new Draft(this.states.at(-1), this.release), this.op);
    const index = indexOf(this.release, this.op);
    for (const state of this.states) {
      const rowThen = ({ row }) => state[this.op.table].rows.get(keyHex(this.release.tables[this.op.table].key, row));
      left = left.filter(
        (entry) => rowThen(entry) && entriesOf(index, rowThen(entry)).some(({ key }) => key === entry.key),
      );
    }
    return left.length > 0 ? `it has left ${brief(left[0].row)}` : undefined;
  }
}
