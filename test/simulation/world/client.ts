// One program's way to the store. This is where replies are delayed, reordered and made to fail.
import { toHex } from "./contents.js";

export class StoreFailure extends Error {
  code = "store-failure";
}

export const COMMIT_FAULTS = ["throws", "conflict", "tooLarge", "unknown, landed", "unknown, lost"];

export class Client {
  /** `{ step, code }` for each reply that may make a call fail with that code. */
  troubles = [];
  commitCount = 0;
  /** The commit that was answered last. No two are answered in one turn, so a write's answer tells which was its own. */
  lastAnswered = undefined;
  /** Each is called once, at the program's next read. */
  waitingForRead = [];
  /** If it is set, the request after so many more meets a fault, also in a store that is calm. */
  failsAfter = -1;
  #openRequests = 0;
  #busySince = 0;
  #busyBefore = 0;

  constructor(world, program) {
    this.world = world;
    this.program = program;
    this.traits = world.settings.store;
  }

  /** For how long the program has been waiting for the store, in all. */
  get busyTime() {
    return this.#busyBefore + (this.#openRequests > 0 ? this.world.clock.now - this.#busySince : 0);
  }

  noteTrouble(code) {
    this.troubles.push({ code, ...this.world.history.note("store", `${code} for ${this.program.name}`) });
  }

  /** `look` gives the answer from the contents as they are at some time before the reply. */
  read(look) {
    const { clock, history, server } = this.world;
    for (const wake of this.waitingForRead.splice(0)) wake();
    const fails = this.#isFaultDue(0.3);
    if (fails) history.count("fault: a read throws");
    if (this.traits.answersAtOnce) {
      clock.now += this.traits.costOfCall;
      return fails ? this.#fail() : look(server.contents);
    }
    return this.#request((reply) => {
      clock.after(this.#delay(), () => {
        const answer = look(server.contents);
        clock.after(this.#delay(), () => reply(() => (fails ? this.#fail() : answer)), this.program);
      });
    });
  }

  limitPassed(writes) {
    if (writes.length <= this.traits.mostWrites) return undefined;
    this.world.history.count("fault: a limit is passed");
    this.noteTrouble("too-large");
    return `a commit takes ${this.traits.mostWrites} writes`;
  }

  /**
   * A stopped program sends no more commits. One that is under way may land, and is still answered: nothing that the
   * program does then can reach the store, and the oracle learns which calls were in that commit.
   */
  commit(reads, writes) {
    const { clock, history, random, server } = this.world;
    this.commitCount++;
    if (this.program.isStopped) return new Promise(() => {});
    const commit = { program: this.program, sentAt: history.trace.length };
    const fault = this.#isFaultDue(1) ? random.pick(COMMIT_FAULTS) : undefined;
    if (fault) history.count(`fault: commit ${fault}`);
    const isLanding = this.traits.answersAtOnce && (server.lock?.client ?? this) === this;
    let outcome = isLanding ? this.#land(commit, fault, reads, writes) : undefined;
    if (isLanding && this.lastAnswered?.turn !== clock.turn) return this.#answer(commit, outcome);
    return this.#request((reply) => {
      const sendReply = () => clock.after(this.#delay(), () => reply(() => this.#answer(commit, outcome)));
      const land = () => {
        outcome = this.#land(commit, fault, reads, writes);
        if (this.program.isStopped && commit.landed) history.count("fault: a stopped program's commit lands");
        sendReply();
      };
      if (isLanding) sendReply();
      else clock.after(this.#delay(), () => server.whenUnlocked(this, land));
    });
  }

  lockUntilCommit() {
    const { clock, history, server } = this.world;
    return this.#request((reply) => {
      const onLocked = (unlock) => {
        history.note("store", `locked by ${this.program.name}`);
        history.count("store: locked");
        reply(() => unlock);
      };
      const take = () => (this.#isFaultDue(0.3) ? reply(() => this.#fail()) : server.takeLock(this, onLocked));
      clock.after(this.#delay(), take, this.program);
    });
  }

  #land(commit, fault, reads, writes) {
    const { server } = this.world;
    server.unlock(this);
    if (fault === "throws" || fault === "conflict") return fault;
    if (fault === "unknown, lost") return { unknown: new Error("the request was lost") };
    if (writes.length > (fault === "tooLarge" ? 0 : this.traits.mostWrites)) return { tooLarge: "too many writes" };
    // They are only copied now, to find an engine that changes an array after handing it over.
    const copies = Array.from(writes, ({ key, value }) => [toHex(key), value && new Uint8Array(value)]);
    const outcome = server.apply(commit, reads, copies);
    return fault === "unknown, landed" ? { unknown: new Error("the reply was lost") } : outcome;
  }

  #answer(commit, outcome) {
    commit.turn = this.world.clock.turn;
    this.lastAnswered = commit;
    if (outcome === "throws") this.#fail();
    if (outcome === "conflict") this.noteTrouble("conflict");
    else if (outcome !== "committed") this.noteTrouble(outcome.tooLarge ? "too-large" : "outcome-unknown");
    return outcome;
  }

  #fail() {
    this.noteTrouble("store-failure");
    throw new StoreFailure("the simulated store failed");
  }

  #isFaultDue(share) {
    if (this.failsAfter-- === 0) return true;
    return !this.world.isCalm && this.world.random.chance(share * this.traits.faultRate);
  }

  #delay() {
    const { random } = this.world;
    return this.traits.answersAtOnce ? 0 : random.next() * this.traits.latency * (random.chance(0.03) ? 20 : 1);
  }

  /** `send` is to call `reply` with a function that gives the answer or throws. */
  #request(send) {
    if (this.#openRequests++ === 0) this.#busySince = this.world.clock.now;
    return new Promise((resolve, reject) => {
      send((answer) => {
        if (--this.#openRequests === 0) this.#busyBefore += this.world.clock.now - this.#busySince;
        try {
          resolve(answer());
        } catch (error) {
          reject(error);
        }
      });
    });
  }
}
