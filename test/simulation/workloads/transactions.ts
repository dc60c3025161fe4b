// A transaction is a few of these parts. Each run of its function takes the same random choices.
import { Random } from "../world/random.js";
import { Attempt } from "./attempt.js";
import { callWrite, slowSource } from "./basic.js";
import { Inputs } from "./inputs.js";
import { randomDeleteMany, randomPutMany, randomQuery, randomRowWrite } from "./operations.js";

const raise = (attempt, table, row) => attempt.make({ kind: "put", table, row: { ...row, n: row.n + 1 } });

async function readAndRaise(attempt, inputs) {
  const table = inputs.table();
  const { result } = await attempt.make({ kind: "get", table: table.name, where: inputs.key(table) });
  if (inputs.random.chance(0.4)) await attempt.sleep(inputs.random);
  if (result?.items[0]) await raise(attempt, table.name, result.items[0]);
}

/** A scan has to see what is written while it runs: to the row that it gave, and to others. */
function scanAndWrite(attempt, inputs) {
  const { random, release } = inputs;
  const target = random.chance(0.4) ? { table: "Items", index: "tag", where: {} } : inputs.selection().target;
  const raises = random.chance(0.7);
  const selection = { ...target, options: { reverse: random.chance(0.3) } };
  return attempt.scan(selection, random.pick([3, 10, 80]), (row) =>
    raises ? raise(attempt, target.table, row) : attempt.make(randomRowWrite(inputs, release.tables[target.table])),
  );
}

function putMany(attempt, inputs) {
  const op = randomPutMany(inputs, false);
  return attempt.make(op, slowSource(attempt.program, inputs, attempt.call, op.table));
}

const deleteMany = (attempt, inputs) => attempt.make(randomDeleteMany(inputs));

const writesAtOnce = (attempt, inputs) =>
  Promise.all(inputs.random.several(2, 4, () => attempt.make(randomRowWrite(inputs))));

/** The docs advise against this, but say what happens. */
const writeOnDb = ({ program, call }, inputs) => program.inUserCode(call, callWrite(program, randomRowWrite(inputs)));

const PARTS = [
  { weight: 5, run: (attempt, inputs) => attempt.make(randomRowWrite(inputs)) },
  { weight: 4, run: (attempt, inputs) => attempt.make(randomQuery(inputs)) },
  { weight: 2, run: deleteMany },
  { weight: 2, run: (attempt, inputs) => attempt.leave(randomRowWrite(inputs, inputs.table(), false)) },
  { weight: 3, run: (attempt, inputs) => attempt.sleep(inputs.random) },
  { weight: 4, run: readAndRaise },
  { weight: 2, run: scanAndWrite },
  { weight: 1, run: putMany },
  { weight: 1, run: writesAtOnce },
  { weight: 0.3, run: writeOnDb },
  { weight: 0.5, run: (attempt) => attempt.fail() },
];

/** It comes last, since nothing tells at which point among later calls its rows would be written. */
function leavePutMany(attempt, inputs) {
  const { program, call, steps } = attempt;
  const op = randomPutMany(inputs, false);
  // Its source may wait for a write on `db` that in turn waits for this transaction.
  const held = steps.find((step) => step.op.key)?.op;
  const deleteHeld = () => callWrite(program, { kind: "delete", table: held.table, key: held.key });
  const waitsForItself = (at) => at === 0 && program.inUserCode(call, deleteHeld());
  attempt.leave(op, held && inputs.random.chance(0.5) ? waitsForItself : slowSource(program, inputs, call, op.table));
}

export function callTransaction(program, work) {
  return program.call({ kind: "transaction" }, (call) =>
    program.db.transaction((tx) => new Attempt(call, `#${call.id}`, tx).run(work)),
  );
}

export function transaction(program, { random }) {
  const parts = random.several(1, 4, () => random.weighted(PARTS).run);
  if (random.chance(0.1)) parts.push(leavePutMany);
  const seeds = parts.map(() => random.seed());
  return callTransaction(program, async (attempt) => {
    for (const [at, part] of parts.entries()) await part(attempt, new Inputs(program, new Random(seeds[at])));
  });
}
