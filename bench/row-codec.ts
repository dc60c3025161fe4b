// The compiled writer and reader of a row, against serialisers that are told or have learnt the rows' shape.
import { deepStrictEqual } from "node:assert";
import avro from "avsc";
import { Encoder } from "cbor-x";
import { Packr } from "msgpackr";
import { loadCities } from "../examples/city-data.js";
import { avroSchemaOf, ROW_SHAPES, type RowShape } from "./row-shapes.js";
import { type Result, type Round, race } from "./timing.js";

/** `key` is the row's primary key, which only we read. */
interface Serialiser {
  write(row: object): Uint8Array;
  read(bytes: Uint8Array, key: Uint8Array): { id: number };
}

class AvroTime extends avro.types.LogicalType {
  protected override _fromValue(time: number): Date {
    return new Date(time);
  }

  protected override _toValue(date: Date): number {
    return date.getTime();
  }
}

function peersFor(shape: RowShape): Record<string, Serialiser> {
  const packr = new Packr({ structures: [] });
  const cbor = new Encoder({ structures: [] });
  const type = avro.Type.forSchema(avroSchemaOf(shape), { logicalTypes: { time: AvroTime } });
  return {
    msgpackr: { write: (row) => packr.pack(row), read: (bytes) => packr.unpack(bytes) },
    "cbor-x": { write: (row) => cbor.encode(row), read: (bytes) => cbor.decode(bytes) },
    avsc: { write: (row) => type.toBuffer(row), read: (bytes) => type.fromBuffer(bytes as Buffer) },
  };
}

export async function rowCodec(name: keyof typeof ROW_SHAPES): Promise<Result> {
  const shape: RowShape = ROW_SHAPES[name];
  const { T, T$table, CompiledFormat, FieldAdoption, layoutOf, pooledCopy } = await import(
    new URL(`./row-${name}.keys.mjs`, import.meta.url).href
  );
  const format = new CompiledFormat(
    T$table,
    layoutOf(T$table, new FieldAdoption(T$table, { fields: [], nextId: 0, schemas: [] }, 1, 0).row),
  );
  const centimal: Serialiser = {
    write: (row) => pooledCopy(format.encode(format.accept(row))),
    read: (bytes, key) => format.decode(key, bytes),
  };
  // Through structuredClone, so that no text is a join of others.
  const rows = structuredClone(
    loadCities()
      .filter((_, at) => at % 7 === 0)
      .map(shape.rowOf),
  );
  const keys: Uint8Array[] = rows.map(T.key.encode);
  const [writes, reads, sizes]: [Record<string, Round>, Record<string, Round>, Record<string, number>] = [{}, {}, {}];
  for (const [contender, { write, read }] of Object.entries({ centimal, ...peersFor(shape) })) {
    const stored = rows.map((row) => Buffer.from(write(row)));
    // One at a time: if all rows were kept, the engine would go on to allocate that contender's as long-lived.
    for (const [at, bytes] of stored.entries()) deepStrictEqual(structuredClone(read(bytes, keys[at]!)), rows[at]);
    // Our bytes leave out the id, so the key's bytes for it are counted.
    const size = stored.reduce(
      (sum, { length }, at) => sum + length + (contender === "centimal" ? keys[at]!.length - 1 : 0),
      0,
    );
    sizes[contender] = size / rows.length;
    const kept: unknown[] = new Array(64);
    writes[contender] = () => rows.reduce((sum, row) => sum + write(row).length, 0);
    reads[contender] = () => stored.reduce((sum, bytes, at) => sum + keep(kept, at, read(bytes, keys[at]!)).id, 0);
  }
  return { write: race(writes, rows.length, 11), read: race(reads, rows.length, 11), bytes: sizes };
}

/** Keeps a row for a moment, so that no contender can skip making it. */
function keep<Row>(kept: unknown[], at: number, row: Row): Row {
  kept[at & 63] = row;
  return row;
}
