// The part of the store that all programs share: its contents, its write lock and its subscribers.
import { checkInvariants } from "../model/invariants.js";
import { changesBetween, emptyState, nextState } from "../model/state.js";
import { Contents, fromHex } from "./contents.js";

export class Server {
  contents = new Contents();
  subscribers = new Set();
  /** `{ client }`, while one has the write lock. */
  lock = undefined;
  waitingForLock = [];

  constructor(world) {
    this.world = world;
    world.history.states.push(emptyState(world.releases));
  }

  /** Gives "committed" or "conflict", and notes in `commit` the states before and after it. */
  apply(commit, reads, writes) {
    const { history, clock, random } = this.world;
    if (writes.some(([key], at) => at > 0 && key <= writes[at - 1][0]))
      history.fail("a commit's keys are out of order");
    if (!reads.every((read) => this.contents.isCurrent(read))) return "conflict";
    commit.before = history.states.at(-1);
    commit.after = commit.before;
    commit.changes = new Map();
    if (writes.length > 0) {
      this.contents.apply(writes);
      try {
        this.observe(commit, writes);
      } catch (error) {
        commit.problem = error.message;
      }
    }
    const changed = [...commit.changes.values()].map(({ table, row, old }) => [table, row ?? `deleted ${old.id}`]);
    commit.landed = history.note("store", `v${history.version} from ${commit.program.name}`, changed);
    history.commits.push(commit);
    if (commit.problem) history.fail(commit.problem);
    for (const subscriber of writes.length > 0 ? this.subscribers : []) {
      const tell = () => subscriber.onWritten(writes.map(([key]) => ({ key: fromHex(key) })));
      if (subscriber.program !== commit.program)
        clock.after(random.below(20), () => this.subscribers.has(subscriber) && tell(), subscriber.program);
    }
    return "committed";
  }

  observe(commit, writes) {
    const keys = writes.map(([key]) => key);
    commit.after = nextState(commit.before, this.contents, keys);
    commit.changes = changesBetween(commit.before, commit.after, keys);
    this.world.history.states.push(commit.after);
    checkInvariants(commit, this.contents, this.world.history);
  }

  /** Runs `work` once no other client has the lock. */
  whenUnlocked(client, work) {
    if (this.lock === undefined || this.lock.client === client) work();
    else this.waitingForLock.push(() => this.whenUnlocked(client, work));
  }

  /** Calls `onLocked` with the function that gives the lock back. */
  takeLock(client, onLocked) {
    if (client.program.isStopped) return;
    if (this.lock) {
      this.waitingForLock.push(() => this.takeLock(client, onLocked));
      return;
    }
    const lock = { client };
    this.lock = lock;
    onLocked(() => this.lock === lock && this.unlock(client));
  }

  unlock(client) {
    if (this.lock?.client !== client) return;
    this.lock = undefined;
    for (const retry of this.waitingForLock.splice(0)) this.world.clock.after(0, retry);
  }
}
