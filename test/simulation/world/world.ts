// One run's programs on their store. Programs come and go, and each new one may bring the next release.
import { settingsFor } from "../settings.js";
import { Inputs } from "../workloads/inputs.js";
import { migrate } from "../workloads/upkeep.js";
import { Clock } from "./clock.js";
import { History } from "./history.js";
import { Program } from "./program.js";
import { Random } from "./random.js";
import { Server } from "./server.js";

export class World {
  clock = new Clock();
  programs = [];
  lastStamp = 0;
  /** How many of the releases have opened the store. */
  #deployed = 0;
  #isStarting = false;

  constructor(seed, tally) {
    this.random = new Random(seed);
    this.settings = settingsFor(this.random);
    this.releases = this.settings.releases;
    this.history = new History(this.clock, tally);
    this.server = new Server(this);
    this.actionsLeft = this.settings.actionCount;
    this.history.note("store", "has", this.settings.store);
  }

  /** Once all actions have been taken, the store stops failing. */
  get isCalm() {
    return this.actionsLeft === 0;
  }

  get running() {
    return this.programs.filter(({ isStopped }) => !isStopped);
  }

  get hasReleasesLeft() {
    return this.#deployed < this.releases.length;
  }

  /**
   * One program starts at a time, so that releases reach the store in their order. With `survivor`, it is the next release,
   * and that program goes on beside it.
   */
  async startProgramSoon(survivor?) {
    if (this.#isStarting || this.isCalm) return;
    this.#isStarting = true;
    const { random, settings } = this;
    await this.clock.sleep(random.below(10));
    const others = this.running.filter((program) => program !== survivor);
    if (others.length >= settings.mostPrograms) random.pick(others).stop();
    const isOld = !survivor && this.#deployed > 0 && random.chance(0.3);
    // An old release may be refused for good.
    let program = isOld ? await this.#open(random.below(this.#deployed), 1) : undefined;
    program ??= await this.#open(Math.min(this.#deployed, this.releases.length - 1), 100);
    this.#isStarting = false;
    if (program) void this.#drive(program);
    else this.history.fail("the newest release cannot open the store");
  }

  async #open(position, tries) {
    const program = new Program(this, this.releases[position]);
    for (let count = 0; count < tries && !program.db; count++) await program.open();
    if (!program.db || !(await this.#catchUp(program, tries))) return program.stop();
    this.#deployed = Math.max(this.#deployed, position + 1);
    return program;
  }

  /** With versions, a store that has skipped a step cannot be used before `migrate`. The programs before go on meanwhile. */
  async #catchUp(program, tries) {
    for (let count = 0; program.release.versions && (await program.tryTables()).code; count++) {
      if (count === 3 * tries) return false;
      await migrate(program, new Inputs(program, this.random));
    }
    return true;
  }

  async #drive(program) {
    const { random, settings } = this;
    const inputs = new Inputs(program, random);
    if (random.chance(0.4)) migrate(program, inputs);
    while (!this.isCalm && !program.isStopped) {
      this.actionsLeft--;
      const done = random.weighted(settings.workloads).run(program, inputs);
      if (random.chance(this.releases.length / settings.actionCount)) this.startProgramSoon();
      if (random.chance(settings.awaitRate)) await done;
      if (random.chance(0.5)) await program.sleep(random.next() * settings.longestPause);
    }
  }

  get isIdle() {
    return this.isCalm && !this.#isStarting && this.running.every(({ openCalls }) => openCalls.size === 0);
  }
}
