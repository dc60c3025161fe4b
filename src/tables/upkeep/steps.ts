// Runs the steps of `migrate`. A batch of rows is committed together with how far each step has come, so that no row gets
// a step twice, whatever stops a run and however many there are.
import { compareBytes } from "../../runtime/buffers.js";
import { describe, invalidArgument, KeyError } from "../../runtime/errors.js";
import type { MigrateOptions } from "../api.js";
import { stepKey } from "../catalog/record.js";
import { amendRecord, readState } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { decodeRow, type EncodedRow, encodeRow, unfitRow } from "../rows/format.js";
import { joinBytes } from "../store/bytes.js";
import { rangeOfNumber, rangePast } from "../store/ranges.js";
import { readLeading } from "../transaction/leading.js";
import { changedRow, requireSameKey } from "../writes/changes.js";
import { RowWriter } from "../writes/writer.js";
import { narrowedFields } from "./narrow.js";
import { TableJob } from "./pass.js";

export interface CheckedStep {
  readonly name: string;
  readonly table: OpenTable;
  readonly update: (row: unknown) => unknown;
  /** Where the store has the last primary key that the step has done, or `STEP_DONE`. */
  readonly key: Uint8Array;
}

/** It lies above every primary key. */
export const STEP_DONE = 0xff;

export const LONGEST_STEP_NAME = 100;

export function checkSteps(given: unknown, tables: readonly OpenTable[]): CheckedStep[] {
  if (!Array.isArray(given)) throw invalidArgument("migrate", "a list as steps", given);
  const names = new Set<string>();
  return given.map((step, position) => {
    const refuse = (problem: string): KeyError =>
      new KeyError("invalid-argument", `steps[${position}] ${problem}`, "migrate");
    const { name, table: tableName, update, ...others } = Object(step) as Record<string, unknown>;
    const table = tables.find(({ info }) => info.name === tableName);
    if (typeof name !== "string" || name === "" || name.length > LONGEST_STEP_NAME)
      throw refuse(`needs a name of 1 to ${LONGEST_STEP_NAME} characters, and has ${describe(name)}`);
    if (names.size === names.add(name).size) throw refuse(`has the name of an earlier step, ${describe(name)}`);
    if (table === undefined) throw refuse(`needs the name of a table, and has ${describe(tableName)}`);
    if (typeof update !== "function" || Object.keys(others).length > 0)
      throw refuse("has to be { name, table, update }, with a function as update");
    return { name, table, update: update as CheckedStep["update"], key: stepKey(table.info.key.number, name) };
  });
}

export async function runSteps(steps: CheckedStep[], options: MigrateOptions): Promise<void> {
  const reads = steps.length > 0 ? await steps[0]!.table.connection.store.get(steps.map(({ key }) => key)) : [];
  let pending = steps.filter((_, at) => reads[at]!.value?.[0] !== STEP_DONE);
  while (pending.length > 0) {
    const { table } = pending[0]!;
    // Where fields have been narrowed, a row may fit only after the last of its table's steps. So those run as one.
    const isNarrowed = narrowedFields(await readState(table.connection.store, table)).size > 0;
    const together = isNarrowed ? pending.filter((step) => step.table === table) : pending.slice(0, 1);
    await runTogether(table, together, options);
    pending = pending.filter((step) => !together.includes(step));
  }
}

export function runTogether(table: OpenTable, steps: CheckedStep[], options: MigrateOptions): Promise<void> {
  const all = rangeOfNumber(table.info.key.number);
  return new TableJob(table, options).repeat(async (tx, state, count) => {
    const reached = (await tx.get(steps.map(({ key }) => key))).map(({ value }) => value);
    const lacks = (step: number, key: Uint8Array): boolean => !reached[step] || compareBytes(reached[step], key) < 0;
    const least = reached.reduce((a, b) => a && b && (compareBytes(a, b) < 0 ? a : b));
    if (least?.[0] === STEP_DONE) return { isLast: true };
    // A `unique` that the schema has dropped must not stand in a step's way.
    if (state.obsolete.length > 0 && !state.unwritable && amendRecord(tx, table, state, state.obsolete)) return {};
    const { rows, rest } = await readLeading(tx, least ? rangePast(all, least, false) : all, count, table.rowSizer);
    tx.errorContext = { table: table.info, key: rows[0]?.key };

    const writer = new RowWriter(tx);
    const changed = rows.map(({ key, value }) =>
      stepped(
        state,
        steps.filter((_, step) => lacks(step, key)),
        key,
        value!,
      ),
    );
    const numbered = await writer.numbered(table, changed);
    for (const [at, row] of numbered.entries()) requireSameKey(table, rows[at]!.key, row);
    await writer.write(table, numbered);
    await writer.finish();
    const last = rest ? rows[rows.length - 1]!.key : joinBytes([STEP_DONE], []);
    for (const [step, { key }] of steps.entries()) if (lacks(step, last)) tx.set(key, last);
    return { isLast: rest === null, rows: rows.length, step: steps.map(({ name }) => name).join(", ") };
  });
}

export function stepped(table: TableState, steps: CheckedStep[], key: Uint8Array, value: Uint8Array): EncodedRow {
  let row = decodeRow(table, key, value);
  for (const { update } of steps) row = changedRow(table, update, row);
  try {
    return encodeRow(table, row);
  } catch (error) {
    if (!(error instanceof KeyError)) throw error;
    error.message += `, from the step ${steps.map(({ name }) => describe(name)).join(" or ")}`;
    throw unfitRow(table.info, key, error);
  }
}
