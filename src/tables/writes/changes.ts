// `insert`, `put`, `update` and `delete`. Each checks its arguments at the call, and can then be run any number of times.
import { invalidArgument, KeyError } from "../../runtime/errors.js";
import { counterKey } from "../catalog/record.js";
import { type OpenTable, stateFrom } from "../catalog/state.js";
import { kindOfIndex } from "../indexes/kinds.js";
import { entriesAt } from "../rows/entries.js";
import { decodeRow, type EncodedRow, encodeRow, toDecode } from "../rows/format.js";
import { sameBytes } from "../store/bytes.js";
import { keyText, TableError } from "../store/errors.js";
import type { RowWrite } from "./changed-rows.js";
import { patchFunction } from "./patch.js";
import type { RowWriter } from "./writer.js";

/** What a call is going to write, if anything, and what it then resolves to. */
export interface PlannedChange<Result> {
  readonly write: RowWrite | null;
  readonly result: Result;
}

/** A call that changes one row. */
export interface RowChange<Result> {
  /** What has to be loaded before `plan`. The first is the row's primary key. */
  readonly keys: readonly Uint8Array[];
  readonly isDeletion: boolean;
  /** Set if `auto` may still give the row another key. */
  readonly isKeyGuessed?: boolean;
  /** Looks at the row as the writer's transaction has it, and writes nothing. */
  plan(writer: RowWriter): PlannedChange<Result> | Promise<PlannedChange<Result>>;
}

export class RowPut<Row, Result> implements RowChange<Result> {
  readonly keys: Uint8Array[];
  readonly isDeletion = false;
  private readonly table: OpenTable<Row>;
  private readonly encoded: EncodedRow<Row>;
  private readonly mayReplace: boolean;
  private readonly resultOf: (row: Row) => Result;

  constructor(table: OpenTable<Row>, encoded: EncodedRow<Row>, mayReplace: boolean, resultOf: (row: Row) => Result) {
    const { info, format } = table;
    this.table = table;
    this.encoded = encoded;
    this.mayReplace = mayReplace;
    this.resultOf = resultOf;
    this.keys = [this.encoded.key, table.catalogKey];
    for (let position = 0; position < info.indexes.length; position++)
      if (kindOfIndex(info.indexes[position]!).readsEntries)
        for (const entry of entriesAt(encoded.entries, position)) this.keys.push(entry);
    for (const { name } of format.counters) this.keys.push(counterKey(info.key.number, name));
  }

  get isKeyGuessed(): boolean {
    return hasGuessedKey(this.encoded);
  }

  plan(writer: RowWriter): PlannedChange<Result> | Promise<PlannedChange<Result>> {
    // Another program may have given a field `auto`, which only the record tells.
    stateFrom(this.table, writer.tx.valueAt(this.table.catalogKey));
    if (this.table.format.counters.length === 0) return this.planFor(writer, this.encoded);
    return withFreeNumbers(writer, this.table, this.encoded).then((numbered) => this.planFor(writer, numbered));
  }

  private planFor({ tx }: RowWriter, write: EncodedRow<Row>): PlannedChange<Result> {
    const { key, row } = write;
    if (this.mayReplace || tx.valueAt(key) === undefined) return { write, result: this.resultOf(row!) };
    const { info } = this.table;
    throw new TableError("row-exists", `there is a row ${keyText(info.key.info, key)} already`, { table: info, key });
  }
}

export function hasGuessedKey({ guessed }: EncodedRow): boolean {
  return guessed.some(({ isInKey }) => isInKey);
}

/** Another program may have stored a row since the count was read. A number that it has in its key is passed over. */
export async function withFreeNumbers<Row>(
  writer: RowWriter,
  table: OpenTable<Row>,
  encoded: EncodedRow<Row>,
): Promise<EncodedRow<Row>> {
  for (;;) {
    const row = (await writer.numbered(table, [encoded]))[0]!;
    if (row.key !== encoded.key) await writer.tx.load([row.key]);
    if (!hasGuessedKey(encoded) || writer.tx.valueAt(row.key) === undefined) return row;
  }
}

export function rowUpdate<Row>(table: OpenTable<Row>, key: Uint8Array, given: unknown): RowChange<Row | undefined> {
  const change =
    typeof given === "function" ? (given as (row: unknown) => unknown) : patchFunction(table.info.name, given);
  return {
    keys: [key, table.catalogKey],
    isDeletion: false,
    async plan(writer) {
      const stored = toDecode(table, writer.tx.valueAt(key));
      if (stored === undefined) return { write: null, result: undefined };
      // The row may have been written by a later schema, whose record tells how to read it.
      stateFrom(table, writer.tx.valueAt(table.catalogKey));
      const changed = changedRow(table, change, decodeRow(table, key, stored));
      const write = (await writer.numbered(table, [encodeRow(table, changed)]))[0]!;
      requireSameKey(table, key, write);
      return { write, result: write.row };
    },
  };
}

export function changedRow({ info }: OpenTable, change: (row: unknown) => unknown, row: unknown): unknown {
  const changed = change(row);
  if (changed instanceof Promise)
    throw invalidArgument(info.name, "the new row at once (to await, use a transaction)", changed);
  return changed;
}

export function requireSameKey({ info }: OpenTable, key: Uint8Array, row: EncodedRow): void {
  if (sameBytes(row.key, key)) return;
  const [from, to] = [key, row.key].map((bytes) => keyText(info.key.info, bytes));
  const problem = `update cannot change the key ${from} to ${to}: delete the row and insert it`;
  throw new KeyError("invalid-value", problem, info.name);
}

export function rowDeletion(table: OpenTable, key: Uint8Array): RowChange<boolean> {
  return {
    keys: [key, table.catalogKey],
    isDeletion: true,
    plan: ({ tx }) => ({ write: { key }, result: tx.valueAt(key) !== undefined }),
  };
}
