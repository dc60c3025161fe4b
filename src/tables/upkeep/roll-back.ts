// Goes back to an earlier schema, or forward again: it makes this program's the newest.
import { withOwnFields } from "../catalog/claim.js";
import type { NumberRegister } from "../catalog/numbers.js";
import { progressKey, recordOfTable, wasReplaced, withStage } from "../catalog/record.js";
import { lacksLaterTable, readState, storeRecord } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { compareVersions } from "../catalog/versions.js";
import type { KeyReader } from "../store/contract.js";
import { commitWithRetries } from "../transaction/commit.js";
import { withFormerDefinition } from "./build.js";
import { clearRetired } from "./clear.js";
import { purgeTable } from "./drop.js";

/** Gives up the indexes that a later schema has added. */
export async function rollBackTable(table: OpenTable, numbers: NumberRegister): Promise<void> {
  const { info, connection, definitions } = table;
  const givenUp = await commitWithRetries(connection, async (tx) => {
    tx.errorContext = { table: info };
    const state = await readState(tx, table);
    const { laterTable: _laterTable, ...others } = state.record;
    const record = { ...others, version: table.version };
    const isOwn = state.isNewest && compareVersions(table.version, state.record.version) === 0;
    if (isOwn && state.foreign.length === 0 && !lacksLaterTable(table, state.record)) return [];
    const retired = state.foreign.map((stored) => {
      // A redefined index goes back to this program's definition, which `migrate` then builds again.
      const own = definitions.get(stored.number);
      let index = stored;
      while (own && wasReplaced(index, own)) index = withFormerDefinition(index);
      return index;
    });
    storeRecord(
      tx,
      table,
      withStage(state.isNewest ? record : withOwnFields(info, record, table.reserved).record, retired, "retired"),
    );
    tx.set(progressKey(info.key.number, "filling"), undefined);
    return retired;
  });
  for (const { number } of givenUp)
    await clearRetired(connection, numbers, info.key.number, number, { freesNumber: !definitions.has(number) });
}

/** Brings back, without rows, a table that a later schema has dropped. */
export async function reviveTable(table: OpenTable, numbers: NumberRegister): Promise<void> {
  const { info, connection } = table;
  await purgeTable(connection, info.key.number);
  await commitWithRetries(connection, async (tx) => {
    const stored = await recordOfTable(tx, info.key.number, info);
    if (!stored?.dropped) return;
    await numbers.claim(tx, info, [stored.number]);
    const { dropping: _dropping, dropped: _dropped, ...record } = stored;
    storeRecord(tx, table, { ...record, revision: record.revision + 1 });
  });
}

/** For a schema that has been rolled back from, and is now migrated to again. */
export async function rollForward(table: OpenTable, records: KeyReader): Promise<void> {
  const wasLeft = ({ isNewest, isSuperseded }: TableState): boolean => !isNewest && !isSuperseded;
  if (!wasLeft(await readState(records, table))) return;
  await commitWithRetries(table.connection, async (tx) => {
    const state = await readState(tx, table);
    if (wasLeft(state)) storeRecord(tx, table, withOwnFields(table.info, state.record, table.reserved).record);
  });
}
