import { invalidArgument, KeyError } from "../../../runtime/errors.js";
import type { Fields } from "../../../runtime/query/leading.js";
import type { LoadOptions } from "../../api.js";
import type { OpenTable } from "../../catalog/table.js";
import { valueFromJson, withJsonAdvice } from "../../rows/as-json/read.js";
import { isOwnError } from "../../store/errors.js";
import type { StoreConnection } from "../../transaction/connection.js";
import type { KeyHold } from "../../transaction/holds.js";
import { BulkLoad, checkedSource } from "../../writes/bulk.js";
import { updateFieldNames } from "./field-names.js";
import { adoptSteps, raiseNumbers } from "./history.js";
import { type BrokenLine, firstBrokenLine } from "./late-references.js";
import { LineBatch } from "./line-batch.js";
import { type FirstLine, type LastLine, noSuchVersion, parseLine, type RowLine, refusedLine } from "./lines.js";
import { parsePlainRow } from "./plain-rows.js";
import { noSuchName } from "./selection.js";

/** A schema with versions deals with `schema` itself, and does not pass it on. */
export interface LineReading extends LoadOptions {
  /** For a schema with versions: set if the caller has said that lines without a version are of this one. */
  readonly isOwnVersion?: boolean;
  /** Set if rows without a first line may lack a step. A reserved field may then hold what that was to keep, and is refused. */
  readonly mayLackSteps?: boolean;
  /** Tells which of a dump's steps have a bearing on this version. Without it, all do. */
  readonly countsStep?: (name: string) => boolean;
  /** Set for rows that go on to another load, which checks what they refer to. */
  readonly skipsReferences?: boolean;
  /** Hears of each dump's first line before it is taken in, and may refuse it. */
  readonly onDump?: (line: FirstLine) => void;
}

/** Gives the count of rows. */
export type DumpLoader = (lines: unknown, reading: LineReading) => Promise<number>;

export function checkedLines(lines: unknown): Iterable<unknown> | AsyncIterable<unknown> {
  // A string is an iterable too, of its characters.
  if (typeof lines === "string") throw invalidArgument("load", "the lines one by one, as split gives them", lines);
  return checkedSource("load", "lines", lines);
}

/** For a job that has this `turn` and `hold`. After an error, the rows of the lines before `error.line` have been stored. */
export function loaderFor(
  connection: StoreConnection,
  tables: readonly OpenTable[],
  turn: Promise<void>,
  hold: KeyHold,
): DumpLoader {
  const names = tables.map(({ info }) => info.name);
  return async (lines, reading) => {
    if (reading.schema !== undefined) throw noSuchVersion(reading.schema, 0);
    const source = checkedLines(lines);
    if (reading.table !== undefined && !names.includes(reading.table))
      throw new KeyError("invalid-argument", noSuchName("table", reading.table, names), "load");
    return new LineLoader(connection, tables, turn, reading).run(source, hold);
  };
}

export function atLine(error: unknown, line: number): unknown {
  return isOwnError(error) ? Object.assign(error, { line, message: `line ${line}: ${error.message}` }) : error;
}

/** Without those lines, the rows would get their steps twice or never, and `auto` would give a number again. */
export const EDITED_DUMP = 'If you edit a dump, keep its first and its last line, and correct "rows" in the last';

export class LineLoader {
  private readonly tables: ReadonlyMap<string, OpenTable>;
  private readonly reading: LineReading;
  /** The number of this version of the schema, if it has versions. */
  private readonly version: number | undefined;
  private readonly bulk: BulkLoad<LineBatch>;
  private readonly name = Math.random().toString(36).slice(2);
  private line = 0;
  /** The dump that is being read: the line that began it, and its rows so far. Several may follow each other. */
  private dump: { readonly line: number; readonly hasVersion: boolean; rows: number } | null = null;

  constructor(connection: StoreConnection, tables: readonly OpenTable[], turn: Promise<void>, reading: LineReading) {
    this.tables = new Map(tables.map((table) => [table.info.name, table]));
    this.reading = reading;
    this.version = tables[0]?.version?.number;
    this.bulk = new BulkLoad(connection, turn, {
      newBatch: () => new LineBatch(),
      add: (batch, text) => this.addLine(batch, text),
      write: (tx, batch, start, end) => batch.write(tx, start, end, reading.skipsReferences ? null : this.name),
    });
  }

