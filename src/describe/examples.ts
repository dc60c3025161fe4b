// Keys for a port to check itself against. Their bytes come from the generated encoders.
import { type EncodeKey, loadEncoders } from "../emit/load.js";
import type { Column, Index } from "../model.js";
import { attempt } from "../values/attempt.js";
import { tableBytes } from "../values/stored.js";
import { Random } from "./random.js";
import { type Spelled, samplesOf } from "./samples.js";

export interface Example {
  /** One for each column. */
  values: Spelled[];
  hex: string;
}

/** A value that its column accepts. */
interface Cell {
  spelled: Spelled;
  value: unknown;
  length: number;
}

/** It has room for the longest sample in each of 64 columns. Memory that is never touched costs nothing. */
const target = new Uint8Array(2 ** 27);

/** A narrow column refuses many draws. After so many, it gets one of its edges. */
const MOST_DRAWS = 20;

/** An index's examples depend on nothing else in the schema, and a larger count only adds to them. */
export function examplesOf(indexes: Index[], count: number): Map<Index, Example[]> {
  const alone = (index: Index): Index[] =>
    index.columns.map((column) => ({ ...index, table: null, limit: null, columns: [column] }));
  const parts = indexes.map(alone);
  const encoders = loadEncoders([...indexes, ...parts.flat()]);
  return new Map(
    indexes.map((index, at) => {
      const random = new Random(index.name);
      const columns = parts[at]!.map((part) => new ColumnExamples(part.columns[0]!, encoders.get(part)!, random));
      return [index, Array.from({ length: count }, (_, row) => exampleOf(index, encoders.get(index)!, columns, row))];
    }),
  );
}

function exampleOf(index: Index, encode: EncodeKey, columns: ColumnExamples[], row: number): Example {
  const cells = columns.map((column) => column.cell(row));
  const room = (index.limit ?? Infinity) - tableBytes(index.table).length;
  // Under a limit, the values that take the most to spare give way.
  const spare = (at: number): number => cells[at]!.length - columns[at]!.shortest.length;
  for (const at of [...cells.keys()].sort((a, b) => spare(b) - spare(a)))
    if (cells.reduce((sum, { length }) => sum + length, 0) > room) cells[at] = columns[at]!.shortest;
  const end = encode(Object.fromEntries(index.columns.map(({ name }, at) => [name, cells[at]!.value])), target);
  return { values: cells.map(({ spelled }) => spelled), hex: Buffer.from(target.buffer, 0, end).toString("hex") };
}

class ColumnExamples {
  readonly shortest: Cell;
  readonly #edges: Cell[];
  readonly #draw: () => Cell;

  constructor(column: Column, encode: EncodeKey, random: Random) {
    const samples = samplesOf(column);
    const accepted = (spelled: Spelled): Cell | undefined => {
      const value = spelled === null ? null : samples.read(spelled);
      const outcome = attempt(() => encode({ [column.name]: value }, target));
      return outcome.error ? undefined : { spelled, value, length: outcome.value };
    };
    this.#edges = [null, ...samples.edges].flatMap((edge) => accepted(edge) ?? []);
    this.shortest = this.#edges.reduce((best, edge) => (edge.length < best.length ? edge : best));
    this.#draw = () => {
      for (let draws = 0; draws < MOST_DRAWS; draws++) {
        const cell = accepted(random.below(10) === 0 ? null : samples.draw(random));
        if (cell) return cell;
      }
      return random.pick(this.#edges);
    };
  }

  cell(row: number): Cell {
    return this.#edges[row] ?? this.#draw();
  }
}
