import { ts } from "ts-morph";
import { analyze } from "../../src/check/analyze.js";
import { compile } from "../../src/compile.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { SchemaInspector } from "../../src/inspect/with-schema.js";
import { allFields, type Column, type Index, isObject, type Schema, type ValueField } from "../../src/model.js";
import type { KeyRange } from "../../src/runtime/types.js";
import { memoryStore } from "../../src/stores/memory.js";
import type { TableCodecs } from "../../src/tables/indexes/changes.js";
import type { TableStore } from "../../src/tables/store/contract.js";
import { showHex } from "../../src/values/show.js";

interface AnyCodec {
  encode(key: unknown): Uint8Array;
  ranges(where: unknown, page: unknown): KeyRange[];
}

type AnyTable = TableCodecs<object, AnyCodec, Record<string, AnyCodec>>;

/** Stores a row, and gives the keys that it has in one index. It throws for a row that is refused. */
export type Inserter = (row: unknown, line: number) => Promise<Uint8Array[]>;

/** One index of a running module. */
export interface RunningIndex {
  codec: AnyCodec;
  /** What a row has: the table's fields, or the index's own columns. */
  fields: (Column | ValueField)[];
  /** Each call starts with no rows. */
  startInserting(): Promise<Inserter>;
}

type OpenTables = (store: TableStore) => Promise<Record<string, { insert(row: unknown): Promise<object> }>>;

/** A schema, compiled as `centimal generate` compiles it, with its module running. */
export class Program {
  readonly source: string;
  readonly schema: Schema;
  readonly code: string;
  readonly #exports: Record<string, unknown> = {};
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
    new Function("exports", ts.transpileModule(this.code, { compilerOptions }).outputText)(this.#exports);
  }

  /** For the keys of one index, or of any. */
  inspector(index?: Index): SchemaInspector {
    if (!this.#inspectors.has(index))
      this.#inspectors.set(index, new SchemaInspector(index ? [index] : this.schema.indexes));
    return this.#inspectors.get(index)!;
  }

  running(index: Index): RunningIndex {
    const table = this.schema.tables.find(({ key, indexes }) => [key, ...indexes].some((one) => one.index === index));
    if (table === undefined) {
      const codec = this.#exports[index.name] as AnyCodec;
      return { codec, fields: index.columns, startInserting: async () => keyInserter(index, codec) };
    }
    const { key, by, changes } = this.#exports[table.name] as AnyTable;
    const name = table.indexes.find((one) => one.index === index)?.name;
    const keysOf = (row: object): Uint8Array[] => {
      if (name !== undefined)
        return changes(undefined, row).add.flatMap((entry) => (entry.index === name ? [entry.key] : []));
      return [
        key.encode(Object.fromEntries(table.key.sources.map(({ field }) => [field.name, fieldOf(row, field.path)]))),
      ];
    };
    return {
      codec: name === undefined ? key : by[name]!,
      fields: allFields(table.row).filter((field): field is ValueField => !isObject(field)),
      startInserting: async () => {
        const db = await (this.#exports.openTables as OpenTables)(memoryStore());
        return async (row) => keysOf(await db[table.name]!.insert(row));
      },
    };
  }
}

/** As a table's `insert` would, it refuses a key that an earlier row has. */
function keyInserter(index: Index, codec: AnyCodec): Inserter {
  const lines = new Map<string, number>();
  return async (row, line) => {
    const key = codec.encode(row);
    if (lines.has(showHex(key))) throw new Error(`${index.name}: row ${lines.get(showHex(key))} has this key already`);
    lines.set(showHex(key), line);
    return [key];
  };
}

function fieldOf(row: unknown, path: string[]): unknown {
  return path.reduce((holder, name) => (Object.hasOwn(Object(holder), name) ? Object(holder)[name] : null), row);
}
