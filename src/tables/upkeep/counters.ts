// Starts `auto` on a field that stored rows already have, above the highest of their numbers. The record has the counter
// as `starting` by now, so every write from here on raises the count itself.
import { editedFields } from "../catalog/record.js";
import { readState, storeRecord } from "../catalog/state.js";
import type { OpenTable, TableState } from "../catalog/table.js";
import { Counter, counterName, layoutPaths } from "../rows/compiled/counter.js";
import { decodeRow } from "../rows/format.js";
import { scanBatches } from "../store/batches.js";
import { rangeOfNumber } from "../store/ranges.js";
import { commitWithRetries } from "../transaction/commit.js";
import { raiseCount } from "../writes/numbers.js";

export async function startCounters(table: OpenTable, state: TableState): Promise<void> {
  const { layout } = state;
  const { info, connection, rowSizer } = table;
  for (const path of layout ? layoutPaths(layout) : []) {
    const field = path[path.length - 1]!;
    if (!field.info.isCounted || field.stored.counter !== "starting") continue;
    const counter = new Counter(path, info);
    let highest = 0;
    for await (const rows of scanBatches(connection.store, [rangeOfNumber(info.key.number)], rowSizer)) {
      for (const { key, value } of rows) {
        const number = counter.numberIn(decodeRow(state, key, value!));
        if (Number.isSafeInteger(number)) highest = Math.max(highest, number!);
      }
    }
    await commitWithRetries(connection, async (tx) => {
      const { record } = await readState(tx, table);
      await raiseCount(tx, table, counter, highest);
      const started = editedFields(record, (stored, around) =>
        counterName([...around, stored]) === counter.name ? { ...stored, counter: "running" } : stored,
      );
      storeRecord(tx, table, started);
    });
  }
}
