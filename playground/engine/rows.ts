// Puts the typed rows where they belong: into a table on a `memoryStore`, or through the codecs of lone indexes.
import { propertyName } from "../../src/code/escape.js";
import { allFields, type Index, isObject, type Table, type ValueField } from "../../src/model.js";
import { isPlain } from "../../src/runtime/query/leading.js";
import { closestName } from "../../src/tables/rows/compiled/check.js";
import { noSuchName } from "../../src/tables/upkeep/dumps/selection.js";
import { showHex } from "../../src/values/show.js";
import { type Entry, entriesOf, HEADING } from "./entries.js";
import { beginRow, startOver } from "./fixed-world.js";
import type { RowFault } from "./outcome.js";
import type { AnyDatabase, AnyTables, Program } from "./program.js";
import { readValues } from "./reader.js";
import { faultOf, pathOf, type Typed, withValues } from "./values.js";

/** What takes rows: a table, or an index outside of one. */
interface Holder {
  name: string;
  fields: Typed[];
  table?: Table;
  index?: Index;
}

/** A row that is on its way into a table. */
interface Insert extends Entry {
  table: Table;
  values: object;
}

export class StoredRows {
  readonly program: Program;
  readonly text: string;
  readonly db: AnyDatabase;
  readonly faults: RowFault[] = [];
  /** For each index: its keys in hex, each with the line of its row. */
  readonly #keys = new Map<Index, Map<string, { row: number; key: Uint8Array }>>();
  readonly #holders: Holder[];
  readonly #inserts: Insert[] = [];

  static async of(program: Program, text: string): Promise<StoredRows> {
    startOver();
    const stored = new StoredRows(program, text, await program.start());
    stored.#readAll();
    await stored.#insertAll();
    stored.faults.sort((a, b) => a.row - b.row);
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

  #readAll(): void {
    const names = this.#holders.map(({ name }) => name);
    let holders = this.#holders;
    for (const entry of entriesOf(this.text)) {
      try {
        const heading = HEADING.exec(entry.text)?.[1];
        if (heading === undefined) this.#readRow(entry, holders);
        else {
          holders = this.#holders.filter(({ name }) => name === heading);
          if (holders.length === 0) throw new Error(noSuchName("table or index", heading, names));
        }
      } catch (error) {
        this.#refuse(entry, error);
      }
    }
  }

  #refuse({ row, text }: Entry, error: unknown): void {
    const { message, column } = faultOf(error);
    const lines = text.slice(0, column === null ? 0 : column - 1).split("\n");
    this.faults.push({ message, row: row + lines.length - 1, column: column && lines.at(-1)!.length + 1 });
  }

  /**
   * In one transaction, a child may stand above its parent. But unique values and references are checked at its end, where
   * one wrong row would fail them all. So such rows are looked for here, and it is tried again without them.
   */
  async #insertAll(): Promise<void> {
    const inserts = new Set(this.#inserts);
    for (let isDone = inserts.size === 0; !isDone; ) {
      const [failed, culprits] = [new Map<Insert, unknown>(), new Map<Insert, unknown>()];
      await this.db
        .transaction(async (tx) => {
          await this.#findCulprits(tx, await this.#insertEach(tx, inserts, failed), culprits);
          if (culprits.size > 0) throw culprits;
        })
        .catch((error: unknown) => {
          if (error !== culprits) throw error;
        });
      isDone = culprits.size === 0;
      for (const [insert, error] of isDone ? failed : culprits) {
        this.#refuse(insert, error);
        inserts.delete(insert);
      }
    }
  }

  /** Gives those that went in. Each then has its stored row as its values, so that it keeps its `auto` in the next try. */
  async #insertEach(tx: AnyTables, inserts: Set<Insert>, failed: Map<Insert, unknown>): Promise<Insert[]> {
    for (const [position, insert] of [...inserts].entries()) {
      beginRow(position);
      try {
        insert.values = await tx[insert.table.name]!.insert(insert.values);
      } catch (error) {
        failed.set(insert, error);
      }
    }
    return [...inserts].filter((insert) => !failed.has(insert));
  }

  /** A row without its parent goes first, since it must not keep another from having its unique value. */
  async #findCulprits(tx: AnyTables, stored: Insert[], culprits: Map<Insert, unknown>): Promise<void> {
    for (const insert of stored) {
      const fault = await this.program.missingParent(tx, insert.table, insert.values);
      if (fault) culprits.set(insert, new Error(fault));
    }
    for (const [index, keys] of this.#keys) if (this.program.placeOf(index)) keys.clear();
    for (const insert of culprits.size === 0 ? stored : []) {
      try {
        this.#addKeys(insert.row, this.program.keysOf(insert.table, insert.values));
      } catch (error) {
        culprits.set(insert, error);
      }
    }
  }

  #readRow(entry: Entry, holders: Holder[]): void {
    const [given, ...more] = readValues(entry.text);
    if (more.length > 0) throw new Error("expected one row on a line");
    if (given === undefined || holders.length === 0) return;
    if (!isPlain(given)) {
      const advice = Array.isArray(given) ? ". Put each on a line of its own, without the [ ] around them" : "";
      throw new Error(`a row is an object, as in { id: 1 }${advice}`);
    }
    const names = Object.keys(given);
    const { table, fields, index } = holderOf(names, holders);
    if (table) {
      this.#inserts.push({ ...entry, table, values: withValues(given, fields) as object });
      return;
    }

    // Lone indexes often order the same things, so the row also goes to each other one whose columns it has.
    const lone = holders.flatMap((holder) => holder.index ?? []);
    refuseUnknownColumns(names, lone, index!);
    const left = index!.columns.find(({ name, nullable }) => nullable && !names.includes(name));
    if (left)
      throw new Error(`${index!.name}.${left.name}: a key has every column: write ${propertyName(left.name)}: null`);
    const takers = lone.filter((one) => one === index || one.columns.every(({ name }) => names.includes(name)));
    this.#addKeys(
      entry.row,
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

/** The one that has most of a row's properties. */
function holderOf(names: string[], holders: Holder[]): Holder {
  const counts = holders.map(
    ({ fields }) => names.filter((name) => fields.some((one) => pathOf(one)[0] === name)).length,
  );
  const most = Math.max(...counts);
  const tied = holders.filter((_, at) => counts[at] === most);
  const [best, rival] = tied;
  if (!rival) return best!;
  // Tables come first, and lone indexes share their rows.
  if (!best!.table) return tied.find(({ fields }) => fields.length === most) ?? best!;
  throw new Error(
    `this fits both ${best!.name} and ${rival.name}: put a heading above it, such as the line ${best!.name}:`,
  );
}

/** A codec ignores other properties. Here one can only be a slip. */
function refuseUnknownColumns(names: string[], indexes: Index[], nearest: Index): void {
  const columns = indexes.flatMap((index) => index.columns.map(({ name }) => name));
  const unknown = names.find((name) => !columns.includes(name));
  if (unknown === undefined) return;
  const meant = closestName(unknown, columns);
  throw new Error(`${nearest.name}.${unknown}: there is no such column${meant ? `: did you mean ${meant}?` : ""}`);
}
