// Puts the typed rows where they belong: into a table on a `memoryStore`, or through the codecs of lone indexes.
import { allFields, type Index, isObject, type Table, type ValueField } from "../../src/model.js";
import { isPlain } from "../../src/runtime/query/leading.js";
import { closestName } from "../../src/tables/rows/compiled/check.js";
import { noSuchName } from "../../src/tables/upkeep/dumps/selection.js";
import { showHex } from "../../src/values/show.js";
import type { RowFault } from "./outcome.js";
import type { AnyDatabase, Program } from "./program.js";
import { faultOf, parseValues, pathOf, type Typed, withValues } from "./values.js";

/** What takes rows: a table, or an index outside of one. */
interface Holder {
  name: string;
  fields: Typed[];
  table?: Table;
  index?: Index;
}

/** A line such as `Orders:`, which says whose rows follow. */
const HEADING = /^\s*(\p{ID_Continue}+)\s*:\s*(?:\/\/.*)?$/u;

export class StoredRows {
  readonly program: Program;
  readonly text: string;
  readonly db: AnyDatabase;
  readonly faults: RowFault[] = [];
  /** For each index: its keys in hex, each with the line of its row. */
  readonly #keys = new Map<Index, Map<string, { row: number; key: Uint8Array }>>();
  readonly #holders: Holder[];

  static async of(program: Program, text: string): Promise<StoredRows> {
    const stored = new StoredRows(program, text, await program.openTables());
    await stored.#addAll();
    return stored;
  }

  private constructor(program: Program, text: string, db: AnyDatabase) {
    const { tables, indexes } = program.schema;
    this.program = program;
    this.text = text;
    this.db = db;
    this.#holders = [
      ...tables.map((table) => {
        const fields = allFields(table.row).filter((field): field is ValueField => !isObject(field));
        return { name: table.name, fields, table };
      }),
      ...indexes
        .filter((index) => !program.placeOf(index))
        .map((index) => ({ name: index.name, fields: index.columns, index })),
    ];
    for (const index of indexes) this.#keys.set(index, new Map());
  }

  keysIn(index: Index): { row: number; key: Uint8Array }[] {
    return [...this.#keys.get(index)!.values()];
  }

  async #addAll(): Promise<void> {
    const names = this.#holders.map(({ name }) => name);
    let holders = this.#holders;
    for (const [at, line] of this.text.split("\n").entries()) {
      try {
        const heading = HEADING.exec(line)?.[1];
        if (heading === undefined) await this.#addLine(line, at + 1, holders);
        else {
          holders = this.#holders.filter(({ name }) => name === heading);
          if (holders.length === 0) throw new Error(noSuchName("table or index", heading, names));
        }
      } catch (error) {
        this.faults.push({ row: at + 1, ...faultOf(error) });
      }
    }
  }

  /** Of several holders, the row goes to the one that has most of its properties. */
  async #addLine(line: string, row: number, holders: Holder[]): Promise<void> {
    const [given, ...more] = parseValues(line);
    if (more.length > 0) throw new Error("expected one row on a line");
    if (given === undefined || holders.length === 0) return;
    const names = isPlain(given) ? Object.keys(given) : [];
    const known = ({ fields }: Holder): number =>
      names.filter((name) => fields.some((one) => pathOf(one)[0] === name)).length;
    const { table, fields, index } = holders.reduce((best, holder) => (known(holder) > known(best) ? holder : best));
    if (table) {
      const stored = await this.db[table.name]!.insert(withValues(given, fields));
      return this.#addKeys(row, this.program.keysOf(table, stored));
    }

    // Lone indexes often order the same things, so the row also goes to each other one whose columns it has.
    const lone = holders.flatMap((holder) => holder.index ?? []);
    refuseUnknownColumns(names, lone, index!);
    const takers = lone.filter((one) => one === index || one.columns.every(({ name }) => names.includes(name)));
    this.#addKeys(
      row,
      takers.map((one) => [one, this.program.codecOf(one).encode(withValues(given, one.columns))]),
    );
  }

  /** As a table's `insert` would, it refuses a key that an earlier row has. */
  #addKeys(row: number, keys: [Index, Uint8Array][]): void {
    for (const [index, key] of keys) {
      const earlier = this.#keys.get(index)!.get(showHex(key));
      if (earlier) throw new Error(`${index.name}: row ${earlier.row} has this key already`);
    }
    for (const [index, key] of keys) this.#keys.get(index)!.set(showHex(key), { row, key });
  }
}

/** A codec ignores other properties. Here one can only be a slip. */
function refuseUnknownColumns(names: string[], indexes: Index[], nearest: Index): void {
  const columns = indexes.flatMap((index) => index.columns.map(({ name }) => name));
  const unknown = names.find((name) => !columns.includes(name));
  if (unknown === undefined) return;
  const meant = closestName(unknown, columns);
  throw new Error(`${nearest.name}.${unknown}: there is no such column${meant ? `: did you mean ${meant}?` : ""}`);
}
