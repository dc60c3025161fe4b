// Runs the steps of `migrate`. A batch of rows is committed together with how far each step has come, so that no row gets
// a step twice, whatever stops a run and however many there are.
import { compareBytes } from "../../../runtime/buffers.js";
import type { MigrateOptions } from "../../api.js";
import { STEP_DONE, stepKey } from "../../catalog/record.js";
import { amendRecord, readState } from "../../catalog/state.js";
import type { OpenTable } from "../../catalog/table.js";
import { joinBytes } from "../../store/bytes.js";
import { isRowAtFault } from "../../store/errors.js";
import { rangeOfNumber, rangePast } from "../../store/ranges.js";
import { readLeading } from "../../transaction/leading.js";
import { narrowedFields } from "../narrow.js";
import { TableJob } from "../pass.js";
import { StepBatch, type TablesIn } from "./batch.js";
import type { GivenStep } from "./given.js";
import { InsertedRows } from "./inserted.js";

/** In milliseconds. A batch of slow steps ends early, so that a conflict or a crash loses little. */
export const LONGEST_STEP_BATCH = 1000;

/** The steps have to be due, and on these tables. */
export async function runSteps(
  tables: readonly OpenTable[],
  tablesIn: TablesIn,
  steps: readonly GivenStep[],
  options: MigrateOptions,
): Promise<void> {
  for (let pending = steps; pending.length > 0; ) {
    const table = tables.find(({ info }) => info.name === pending[0]!.table)!;
    let together = pending.slice(0, 1);
    try {
      await runTogether(table, tablesIn, together, options);
    } catch (error) {
      // Where fields have been narrowed, a row may fit only after the last of its table's steps. Those then run as one.
      together = pending.filter((step) => step.table === table.info.name);
      if (together.length === 1 || !isRowAtFault(error)) throw error;
      if (narrowedFields(await readState(table.connection.store, table)).size === 0) throw error;
      await runTogether(table, tablesIn, together, options);
    }
    pending = pending.filter((step) => !together.includes(step));
  }
}

export function runTogether(
  table: OpenTable,
  tablesIn: TablesIn,
  steps: readonly GivenStep[],
  options: MigrateOptions,
): Promise<void> {
  const { info, connection, rowSizer } = table;
  const all = rangeOfNumber(info.key.number);
  const keys = steps.map(({ name }) => stepKey(info.key.number, name));
  const { store, watchers, sent } = connection;
  const job = new TableJob(table, options, { store, watchers, sent, avoidsLock: true });
  return job.repeat(async (tx, state, count) => {
    const reached = (await tx.get(keys)).map(({ value }) => value);
    const lacks = (step: number, key: Uint8Array): boolean => !reached[step] || compareBytes(reached[step], key) < 0;
    const least = reached.reduce((a, b) => a && b && (compareBytes(a, b) < 0 ? a : b));
    if (least?.[0] === STEP_DONE) return { isLast: true };
    // A `unique` that the schema has dropped must not stand in a step's way.
    if (state.obsolete.length > 0 && !state.unwritable && amendRecord(tx, table, state, state.obsolete)) return {};
    const { rows, rest } = await readLeading(tx, least ? rangePast(all, least, false) : all, count, rowSizer);
    tx.errorContext = { table: info, key: rows[0]?.key };
    let last = rest ? rows[rows.length - 1]!.key : joinBytes([STEP_DONE], []);
    const inserted = await InsertedRows.read(tx, table, last);

    const batch = new StepBatch(tx, table, state, tablesIn);
    const deadline = Date.now() + LONGEST_STEP_BATCH;
    let done = 0;
    await batch.complete(async () => {
      for (const { key } of rows) {
        const due = inserted.has(key) ? [] : steps.filter((_, step) => lacks(step, key));
        const waiting = batch.apply(due, key);
        if (waiting) await waiting;
        if (++done === rows.length || !waiting || Date.now() < deadline) continue;
        last = key;
        break;
      }
    });
    inserted.update(last, batch.writtenKeys);
    for (const [step, key] of keys.entries()) if (lacks(step, last)) tx.set(key, last);
    return { isLast: last[0] === STEP_DONE, rows: done, step: steps.map(({ name }) => name).join(", ") };
  });
}
