// One run of the simulation, from its seed to its verdict.
import { checkEntries } from "./model/invariants.js";
import { judge } from "./oracle/index.js";
import { problemOfLastReport } from "./oracle/watches.js";
import { Inputs } from "./workloads/inputs.js";
import { stopWatch, watchThroughFailure } from "./workloads/watches.js";
import { brief, Violation } from "./world/history.js";
import { World } from "./world/world.js";

/** In virtual milliseconds: how long the calls may take, and after them the watches. */
const [TIME_FOR_CALLS, TIME_FOR_WATCHES] = [1_800_000, 120_000];

async function finishCalls(world) {
  const { clock, history } = world;
  world.startProgramSoon();
  await clock.run(TIME_FOR_CALLS, () => world.isIdle || history.violation);
  if (world.isIdle) return;
  const open = history.calls.filter(({ end, program }) => !end && !program.isStopped);
  // What led to it lies around the first of those calls, and not at the end of the trace.
  const step = Math.min(history.trace.length, (open[0]?.start.step ?? Infinity) + 20);
  history.fail(`these calls never end: ${brief(open.map(({ id }) => `#${id}`).join(" "), 100)}`, step);
}

async function finishWatches({ clock, history, random, running }) {
  const chosen = random.pick(running);
  watchThroughFailure(chosen, new Inputs(chosen, random));
  const openWatches = () => running.flatMap((program) => program.watches);
  const firstProblem = () =>
    openWatches()
      .map((watch) => problemOfLastReport(watch, history))
      .find(Boolean);
  // A stopped program's last commit may still be under way.
  for (let time = 1000; time === 1000 || (time < TIME_FOR_WATCHES && firstProblem()); time *= 2) {
    clock.after(time, () => {});
    await clock.run(time);
  }
  if (firstProblem()) history.fail(firstProblem());
  for (const watch of openWatches()) stopWatch(watch.program, watch);
  await clock.run(TIME_FOR_WATCHES);
  if (clock.events.length > 0) history.fail("timers go on after every watch has been stopped");
}

function checkRemains({ history, server, programs }) {
  for (const { name, wrapper, commitsSeen, client } of programs)
    if (wrapper !== "directly" && commitsSeen !== client.commitCount)
      history.fail(`the wrapper of ${name} saw ${commitsSeen} of ${client.commitCount} commits`);
  if (server.lock) history.fail(`${server.lock.client.program.name} keeps the store's lock`);
  if ([...server.subscribers].some(({ program }) => !program.isStopped && program.silentAlarms === 0))
    history.fail("a subscription is left open");
  for (const table of Object.values(history.states.at(-1)))
    if (!table.record?.isDropping) checkEntries(table, server.contents);
}

/** Gives the run's history, with its first `violation` if it has one. `tally` counts what has happened. */
export async function simulate(seed, tally = {}) {
  const world = new World(seed, tally);
  const { history } = world;
  const onUnhandled = (error) => history.fail(`an unhandled rejection: ${error?.stack}`);
  process.on("unhandledRejection", onUnhandled);
  try {
    for (const phase of [finishCalls, finishWatches, checkRemains]) if (!history.violation) await phase(world);
    // A commit that broke an invariant has not been answered, so nothing is known of its calls.
    const unanswered = history.commits.find(({ turn, changes }) => turn === undefined && changes.size > 0);
    judge(history, Math.min(history.violation?.step ?? Infinity, unanswered?.landed.step ?? Infinity) - 1);
  } catch (error) {
    history.violation = error instanceof Violation ? error : new Violation(history.trace.length, error.stack);
  } finally {
    process.off("unhandledRejection", onUnhandled);
  }
  return history;
}

export function describeFailure(seed, history) {
  const { step, message } = history.violation;
  return [
    ...history.lines(step, 40),
    `\nSeed ${seed} fails at step ${step}: ${message}`,
    `\nTo see its whole trace: npx tsx test/simulation/replay.ts ${seed}`,
  ].join("\n");
}

/** Runs so many seeds from the first on, and throws at the first that fails. */
export async function simulateSeeds(first, count, tally = {}) {
  for (let seed = first; seed < first + count; seed++) {
    const history = await simulate(seed, tally);
    if (history.violation) throw new Error(`the simulation found a fault\n${describeFailure(seed, history)}`);
  }
  return tally;
}
