// A transaction that is still running when the next release has come, and so works from a record that is out of date.
import { callTransaction } from "./transactions.js";

const QUERY = { kind: "first", table: "Items", index: "tag", where: { tag: "none" } };

/** Two writes of many rows, each of which has to ask the store for them. */
function rewriteRows(program, inputs) {
  const table = program.release.tables.Items;
  const someRows = () => inputs.random.several(1, 3, () => inputs.row(table));
  return callTransaction(program, async (attempt) => {
    for (const rows of [someRows(), someRows()]) await attempt.make({ kind: "putMany", table: table.name, rows });
  });
}

/** It reads again whenever another call of its program waits for the store, so that each such wait has a stale read in it. */
async function readBeside(attempt, otherCall) {
  const { program, call } = attempt;
  const ended = otherCall.then(() => true);
  const nextRead = () => new Promise((wake) => program.client.waitingForRead.push(wake));
  for (let count = 0; count < 20; count++) {
    const waiting = Promise.race([ended, nextRead()]);
    await program.inUserCode(call, waiting);
    if (await waiting) return;
    await attempt.make(QUERY);
  }
}

export function outlastRelease(program, inputs) {
  const { world } = program;
  if (!world.hasReleasesLeft) return;
  callTransaction(program, async (attempt) => {
    await attempt.make(QUERY);
    if (attempt.call.attempts.length > 1) return;
    await program.inUserCode(attempt.call, world.startProgramSoon(program));
    for (let round = 0; round < 4; round++) {
      await attempt.sleep(inputs.random);
      await readBeside(attempt, rewriteRows(program, inputs));
    }
  });
}
