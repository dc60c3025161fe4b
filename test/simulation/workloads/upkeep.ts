import { OwnError } from "../world/program.js";

/** A signal that is aborted once it has been asked so many times. */
function signalFor({ abortsAfter }) {
  let count = 0;
  const throwIfAborted = () => {
    if (count++ >= abortsAfter) throw new OwnError("aborted");
  };
  return abortsAfter === undefined ? undefined : { throwIfAborted };
}

const perhapsAborted = (random) => (random.chance(0.15) ? { abortsAfter: random.below(6) } : {});

/** The same step, which reads its row again through `tx`, and writes its result there too. */
function throughTx({ name, table, update }) {
  return { name, table, update: async ({ id }, tx) => tx[table].put(update(await tx[table].get({ id }))) };
}

export function migrate(program, { random }) {
  const { release, db } = program;
  const op = {
    kind: "migrate",
    runsSteps: random.chance(0.85),
    stepsUseTx: random.chance(0.5),
    drops: random.chance(0.7),
    dryRun: random.chance(0.15),
    rollBack: random.chance(program.world.settings.rollBackRate),
    ...perhapsAborted(random),
  };
  if (random.chance(0.25)) Object.assign(op, { addOnly: true, drops: false, rollBack: false });
  const options = {
    steps: op.runsSteps ? release.steps.map((step) => (op.stepsUseTx ? throughTx(step) : step)) : [],
    drop: op.drops ? release.dropped : [],
    dryRun: op.dryRun,
    addOnly: op.addOnly,
    rollBack: op.rollBack,
    signal: signalFor(op),
    onProgress: (progress) => program.world.history.note(program.name, "migrates", progress),
  };
  for (const flag of ["dryRun", "addOnly", "rollBack"]) if (op[flag]) program.world.history.count(`migrate: ${flag}`);
  return program.call(op, () => db.migrate(options));
}

export function verify(program, { random }) {
  const op = { kind: "verify", repair: random.chance(0.3), ...perhapsAborted(random) };
  return program.call(op, () => program.db.verify({ repair: op.repair, signal: signalFor(op) }));
}
