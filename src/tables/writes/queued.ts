// A change outside a transaction. It is a write of its own, although it may share a commit with others.
import type { OpenTable } from "../catalog/state.js";
import { sameBytes } from "../store/bytes.js";
import type { ErrorContext } from "../store/errors.js";
import type { Settled } from "../transaction/commit.js";
import { KeySlots } from "../transaction/key-slots.js";
import type { QueuedWrite, WriteTeam } from "../transaction/queue.js";
import type { ByteTransaction } from "../transaction/transaction.js";
import type { RowWrite } from "./changed-rows.js";
import type { RowChange } from "./changes.js";
import { type ChangeRunner, makeChange } from "./operations.js";
import { RowWriter } from "./writer.js";

export function runOnStore(table: OpenTable): ChangeRunner {
  const team = new ChangeTeam(table);
  return (prepare) => {
    try {
      const change = prepare();
      return table.connection.write(
        change.keys[0]!,
        new QueuedChange(table, change, team.takes(change) ? team : undefined),
      );
    } catch (error) {
      return Promise.reject(error);
    }
  };
}

export class QueuedChange<Result> implements QueuedWrite<Result> {
  readonly keys: readonly Uint8Array[];
  readonly change: RowChange<Result>;
  readonly team: WriteTeam | undefined;
  private readonly table: OpenTable;

  constructor(table: OpenTable, change: RowChange<Result>, team: WriteTeam | undefined) {
    this.keys = change.keys;
    this.change = change;
    this.team = team;
    this.table = table;
  }

  get errorContext(): ErrorContext {
    return { table: this.table.info, key: this.keys[0]! };
  }

  async run(tx: ByteTransaction): Promise<Result> {
    const writer = new RowWriter(tx);
    const result = await makeChange(writer, this.table, this.change);
    await writer.finish();
    return result;
  }
}

/** Changes to different rows of one table are written as one batch, wherever their order can make no difference. */
export class ChangeTeam implements WriteTeam {
  private readonly table: OpenTable;
  private readonly refersToItself: boolean;

  constructor(table: OpenTable) {
    this.table = table;
    this.refersToItself = table.references.some((reference) => table.referrers.includes(reference));
  }

  /** A row must not refer to one that a later call adds, and a deletion may cascade to a later call's row. */
  takes({ isDeletion }: RowChange<unknown>): boolean {
    return !this.refersToItself && !(isDeletion && this.table.referrers.length > 0);
  }

  async runTogether(tx: ByteTransaction, queued: QueuedChange<unknown>[]): Promise<Settled<unknown>[] | null> {
    const writer = new RowWriter(tx, "after each row");
    let outcomes: Settled<unknown>[] | null = null;
    try {
      outcomes = await this.writeAll(writer, queued);
      return outcomes;
    } finally {
      if (outcomes === null) writer.numbers.giveBack();
    }
  }

  private async writeAll(writer: RowWriter, queued: QueuedChange<unknown>[]): Promise<Settled<unknown>[] | null> {
    const outcomes: Settled<unknown>[] = [];
    const writes: RowWrite[] = [];
    const renumbered: Uint8Array[] = [];
    for (let at = 0; at < queued.length; at++) {
      const { change, keys } = queued[at]!;
      try {
        const planned = change.plan(writer);
        const { write, result } = planned instanceof Promise ? await planned : planned;
        outcomes.push({ result });
        if (write) writes.push(write);
        if (write && !sameBytes(write.key, keys[0])) renumbered.push(write.key);
      } catch (error) {
        // The numbers that it has noted could not be taken back.
        if (this.table.format.counters.length > 0) return null;
        outcomes.push({ error });
      }
    }
    if (renumbered.length > 0 && isAnyCalledFor(renumbered, queued)) return null;
    await writer.write(this.table, writes);
    await writer.finish();
    return outcomes;
  }
}

/** Whether `auto` has given a row the key that another of the calls names. */
export function isAnyCalledFor(keys: Uint8Array[], queued: QueuedChange<unknown>[]): boolean {
  const named = new KeySlots();
  for (const { change } of queued) if (!change.isKeyGuessed) named.add(change.keys[0]!);
  return keys.some((key) => named.find(key) >= 0);
}
