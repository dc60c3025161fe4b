// What a store knows of a table beside its rows, and a dump has to carry: the steps that they have had, and `auto`.
import { describe } from "../../../runtime/errors.js";
import { hasRows } from "../../catalog/emptiness.js";
import { counterKey, STEP_DONE, stepKey } from "../../catalog/record.js";
import { readState } from "../../catalog/state.js";
import type { OpenTable } from "../../catalog/table.js";
import { scanBatches } from "../../store/batches.js";
import { bytesAsText } from "../../store/bytes.js";
import type { StoreReader } from "../../store/contract.js";
import { schemaOutdated, type TableError } from "../../store/errors.js";
import { rangeOfPrefix } from "../../store/ranges.js";
import { commitWithRetries } from "../../transaction/commit.js";
import { parseCount, raiseCount } from "../../writes/numbers.js";

/** By name: whether each step that has begun on the table has ended. */
export async function storedSteps(reader: StoreReader, { info, catalogKey }: OpenTable): Promise<Map<string, boolean>> {
  const steps = new Map<string, boolean>();
  // A step's key ends with its name in quotes, so all share what comes before the closing one.
  const range = rangeOfPrefix(stepKey(info.key.number, "").subarray(0, -1));
  for await (const batch of scanBatches(reader, [range]))
    for (const { key, value } of batch)
      steps.set(JSON.parse(bytesAsText(key.subarray(catalogKey.length))), value![0] === STEP_DONE);
  return steps;
}

export async function stepsToDump(reader: StoreReader, table: OpenTable): Promise<string[]> {
  const steps = await storedSteps(reader, table);
  const halfDone = [...steps.keys()].find((name) => !steps.get(name));
  if (halfDone === undefined) return [...steps.keys()];
  const happened = `only some rows have had the step ${describe(halfDone)}`;
  throw schemaOutdated(happened, "Finish migrate() before a dump", { table: table.info });
}

/** An empty table takes over the dump's steps, so that `migrate` runs just those which the rows lack. */
export async function adoptSteps(
  table: OpenTable,
  dumped: readonly string[],
  counts: (name: string) => boolean,
): Promise<void> {
  const { info, connection } = table;
  const stored = await storedSteps(connection.store, table);
  const lacking = dumped.filter((name) => counts(name) && !stored.get(name));
  const surplus = [...stored.keys()].filter((name) => counts(name) && !dumped.includes(name));
  if (lacking.length + surplus.length === 0) return;
  await commitWithRetries(connection, async (tx) => {
    if (await hasRows(tx.store.checksGaps ? tx : tx.store, info)) throw unlikeSteps(table, lacking, surplus);
    for (const name of lacking) tx.set(stepKey(info.key.number, name), Uint8Array.of(STEP_DONE));
    for (const name of surplus) tx.set(stepKey(info.key.number, name), undefined);
  });
}

export function unlikeSteps({ info }: OpenTable, [lacking]: string[], [surplus]: string[]): TableError {
  const [had, lacks, remedy] =
    lacking === undefined
      ? ["stored", "dumped", "Load the dump into an empty store, migrate that, and dump it again"]
      : ["dumped", "stored", "Migrate this store first"];
  const happened = `the ${had} rows have had the step ${describe(lacking ?? surplus)}, and the ${lacks} ones have not`;
  return schemaOutdated(happened, remedy, { table: info });
}

/** By field: the highest number that it has ever had under `auto`. */
export async function highestNumbers(reader: StoreReader, table: OpenTable): Promise<Record<string, number>> {
  const { info } = table;
  const { counters } = (await readState(reader, table)).format;
  if (counters.length === 0) return {};
  const reads = await reader.get(counters.map(({ name }) => counterKey(info.key.number, name)));
  return Object.fromEntries(counters.map(({ field }, at) => [field, parseCount(reads[at]!.value, table).highest]));
}

export function raiseNumbers(table: OpenTable, dumped: Readonly<Record<string, number>>): Promise<void> {
  return commitWithRetries(table.connection, async (tx) => {
    const { counters } = (await readState(tx, table)).format;
    for (const [field, highest] of Object.entries(dumped)) {
      const counter = counters.find((one) => one.field === field);
      if (counter) await raiseCount(tx, table, counter, highest);
    }
  });
}
