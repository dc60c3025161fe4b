// Goes back to an earlier schema: it gives up what a later one added that stands in this one's way.
import { withOwnFields } from "../catalog/claim.js";
import type { NumberRegister } from "../catalog/numbers.js";
import { progressKey, wasReplaced, withStage } from "../catalog/record.js";
import { readState, storeRecord } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { commitWithRetries } from "../transaction/commit.js";
import { withFormerDefinition } from "./build.js";
import { clearRetired } from "./clear.js";

export async function rollBackTable(table: OpenTable, numbers: NumberRegister): Promise<void> {
  const { info, connection, definitions } = table;
  const givenUp = await commitWithRetries(connection, async (tx) => {
    tx.errorContext = { table: info };
    const { record, fromNewerSchemas, isNewest } = await readState(tx, table);
    if (isNewest && fromNewerSchemas.length === 0) return [];
    const retired = fromNewerSchemas.map((stored) => {
      // A redefined index goes back to this program's definition, which `migrate` then builds again.
      const own = definitions.get(stored.number);
      let index = stored;
      while (own && wasReplaced(index, own)) index = withFormerDefinition(index);
      return index;
    });
    storeRecord(tx, table, withStage(isNewest ? record : withOwnFields(info, record).record, retired, "retired"));
    tx.set(progressKey(info.key.number, "filling"), undefined);
    return retired;
  });
  for (const { number } of givenUp)
    await clearRetired(connection, numbers, info.key.number, number, { freesNumber: !definitions.has(number) });
}
