// The calls outside a transaction. Each change is a write of its own, although it may share a commit with others.
import { skipsExisting } from "../arguments.js";
import type { OpenTable } from "../catalog/table.js";
import { keysToGet, rowByKey } from "../queries/get.js";
import { keyBytes } from "../rows/keys.js";
import type { StoreRead } from "../store/contract.js";
import type { ErrorContext } from "../store/errors.js";
import type { QueuedWrite } from "../transaction/queue.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import type { RowChange } from "./changes.js";
import { deleteInBatches, rangesToDelete } from "./delete-many.js";
import { putRows } from "./put-many.js";
import type { CallScope } from "./scope.js";
import { RowWriter } from "./writer.js";

export const STORE_SCOPE: CallScope = {
  targetOn: (table, index) => ({ reader: table.connection.reader, table, index }),
  get: async (target, key) => rowByKey(target, keyBytes(target.index ?? target.table.info.key, key)),
  getMany: async (target, keys) => Promise.all(keysToGet(target, keys).map(async (key) => rowByKey(target, key))),
  change(table, prepare) {
    try {
      const change = prepare();
      return table.connection.write(change.reach ?? change.keys[0]!, new QueuedChange(table, change));
    } catch (error) {
      return Promise.reject(error);
    }
  },
  putMany: async (table, rows, options) => putRows(table, rows, skipsExisting(table.info, options)),
  async deleteMany(target, where) {
    // The call by primary key with `values` was released that way.
    const leavesOutUndefined = target.index === null && target.table.openingLayout === null;
    return deleteInBatches(target, rangesToDelete(target, where, leavesOutUndefined));
  },
};

export class QueuedChange<Result> implements QueuedWrite<Result> {
  readonly keys: readonly Uint8Array[];
  private readonly table: OpenTable;
  private readonly change: RowChange<Result>;

  constructor(table: OpenTable, change: RowChange<Result>) {
    this.keys = change.keys;
    this.table = table;
    this.change = change;
  }

  get errorContext(): ErrorContext {
    return { table: this.table.info, key: this.keys[0]! };
  }

  likelyReads(): readonly StoreRead[] | undefined {
    return this.change.likelyReads?.();
  }

  async run(tx: ByteTransaction): Promise<Result> {
    const writer = new RowWriter(tx);
    const result = await this.change.run(writer);
    await writer.finish();
    return result;
  }
}
