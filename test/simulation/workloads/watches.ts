import { StoreFailure } from "../world/client.js";
import { failureOf } from "../world/program.js";
import { Random } from "../world/random.js";
import { Attempt } from "./attempt.js";
import { callWrite } from "./basic.js";
import { randomGet, randomQuery } from "./operations.js";

const MOST_WATCHES = 3;

/** Any other error of a query is part of the result. */
async function make(attempt, op) {
  const { code } = await attempt.make(op);
  if (code === "store-failure") throw new StoreFailure("a query of the watch failed");
}

/** The function of a watch. It may be slow, and one of its runs may throw, before its first read or after its last. */
function readerFor(watch, inputs) {
  const { random } = inputs;
  const queries = random.several(1, 3, () => (random.chance(0.3) ? randomGet(inputs) : randomQuery(inputs)));
  const [isSlow, seed] = [random.chance(0.3), random.seed()];
  const [failingRun, failsEarly] = [random.chance(0.3) ? 1 + random.below(3) : 0, random.chance(0.7)];
  return async (attempt) => {
    const fails = watch.attempts.length === failingRun;
    if (fails && failsEarly) attempt.fail();
    for (const [at, op] of queries.entries()) {
      await make(attempt, op);
      if (isSlow && at === 0) await attempt.sleep(new Random(seed), [20, 150, 900]);
    }
    if (fails) attempt.fail();
  };
}

/** `makeReader` gets the watch, and gives its function. */
function startWatch(program, inputs, makeReader = readerFor) {
  const { history } = program.world;
  const every = inputs.random.pick([undefined, undefined, 200, 1000]);
  const name = `watch ${history.watches.length + 1}`;
  const start = history.note(program.name, `starts ${name}`, { every });
  const watch = { name, program, every, start, userTime: 0, attempts: [], reports: [] };
  const read = makeReader(watch, inputs);
  const report = (attempt, code?) => {
    watch.reports.push({ attempt, code, end: history.note(program.name, `${name} reports`, code ?? attempt.name) });
    history.count(`watch: ${code ?? "a result"}`);
  };
  watch.stop = program.db.watch(
    (tx) => new Attempt(watch, name, tx).run(read),
    (number) => report(watch.attempts[number - 1]),
    { every, onError: (error) => report(watch.attempts.at(-1), failureOf(error).code) },
  );
  history.watches.push(watch);
  program.watches.push(watch);
  return watch;
}

export function stopWatch(program, watch) {
  program.watches.splice(program.watches.indexOf(watch), 1);
  watch.stop();
  watch.end = program.world.history.note(program.name, `stops ${watch.name}`);
}

export function startOrStopWatch(program, inputs) {
  if (program.watches.length < MOST_WATCHES) startWatch(program, inputs);
  else stopWatch(program, inputs.random.pick(program.watches));
}

/** Writes to a row again and again, while a slow watch reads it and so keeps losing the race. */
export async function writeBehindWatch(program, inputs) {
  const table = inputs.table();
  const key = inputs.key(table);
  const watch = startWatch(program, inputs, () => async (attempt) => {
    await make(attempt, { kind: "get", table: table.name, where: key });
    await attempt.sleep(inputs.random, [150, 900]);
  });
  for (let count = 0; count < 4; count++) {
    await program.sleep(inputs.random.below(400));
    if (program.world.isCalm) break;
    await callWrite(program, { kind: "put", table: table.name, row: { ...inputs.row(table), ...key } });
  }
  if (!watch.end) stopWatch(program, watch);
}

/** For the end of a run: nothing but the watch's own retry can follow this failure. */
export function watchThroughFailure(program, inputs) {
  program.client.failsAfter = inputs.random.below(3);
  startWatch(program, inputs);
}
