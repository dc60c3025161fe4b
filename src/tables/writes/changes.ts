// `insert`, `put`, `update` and `delete`. Each checks its arguments at the call, and can then be run any number of times.
import { invalidArgument, KeyError } from "../../runtime/errors.js";
import { counterKey } from "../catalog/record.js";
import { stateIn } from "../catalog/state.js";
import type { OpenTable } from "../catalog/table.js";
import { kindOfIndex } from "../indexes/kinds.js";
import { entriesAt } from "../rows/entries.js";
import { decodeRow, type EncodedRow, encodeRow } from "../rows/format.js";
import { sameBytes } from "../store/bytes.js";
import type { StoreRead } from "../store/contract.js";
import { keyText, TableError } from "../store/errors.js";
import type { ByteRange } from "../store/ranges.js";
import { likelyCount } from "./numbers.js";
import { editOf, type RowEdit } from "./patch.js";
import type { RowWriter } from "./writer.js";

/** A call that changes one row. */
export interface RowChange<Result> {
  /** What has to be loaded before it runs. The first is the row's primary key. */
  readonly keys: readonly Uint8Array[];
  /** Set if only the store can tell which row it changes: the range in which that lies. */
  readonly reach?: ByteRange | undefined;
  /** What those keys most likely hold, if it can tell that of all. */
  likelyReads?(): readonly StoreRead[] | undefined;
  run(writer: RowWriter): Promise<Result>;
}

/** The row's own, and those of the table's record and counts. */
export function keysToWriteRow({ info, catalogKey, lastRead }: OpenTable, rowKey: Uint8Array): Uint8Array[] {
  const keys = [rowKey, catalogKey];
  for (const { name } of lastRead?.state.format.counters ?? []) keys.push(counterKey(info.key.number, name));
  return keys;
}

export class RowPut<Row, Result> implements RowChange<Result> {
  readonly keys: Uint8Array[];
  private readonly table: OpenTable<Row>;
  private readonly encoded: EncodedRow<Row>;
  private readonly mayReplace: boolean;
  private readonly resultOf: (stored: EncodedRow<Row>) => Result;

  constructor(
    table: OpenTable<Row>,
    encoded: EncodedRow<Row>,
    mayReplace: boolean,
    resultOf: (stored: EncodedRow<Row>) => Result,
  ) {
    const { info } = table;
    this.table = table;
    this.encoded = encoded;
    this.mayReplace = mayReplace;
    this.resultOf = resultOf;
    this.keys = keysToWriteRow(table, encoded.key);
    for (let position = 0; position < info.indexes.length; position++)
      if (kindOfIndex(info.indexes[position]!).readsEntries)
        for (const entry of entriesAt(encoded.entries, position)) this.keys.push(entry);
  }

  /** An `insert` expects its keys to be free, and the table's record and counts to be as this program saw them last. */
  likelyReads(): StoreRead[] | undefined {
    const { lastRead, catalogKey } = this.table;
    if (this.mayReplace || !lastRead) return undefined;
    const counts = lastRead.state.format.counters.map((counter) => likelyCount(lastRead.state, counter, this.encoded));
    if (counts.includes(undefined)) return undefined;
    const free = this.keys.filter((key) => key[0] !== catalogKey[0]).map((key) => ({ key, value: undefined }));
    return [...free, { key: catalogKey, value: lastRead.bytes }, ...(counts as StoreRead[])];
  }

  async run(writer: RowWriter): Promise<Result> {
    const { table, encoded } = this;
    const { tx } = writer;
    const isKeyNumbered = encoded.guessed.some(({ isInKey }) => isInKey);
    let write: EncodedRow<Row>;
    // Another program may have stored a row since the count was read. A number that it has in its key is passed over.
    do {
      write = (await writer.numbered(table, [encoded]))[0]!;
      if (write.key !== encoded.key) await tx.load([write.key]);
    } while (isKeyNumbered && tx.valueAt(write.key) !== undefined);
    const { key } = write;
    if (!this.mayReplace && tx.valueAt(key) !== undefined) {
      const problem = `there is a row ${keyText(table.info.key.info, key)} already`;
      throw new TableError("row-exists", problem, { table: table.info, key });
    }
    write = writer.timed(table, write);
    await writer.write(table, [write]);
    return this.resultOf(write);
  }
}

export function rowUpdate<Row>(table: OpenTable<Row>, key: Uint8Array, given: unknown): RowChange<Row | undefined> {
  const edit = editOf(table.info, given);
  return { keys: keysToWriteRow(table, key), run: (writer) => editRow(writer, table, key, edit) };
}

/** For a key that has been loaded. It gives the new row, or undefined if there is none. */
export async function editRow<Row>(
  writer: RowWriter,
  table: OpenTable<Row>,
  key: Uint8Array,
  edit: RowEdit,
): Promise<Row | undefined> {
  const stored = writer.tx.valueAt(key);
  if (stored === undefined) return undefined;
  const changed = edit(decodeRow(stateIn(writer.tx, table), key, stored));
  if (changed instanceof Promise)
    throw invalidArgument(table.info.name, "the new row at once (to await, use a transaction)", changed);
  const numbered = (await writer.numbered(table, [encodeRow(table, changed)]))[0]!;
  requireSameKey(table, key, numbered);
  const write = writer.timed(table, numbered);
  await writer.write(table, [write]);
  return write.row;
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
    async run(writer) {
      const wasStored = writer.tx.valueAt(key) !== undefined;
      await writer.write(table, [{ key }]);
      return wasStored;
    },
  };
}
