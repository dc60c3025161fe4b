import { isWrite } from "../model/writes.js";
import { OwnError, outcomeOf } from "../world/program.js";
import { PAUSES } from "./basic.js";
import { queriesOf, query, startWrite, write } from "./operations.js";

/** One run of the function of a transaction or a watch. It records each call that it makes on `tx`, for the oracle. */
export class Attempt {
  /** `{ op, start, outcome }`, in the order of the calls. */
  steps = [];
  throws = false;

  constructor(call, name, tx) {
    this.call = call;
    this.program = call.program;
    this.history = call.program.world.history;
    this.tx = tx;
    this.name = `${name}.${call.attempts.push(this)}`;
    this.start = this.note("begins");
  }

  note(what, detail?) {
    return this.history.note(this.program.name, `${this.name} ${what}`, detail);
  }

  /** Runs the function. It resolves to the number of this run. */
  async run(work) {
    const number = this.call.attempts.length;
    try {
      await work(this);
      return number;
    } finally {
      this.end = this.note("ends");
    }
  }

  addStep(op) {
    const step = { op, start: this.note("calls", op) };
    this.steps.push(step);
    this.history.count(`call on tx: ${op.kind}`);
    return step;
  }

  async finishStep(step, promise) {
    step.outcome = await outcomeOf(promise);
    this.note(`${step.op.kind} gives`, step.outcome);
    return step.outcome;
  }

  /** Awaits the call, and catches its error. */
  make(op, beforeItem?) {
    const step = this.addStep(op);
    return this.finishStep(step, (isWrite(op) ? write : query)(this.program, this.tx, op, beforeItem));
  }

  /** Makes a write, and never looks at its promise. */
  leave(op, beforeItem?) {
    this.addStep(op);
    this.history.count("call on tx: not awaited");
    startWrite(this.tx, op, beforeItem);
  }

  /** Calls `onRow` with each row of a scan, before it asks for the next. */
  async scan(selection, most, onRow) {
    const op = { kind: "scan step", ...selection, scan: this.steps.length + 1 };
    const rows = queriesOf(this.tx, op).scan(op.where, op.options);
    const nextRow = async () => this.program.receive([(await rows.next()).value])[0];
    for (let count = 0; count < most; count++) {
      const { result } = await this.finishStep(this.addStep(op), nextRow());
      if (result === undefined) return;
      await onRow(result);
    }
  }

  sleep(random, pauses = PAUSES) {
    return this.program.inUserCode(this.call, this.program.sleep(random.pick(pauses)));
  }

  fail() {
    this.throws = true;
    throw new OwnError("the function failed");
  }
}