  async run(source: Iterable<unknown> | AsyncIterable<unknown>, hold: KeyHold): Promise<number> {
    try {
      await this.bulk.addAll(source, hold);
    } catch (error) {
      const { failedAt } = this.bulk;
      throw failedAt ? atLine(error, failedAt[0].lines[failedAt[1]]!) : error;
    }
    if (this.dump) {
      const problem = `the dump that began on line ${this.dump.line} was cut short: it lacks its last line. ${EDITED_DUMP}`;
      throw atLine(refusedLine(problem), this.line + 1);
    }
    if (!this.reading.skipsReferences) await this.checkReferences();
    return this.bulk.stored;
  }

  private addLine(batch: LineBatch, text: unknown): Promise<void> | undefined {
    this.reading.signal?.throwIfAborted();
    this.line++;
    try {
      if (this.reading.table !== undefined)
        return void this.addPlainRow(batch, this.tables.get(this.reading.table)!, text);
      const parsed = parseLine(text);
      if (parsed?.centimal) return this.addFrame(parsed);
      if (parsed) this.addRow(batch, parsed);
      return undefined;
    } catch (error) {
      throw atLine(withJsonAdvice(error), this.line);
    }
  }

  private addRow(batch: LineBatch, { table: name, row }: RowLine): void {
    const table = this.tables.get(name);
    if (!table) throw refusedLine(noSuchName("table", name, [...this.tables.keys()]));
    this.updateNames(table, row);
    batch.addLine(table, valueFromJson(row, table.info.rows.info), this.line);
    if (this.dump) this.dump.rows++;
  }

  private addPlainRow(batch: LineBatch, table: OpenTable, text: unknown): void {
    const { info } = table.info.rows;
    const row = parsePlainRow(text, info, (parsed) => this.updateNames(table, parsed));
    if (row) batch.addLine(table, valueFromJson(row, info), this.line);
  }

  private updateNames(table: OpenTable, row: Fields): void {
    const { info, dropped } = table.info.rows;
    const { isOwnVersion, mayLackSteps } = this.reading;
    if (!this.dump?.hasVersion && !isOwnVersion) updateFieldNames(row, info, this.dump || !mayLackSteps ? dropped : []);
  }

  private async addFrame(frame: FirstLine | LastLine): Promise<void> {
    await this.bulk.flush();
    try {
      await (frame.centimal === "dump" ? this.beginDump(frame) : this.endDump(frame));
    } catch (error) {
      throw atLine(error, this.line);
    }
  }

  private async beginDump(first: FirstLine): Promise<void> {
    const { schema, steps } = first;
    const { onDump, countsStep = () => true } = this.reading;
    if (this.dump)
      throw refusedLine(`the dump that began on line ${this.dump.line} was cut short: another begins here`);
    onDump?.(first);
    if (schema !== undefined && schema !== this.version) throw noSuchVersion(schema, this.version ?? 0);
    this.dump = { line: this.line, hasVersion: schema !== undefined, rows: 0 };
    for (const [table, names] of this.known(steps)) await adoptSteps(table, names, countsStep);
  }

  private async endDump({ rows, auto }: LastLine): Promise<void> {
    if (!this.dump) throw refusedLine(`this is the last line of a dump whose first line is missing. ${EDITED_DUMP}`);
    if (rows !== this.dump.rows)
      throw refusedLine(`the dump was written with ${rows} rows, and now has ${this.dump.rows}. ${EDITED_DUMP}`);
    this.dump = null;
    for (const [table, numbers] of this.known(auto)) await raiseNumbers(table, numbers);
  }

  /** A table that the schema lacks does no harm, unless the dump has rows for it. */
  private known<Value>(byName: Readonly<Record<string, Value>>): [OpenTable, Value][] {
    return Object.entries(byName).flatMap(([name, value]) => {
      const table = this.tables.get(name);
      return table ? [[table, value] as [OpenTable, Value]] : [];
    });
  }

  private async checkReferences(): Promise<void> {
    let first: BrokenLine | undefined;
    for (const table of this.tables.values()) {
      const broken = table.references.length > 0 && (await firstBrokenLine(table, this.name, this.reading.signal));
      if (broken && (!first || broken.line < first.line)) first = broken;
    }
    if (first) throw atLine(first.error, first.line);
  }
}
