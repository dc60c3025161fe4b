import type { ColumnConditions, KeyPlace, LeadingColumns } from "./query/where.js";
import type { Bytes, IndexRange } from "./types.js";

/** Turns keys into bytes that sort as the keys do, and back. */
export interface Codec<Key, Name = string, Table = number | null> {
  readonly name: Name;
  /** The table number, or null where keys have no prefix. */
  readonly table: Table;
  /** No key is longer than this, in bytes. */
  readonly maxLength: number;
  /** The key's bytes, in a new array that owns its whole buffer. */
  readonly encode: (key: Key) => Bytes;
  /**
   * Writes the key at `offset` and gives its end. Throws `RangeError` when it does not fit.
   *
   * It may also change up to three bytes after that end, so write what follows a key after the key. A short test will
   * not show this: it starts once a target has been used some 32 times.
   */
  readonly encodeInto: (key: Key, target: Uint8Array, offset?: number) => number;
  readonly decode: (bytes: Uint8Array) => Key;
  /** Reads the key that fills `source` from `start` up to `end`. */
  readonly decodeFrom: (source: Uint8Array, start?: number, end?: number) => Key;
  /** Gives -1, 0 or 1: the order of the two keys' bytes. */
  readonly compare: (a: Key, b: Key) => number;
}

/** Where a scan starts and stops, in index order. */
export interface RangePage<After, Before> {
  /** Only keys after this one. */
  after?: After | undefined;
  /** Only keys before this one. */
  before?: Before | undefined;
}

/** A codec with its queries. `Order` lists the columns, and `Prefixed` names those that take `startsWith`. */
export interface IndexCodec<Key, Name, Table, Order, Prefixed = never> extends Codec<Key, Name, Table> {
  /** The bytes of the leading columns. To scan them, use `range`. */
  readonly prefix: <const Given = object>(columns: LeadingColumns<Given, Key, unknown, Order>) => Bytes;
  /** Bounds for a scan: values for the leading columns, then optionally a condition on the next. */
  readonly range: <const Given = object, const After = undefined, const Before = undefined>(
    where?: LeadingColumns<Given, Key, ColumnConditions<Key, Prefixed>, Order> | undefined,
    page?: RangePage<KeyPlace<After, Key, Order>, KeyPlace<Before, Key, Order>>,
  ) => IndexRange<Name>;
}
