import { ts } from "ts-morph";
import { analyze } from "../../src/check/analyze.js";
import { compile } from "../../src/compile.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { SchemaInspector } from "../../src/inspect/with-schema.js";
import type { Column, Index, Schema } from "../../src/model.js";
import type { KeyRange } from "../../src/runtime/types.js";
import type { TableCodecs } from "../../src/tables/indexes/changes.js";

interface AnyCodec {
  encode(key: unknown): Uint8Array;
  ranges(where: unknown, page: unknown): KeyRange[];
}

type AnyTable = TableCodecs<object, AnyCodec, Record<string, AnyCodec>>;

/** One index of a running module. */
export interface RunningIndex {
  codec: AnyCodec;
  /** What a row has: the table's fields, or the index's own columns. */
  fields: Column[];
  /** The keys that a row has in this index, and those of its keys that no other row may have, with their index's name. */
  keysOf(row: unknown): { keys: Uint8Array[]; exclusive: [index: string, key: Uint8Array][] };
}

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
      return {
        codec,
        fields: index.columns,
        keysOf: (row) => ({ keys: [codec.encode(row)], exclusive: [[index.name, codec.encode(row)]] }),
      };
    }
    const { key, by, changes } = this.#exports[table.name] as AnyTable;
    const name = table.indexes.find((one) => one.index === index)?.name;
    return {
      codec: name === undefined ? key : by[name]!,
      fields: table.fields,
      keysOf(row) {
        const { add } = changes(undefined, row as object);
        const primary = key.encode(
          Object.fromEntries(table.key.sources.map(({ field }) => [field.name, fieldOf(row, field.path)])),
        );
        const unique = add.filter(({ value }) => value.length > 0);
        return {
          keys: name === undefined ? [primary] : add.filter((entry) => entry.index === name).map((entry) => entry.key),
          exclusive: [
            [table.name, primary],
            ...unique.map((entry): [string, Uint8Array] => [`${table.name}.${entry.index}`, entry.key]),
          ],
        };
      },
    };
  }
}

function fieldOf(row: unknown, path: string[]): unknown {
  return path.reduce((holder, name) => (Object.hasOwn(Object(holder), name) ? Object(holder)[name] : null), row);
}
