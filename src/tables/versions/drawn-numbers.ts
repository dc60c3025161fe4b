// In a staging area, `auto` knows nothing of the store's own rows. A number that it gives there may be the key of one.
import { counterKey } from "../catalog/record.js";
import { readState } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { rowAsJson } from "../rows/as-json/write.js";
import { decodeRow } from "../rows/format.js";
import { scanBatches } from "../store/batches.js";
import { keyText, TableError } from "../store/errors.js";
import { rangeOfNumber } from "../store/ranges.js";
import { parseCount } from "../writes/numbers.js";

/** Throws if a row of `staged` that may have got its key there would replace another row of `table`. */
export async function refuseDrawnKeys(staged: OpenTable, table: OpenTable): Promise<void> {
  const { info } = table;
  const [area, store] = [staged.connection.store, table.connection.store];
  const stagedState = await readState(area, staged);
  const counts = stagedState.format.counters
    .filter(({ isInKey }) => isInKey)
    .map(({ name }) => counterKey(info.key.number, name));
  // A count has an owner once it has given a number.
  if (counts.length === 0 || (await area.get(counts)).every(({ value }) => parseCount(value, staged).owner === ""))
    return;
  const state = await readState(store, table);
  for await (const rows of scanBatches(area, [rangeOfNumber(info.key.number)], staged.rowSizer)) {
    const stored = rows.length > 0 ? await store.get(rows.map(({ key }) => key)) : [];
    for (const [at, { key, value }] of stored.entries()) {
      const [before, after] = [value && decodeRow(state, key, value), decodeRow(stagedState, key, rows[at]!.value!)];
      if (!before || rowAsJson(before, info.rows.info) === rowAsJson(after, info.rows.info)) continue;
      const problem = `auto has numbered rows of this dump, and the store has another row ${keyText(info.key.info, key)}`;
      throw new TableError("row-exists", `${problem}. Load the dump into an empty store`, { table: info, key });
    }
  }
}
