// Builds indexes beside live writes. Each step is one commit that starts from the store's record, so a run may stop
// anywhere, and several may run at once.
import { type ByteRange, rangeOfNumber, rangePast, scanRange } from "../read/ranges.js";
import type { AnyIndex } from "../rows.js";
import { type Attempt, type Connection, readInto } from "../store/attempt.js";
import { commitBatch, paceFor } from "../store/batches.js";
import { TableError } from "../store/errors.js";
import {
  type IndexRecord,
  parseRecord,
  progressKey,
  recordBytes,
  type TableRecord,
  withStage,
} from "../store/record.js";
import { type OpenTable, readState, refuseIfOutdated, type TableState, wasReplaced } from "../store/state.js";
import { storedEntries } from "../store/values.js";
import { planEntries } from "../write/entries.js";
import { refuseTakenNumbers } from "./claim.js";

export interface MigrationProgress {
  table: string;
  /** The indexes being filled. */
  indexes: string[];
  /** How many of the table's rows this call has gone through. */
  rows: number;
}

export interface MigrateOptions {
  /** Called after each batch of rows. */
  onProgress?: ((progress: MigrationProgress) => void) | undefined;
  /** An `AbortSignal`. The next call goes on from where this one stopped. */
  signal?: { throwIfAborted(): void } | undefined;
}

/** What a step did: nothing, since nothing is left; or something, perhaps with rows. */
export type MigrationStep = null | { indexes: AnyIndex[]; rows: number };

export const STEP_WITHOUT_ROWS: MigrationStep = { indexes: [], rows: 0 };

export function isFullyBuilt({ indexes }: TableState): boolean {
  return indexes.every((index) => index?.stage === "built");
}

export async function buildIndexes(table: OpenTable, { onProgress, signal }: MigrateOptions): Promise<void> {
  const pace = paceFor(table.connection);
  for (let rows = 0, isFirst = true; ; isFirst = false) {
    signal?.throwIfAborted();
    const step = await commitBatch(table.connection, pace, (attempt, size) => nextStep(attempt, table, size, isFirst));
    if (step === null) return;
    rows += step.rows;
    if (step.rows > 0) onProgress?.({ table: table.info.name, indexes: step.indexes.map(({ name }) => name), rows });
  }
}

export async function nextStep(
  attempt: Attempt,
  table: OpenTable,
  size: number,
  isFirst: boolean,
): Promise<MigrationStep> {
  const state = await readState(attempt, table);
  if (isFullyBuilt(state) && !state.amended) return null;
  refuseIfOutdated(table, state);
  const store = (record: TableRecord): MigrationStep => {
    attempt.writes.push({ key: table.recordKey, value: recordBytes(record) });
    return STEP_WITHOUT_ROWS;
  };
  const at = (...stages: unknown[]): AnyIndex[] =>
    table.info.indexes.filter((_, place) => stages.includes(state.indexes[place]?.stage));
  const recordsAt = (stage: string): IndexRecord[] => state.record.indexes.filter((index) => index.stage === stage);

  const unmarked = at(undefined, "retired");
  if (unmarked.length > 0) {
    // Marking it again would start a tug of war with that program.
    if (!isFirst)
      throw new TableError(
        "schema-outdated",
        "a program with another schema retired this index while it was being built",
        { table: table.info, index: unmarked[0] },
      );
    await refuseTakenNumbers(
      attempt,
      table.info,
      unmarked.map(({ number }) => number),
    );
    return store(
      withStage(
        state.amended ?? state.record,
        unmarked.map((index) => markOf(table, state, index)),
        "clearing",
      ),
    );
  }
  if (state.amended) return store(state.amended);

  const progress = progressKey(table.info.key.number);
  if (at("clearing").length > 0) {
    for (const { number } of at("clearing")) if (await clearSome(attempt, number, size)) return STEP_WITHOUT_ROWS;
    // Rows that were done for other indexes have to be gone through again.
    attempt.writes.push({ key: progress, value: undefined });
    return store(withStage(state.record, recordsAt("clearing"), "filling"));
  }

  const last = (await readInto(attempt, [progress]))[0]!.value;
  const all = rangeOfNumber(table.info.key.number);
  const keys = await fillSome(attempt, table, at("filling"), last ? rangePast(all, last, false) : all, size);
  const isDone = keys.length < size;
  attempt.writes.push({ key: progress, value: isDone ? undefined : keys[keys.length - 1] });
  if (isDone) store(withStage(state.record, recordsAt("filling"), "built"));
  return { indexes: at("filling"), rows: keys.length };
}

/** The record of an index that is about to be built. It remembers the definitions that it replaces. */
export function markOf({ info }: OpenTable, state: TableState, index: AnyIndex): IndexRecord {
  const { number, name, definition } = index;
  const stored = state.record.indexes.find((other) => other.number === number);
  const isSame = stored === state.indexes[info.indexes.indexOf(index)];
  if (stored && !isSame && wasReplaced(stored, index)) {
    const problem = `the store has had a later definition of this index: to go back, give it a new number and reserve ${number}`;
    throw new TableError("schema-outdated", problem, { table: info, index });
  }
  const replaced =
    !stored || isSame ? (stored?.replaced ?? []) : [...stored.replaced, { layout: stored.layout, codes: stored.codes }];
  return { number, name, ...definition, stage: "clearing", since: 0, replaced };
}

/** Removes some entries of an index, and tells whether there were any. */
export async function clearSome(attempt: Attempt, number: number, size: number): Promise<boolean> {
  const entries = await scanRange(attempt.store, rangeOfNumber(number), size);
  for (const { key } of entries) attempt.writes.push({ key, value: undefined });
  return entries.length > 0;
}

/** Writes the entries of the first rows in a range, and gives those rows' keys. */
export async function fillSome(
  attempt: Attempt,
  table: OpenTable,
  indexes: AnyIndex[],
  range: ByteRange,
  size: number,
): Promise<Uint8Array[]> {
  const rows = await scanRange(attempt.store, range, size);
  attempt.reads.push(...rows);
  attempt.culprit = { table: table.info, key: rows[0]?.key };
  const entries = rows.map((row) => storedEntries(table, row, indexes));
  for (const [position, index] of indexes.entries()) {
    const added = rows.flatMap(({ key: owner }, at) => entries[at]![position]!.map((key) => ({ key, owner })));
    await planEntries(attempt, table, index, [], added);
  }
  return rows.map(({ key }) => key);
}

/** Clears the reserved indexes of the table whose record has this key. The table may itself be reserved. Its rows stay. */
export async function clearReserved(
  connection: Connection,
  key: Uint8Array,
  reserved: readonly number[],
  { signal }: MigrateOptions,
): Promise<void> {
  const pace = paceFor(connection);
  const step = async (attempt: Attempt, size: number): Promise<boolean> => {
    const { value } = (await readInto(attempt, [key]))[0]!;
    const record = value && parseRecord(value, undefined);
    const index = record?.indexes.find((stored) => reserved.includes(stored.number));
    if (!record || !index) return false;
    if (index.stage !== "retired")
      attempt.writes.push({ key, value: recordBytes(withStage(record, [index], "retired")) });
    else if (!(await clearSome(attempt, index.number, size))) {
      const indexes = record.indexes.filter((other) => other !== index);
      attempt.writes.push({ key, value: recordBytes({ ...record, revision: record.revision + 1, indexes }) });
    }
    return true;
  };
  do signal?.throwIfAborted();
  while (await commitBatch(connection, pace, step));
}
