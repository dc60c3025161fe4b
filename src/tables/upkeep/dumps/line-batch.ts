import type { OpenTable } from "../../catalog/table.js";
import { EncodedBatch } from "../../rows/batch.js";
import type { EncodedRow } from "../../rows/format.js";
import type { ByteTransaction } from "../../transaction/transaction.js";
import { writeInPieces } from "../../writes/put-many.js";
import { RowWriter } from "../../writes/writer.js";
import { BatchReferences } from "./late-references.js";

/** Rows of any tables, each with the line that it came from. */
export class LineBatch extends EncodedBatch {
  readonly lines: number[] = [];
  private readonly tables: OpenTable[] = [];

  addLine(table: OpenTable, row: unknown, line: number): void {
    this.add(table, row);
    this.tables.push(table);
    this.lines.push(line);
  }

  /** Without the load's name, what the rows refer to is not looked for. */
  async write(tx: ByteTransaction, start: number, end: number, loadName: string | null): Promise<number> {
    const writer = new RowWriter(tx, { skipsOwnReferences: true, keepsTimes: true });
    const references = new BatchReferences();
    for (const [table, positions] of this.positionsByTable(start, end)) {
      const noteReferences = (rows: EncodedRow[], first: number): void => {
        for (const [at, row] of rows.entries()) references.add(table, row, this.lines[positions[first + at]!]!);
      };
      await writeInPieces(writer, table, (at) => this.at(positions[at]!), positions.length, false, noteReferences);
    }
    await writer.finish();
    if (loadName !== null) await references.noteMissing(tx, loadName);
    return end - start;
  }

  private positionsByTable(start: number, end: number): Map<OpenTable, number[]> {
    const positions = new Map<OpenTable, number[]>();
    for (let position = start; position < end; position++) {
      const table = this.tables[position]!;
      if (!positions.has(table)) positions.set(table, []);
      positions.get(table)!.push(position);
    }
    return positions;
  }
}
