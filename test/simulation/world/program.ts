// One process that runs a release. It makes calls, and records when each began and how it ended.
import { Client } from "./client.js";
import { moduleFor } from "./modules.js";
import { Random } from "./random.js";
import { BYTES_HABITS, describeRow, SERIALISER } from "./rows.js";
import { storeFor, WRAPPERS } from "./store.js";

/** What the simulation's own functions throw. */
export class OwnError extends Error {
  code = "own-error";
}

/** `{ result }`, or `{ code }` with the position that the error names. */
export function outcomeOf(promise) {
  return promise.then((result) => ({ result }), failureOf);
}

export function failureOf(error) {
  const position = error.line === undefined ? error.row : error.line - 1;
  return { code: error.code ?? `unexpected ${error.stack}`, position, message: error.message };
}

export class Program {
  db = undefined;
  isStopped = false;
  openCalls = new Set();
  watches = [];
  /** How many commits its wrapper has seen. */
  commitsSeen = 0;
  /** How many of its `onNewerSchema` have not been called. Each of those listens to the store. */
  silentAlarms = 0;

  constructor(world, release) {
    const { random, history, clock } = world;
    this.world = world;
    this.release = release;
    this.name = `p${world.programs.push(this)}`;
    this.client = new Client(world, this);
    this.wrapper = random.pick(Object.keys(WRAPPERS));
    this.store = storeFor(this.client, this.wrapper, () => this.commitsSeen++);
    this.habit = random.pick(Object.keys(BYTES_HABITS));
    this.module = moduleFor(this, clock, new Random(random.seed()));
    history.note(this.name, `starts ${release.name}, reaches the store ${this.wrapper}, ${this.habit} bytes`);
    history.count(`program: ${release.name}`);
    history.count(`program: ${this.wrapper}`);
  }

  /** Makes the call that `op` describes. `run` gets its record. The promise is of the outcome, and never rejects. */
  call(op, run) {
    const { history } = this.world;
    const id = history.calls.length + 1;
    const start = history.note(this.name, `#${id} calls`, op);
    const call = { id, program: this, op, start, userTime: 0, attempts: [] };
    const busyBefore = this.client.busyTime;
    history.calls.push(call);
    history.count(`call: ${op.kind}`);
    this.openCalls.add(call);
    return outcomeOf(run(call)).then((outcome) => {
      const { lastAnswered, busyTime } = this.client;
      this.openCalls.delete(call);
      call.outcome = outcome;
      call.end = history.note(this.name, `#${id} ${op.kind} ends`, outcome);
      // A transaction's commit is sent after its function has ended. One that has only read may need none.
      const ready = call.attempts.at(-1)?.end ?? start;
      call.commit = lastAnswered?.sentAt >= ready.step ? lastAnswered : undefined;
      call.storeTime = busyTime - busyBefore;
      history.count(`outcome: ${outcome.code ?? "done"}`);
      return outcome;
    });
  }

  /** Opens the tables, perhaps once more on the same store. */
  open() {
    return this.call({ kind: "open" }, async () => {
      const options = this.release.usesValues ? { values: SERIALISER } : { onNewerSchema: this.#perhapsAlarm() };
      this.db = await this.module.openTables(this.store, options);
    });
  }

  /** A call that only tells whether the tables can be used. It may take the store on as far as an opening would. */
  tryTables() {
    return this.call({ kind: "open", isUse: true }, () => this.db.transaction(() => {}));
  }

  #perhapsAlarm() {
    const { random, history, programs } = this.world;
    if (random.chance(0.6)) return undefined;
    let calls = 0;
    this.silentAlarms++;
    return () => {
      this.silentAlarms--;
      history.count("open: onNewerSchema");
      const hasLater = programs.some(({ release }) => release.name > this.release.name);
      if (++calls > 1 || !hasLater) history.fail(`nothing calls for onNewerSchema in ${this.name}`);
    };
  }

  sleep(delay) {
    return this.world.clock.sleep(delay, this);
  }

  /** Awaits something in a function that the engine is waiting for, and counts that time against the call. */
  async inUserCode(call, promise) {
    const since = this.world.clock.now;
    call.isInUserCode = true;
    await promise;
    call.isInUserCode = false;
    call.userTime += this.world.clock.now - since;
  }

  /** Describes the rows that a call gave, and then treats their bytes as its own. */
  receive(rows) {
    const described = rows.map(describeRow);
    // A row with more than 64 entries may come again as the same object.
    for (const row of rows) if (row?.data && row.tags.length <= 64) BYTES_HABITS[this.habit](row.data);
    return described;
  }

  stop() {
    this.isStopped = true;
    this.world.server.unlock(this.client);
    this.world.history.note(this.name, "is stopped");
    if (this.openCalls.size > 0) this.world.history.count("fault: a program is stopped in a call");
  }
}
