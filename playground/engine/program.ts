import { ts } from "ts-morph";
import { analyze } from "../../src/check/analyze.js";
import { compile } from "../../src/compile.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { SchemaInspector } from "../../src/inspect/with-schema.js";
import type { Index, Schema, Table } from "../../src/model.js";
import type { KeyRange } from "../../src/runtime/types.js";
import { memoryStore } from "../../src/stores/memory.js";
import type { TableCodecs } from "../../src/tables/indexes/changes.js";
import type { TableStore } from "../../src/tables/store/contract.js";
import { valueText } from "./values.js";

export interface AnyCodec {
  encode(key: unknown): Uint8Array;
  decode(key: Uint8Array): Record<string, unknown>;
  ranges(where: unknown, page: unknown): KeyRange[];
}

export interface AnyQueries {
  all(where: unknown, options: unknown): Promise<object[]>;
}

export type AnyDatabase = AnyTables & { transaction(work: (tx: AnyTables) => Promise<void>): Promise<void> };

interface AnyRows extends AnyQueries {
  insert(row: unknown): Promise<object>;
  get(key: object): Promise<object | undefined>;
  by: Record<string, AnyQueries>;
}

export type AnyTables = Record<string, AnyRows>;

type AnyTable = TableCodecs<object, AnyCodec, Record<string, AnyCodec>>;

/** A schema, compiled as `centimal generate` compiles it, with its module running. */
export class Program {
  readonly source: string;
  readonly schema: Schema;
  readonly code: string;
  readonly #run: (exports: object) => void;
  #exports: Record<string, unknown> = {};
  readonly #inspectors = new Map<Index | undefined, SchemaInspector>();

  /** Null where the schema has errors. */
  static from(source: string): Program | null {
    const { schema } = analyze(new SourceText("", source));
    return schema && new Program(source, schema);
  }

  private constructor(source: string, schema: Schema) {
    this.source = source;
    this.schema = schema;
    this.code = compile(source).code!;
    const compilerOptions = { module: ts.ModuleKind.CommonJS, target: ts.ScriptTarget.ES2022 };
    this.#run = new Function("exports", ts.transpileModule(this.code, { compilerOptions }).outputText) as () => void;
  }

  /** For the keys of one index, or of any. */
  inspector(index?: Index): SchemaInspector {
    if (!this.#inspectors.has(index))
      this.#inspectors.set(index, new SchemaInspector(index ? [index] : this.schema.indexes));
    return this.#inspectors.get(index)!;
  }

  /** The table that has this index, and its name there, which the primary key lacks. */
  placeOf(index: Index): { table: Table; name: string | undefined } | undefined {
    const table = this.schema.tables.find(({ key, indexes }) => [key, ...indexes].some((one) => one.index === index));
    return table && { table, name: table.indexes.find((one) => one.index === index)?.name };
  }

  codecOf(index: Index): AnyCodec {
    const place = this.placeOf(index);
    if (place === undefined) return this.#exports[index.name] as AnyCodec;
    const { key, by } = this.#exports[place.table.name] as AnyTable;
    return place.name === undefined ? key : by[place.name]!;
  }

  /** Runs the module anew, since it remembers the last uuid that it made, and opens all tables on a new store. */
  async start(): Promise<AnyDatabase> {
    this.#exports = {};
    this.#run(this.#exports);
    const open = this.#exports.openTables as (store: TableStore) => Promise<AnyDatabase>;
    return this.schema.tables.length > 0 ? open(memoryStore()) : ({} as AnyDatabase);
  }

  /** Names a reference of a stored row that leads to no row, if it has one. */
  async missingParent(tables: AnyTables, table: Table, row: object): Promise<string | undefined> {
    const keys = [table.key, ...table.indexes];
    for (const [index, bytes] of keys.some(({ reference }) => reference) ? this.keysOf(table, row) : []) {
      const parent = keys.find((key) => key.index === index)!.reference?.table;
      if (parent === undefined) continue;
      const values = this.codecOf(index).decode(bytes);
      const columns = parent.key.index.columns.map(({ name }, at) => [name, values[index.columns[at]!.name]]);
      const key = Object.fromEntries(columns);
      if (columns.every(([, value]) => value !== null) && !(await tables[parent.name]!.get(key)))
        return `${index.name}: the row refers to ${valueText(key)}, and ${parent.name} has no such row`;
    }
    return undefined;
  }

  /** The keys that a stored row has, each with its index. */
  keysOf(table: Table, row: object): [Index, Uint8Array][] {
    const { key, changes } = this.#exports[table.name] as AnyTable;
    const columns = table.key.sources.map(({ field }) => [field.name, fieldOf(row, field.path)]);
    const indexCalled = (name: string): Index => table.indexes.find((one) => one.name === name)!.index;
    return [
      [table.key.index, key.encode(Object.fromEntries(columns))],
      ...changes(undefined, row).add.map((entry): [Index, Uint8Array] => [indexCalled(entry.index), entry.key]),
    ];
  }
}

function fieldOf(row: unknown, path: string[]): unknown {
  return path.reduce((holder, name) => (Object.hasOwn(Object(holder), name) ? Object(holder)[name] : null), row);
}
