// Writes and queries on `db`.
import { fromDumpedRow, toDumpLine } from "../world/rows.js";
import { FIRST_FILLER, numbered } from "./inputs.js";
import { query, randomDeleteMany, randomPutMany, randomQuery, randomRowWrite, sourceFor, write } from "./operations.js";

/** In milliseconds. Some are below the time for which later writes wait, and some above. */
export const PAUSES = [0, 1, 5, 20, 20, 150, 900];

export const callWrite = (program, op) => program.call(op, () => write(program, program.db, op));

export const writeRow = (program, inputs) => callWrite(program, randomRowWrite(inputs));

export function runQuery(program, inputs) {
  const [op, delay] = [randomQuery(inputs), inputs.random.pick(PAUSES)];
  return program.call(op, () => query(program, program.db, op, () => program.sleep(delay)));
}

export const deleteMany = (program, inputs) => callWrite(program, randomDeleteMany(inputs));

/** Writes that are all made before the first has begun. */
export function writeAtOnce(program, inputs) {
  const { random } = inputs;
  const table = inputs.table();
  const fillerWrite = (at) =>
    random.chance(0.8)
      ? { kind: "put", table: table.name, row: inputs.filler(table, at) }
      : { kind: "delete", table: table.name, key: { ...inputs.key(table), id: FIRST_FILLER + random.below(at + 1) } };
  const ops = random.chance(0.1)
    ? numbered(Math.min(inputs.largeCount(), 1100), fillerWrite)
    : random.several(2, 9, () => randomRowWrite(inputs, random.chance(0.7) ? table : inputs.table()));
  return Promise.all(ops.map((op) => callWrite(program, op)));
}

/** What an asynchronous source does before one of its items: it sleeps, or awaits a write of its own on `db`. */
export function slowSource(program, inputs, call, table) {
  const { random } = inputs;
  const slowAt = random.below(4);
  const wait = random.chance(0.3)
    ? () => callWrite(program, randomRowWrite(inputs, program.release.tables[table]))
    : () => program.sleep(random.pick(PAUSES));
  return (at) => at === slowAt && program.inUserCode(call, wait());
}

export function putMany(program, inputs) {
  const op = randomPutMany(inputs);
  if (op.rows.length > 0 && inputs.random.chance(0.05)) op.throwsAt = inputs.random.below(op.rows.length);
  return program.call(op, (call) => write(program, program.db, op, slowSource(program, inputs, call, op.table)));
}

export function load(program, inputs) {
  const op = { ...randomPutMany(inputs, false), kind: "load", skips: false };
  const lines = op.rows.map((row) => toDumpLine(op.table, row));
  return program.call(op, (call) => program.db.load(sourceFor(op, lines, slowSource(program, inputs, call, op.table))));
}

/** The rows of one table are what is checked, also of a whole dump. */
export function dump(program, inputs) {
  const isWhole = inputs.random.chance(0.3);
  const target = isWhole ? { table: inputs.table().name, where: {} } : inputs.selection().target;
  const options = !isWhole && inputs.random.chance(0.3) ? { limit: 3 } : {};
  const from = [target.table, target.index].filter(Boolean).join(".");
  const consistent = inputs.random.chance(0.3);
  // A dump has each row once, however many of its entries match.
  return program.call(
    { kind: "dump", ...target, isWhole, consistent, options: { ...options, once: true } },
    async () => {
      const lines = [];
      for await (const line of program.db.dump({
        consistent,
        ...(!isWhole && { from, where: target.where, ...options }),
      }))
        lines.push(JSON.parse(line));
      if (lines.at(-1).rows !== lines.length - 2) throw new Error("the last line of a dump has the wrong count");
      return { items: lines.filter(({ table }) => table === target.table).map(({ row }) => fromDumpedRow(row)) };
    },
  );
}
