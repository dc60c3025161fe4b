import { invalidArgument } from "../../runtime/errors.js";
import { keyRanges } from "../../runtime/query/ranges.js";
import type { OpenTable } from "../catalog/state.js";
import type { ByteRange } from "../store/ranges.js";
import { BatchCommitter } from "../transaction/commit.js";
import { readLeading } from "../transaction/leading.js";
import { RowWriter } from "./writer.js";

export async function deleteRows(table: OpenTable, where: unknown): Promise<number> {
  // A missing argument must not empty the table.
  if (where === undefined) throw invalidArgument(table.info.name, "a query, or {} for all rows", where);
  const ranges: ByteRange[] = keyRanges(table.info.key.info, where);
  if (ranges.length === 0) return 0;
  const span = { gte: ranges[0]!.gte, lt: ranges[ranges.length - 1]!.lt };
  return table.connection.writeRange(span, async (turn) => {
    await turn;
    // A stack, with the next range on top.
    const unread = ranges.reverse();
    let deleted = 0;
    await new BatchCommitter(table.connection.store).repeat(
      async (tx, count) => {
        const batch = await readLeading(tx, unread[unread.length - 1]!, count, table.rowSizer);
        const writer = new RowWriter(tx);
        await writer.write(
          table,
          batch.rows.map(({ key }) => ({ key })),
        );
        await writer.finish();
        return batch;
      },
      ({ rows, rest }) => {
        deleted += rows.length;
        unread.pop();
        if (rest) unread.push(rest);
        return unread.length > 0;
      },
    );
    return deleted;
  });
}
