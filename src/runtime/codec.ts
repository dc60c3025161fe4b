import type { ColumnChoices, ColumnConditions, KeyPlace, LeadingColumns } from "./query/where.js";
import type { Bytes, IndexRange } from "./types.js";

/** Turns keys into bytes that sort as the keys do, and back. `Accepted` is `Key`, with readonly lists. */
export interface Codec<Key, Name = string, Table = number | null, Accepted = Key> {
  readonly name: Name;
  /** The table number, or null where keys have no prefix. */
  readonly table: Table;
  /** No key is longer than this, in bytes. */
  readonly maxLength: number;
  /** The key's bytes, in a new array that owns its whole buffer. */
  readonly encode: (key: Accepted) => Bytes;
  /**
   * Writes the key at `offset` and gives its end. Throws `RangeError` when it does not fit.
   *
   * It may also change up to three bytes after that end, so write what follows a key after the key. A short test will
   * not show this: it starts once a target has been used some 32 times.
   */
  readonly encodeInto: (key: Accepted, target: Uint8Array, offset?: number) => number;
  readonly decode: (bytes: Uint8Array) => Key;
  /** Reads the key that fills `source` from `start` up to `end`. */
  readonly decodeFrom: (source: Uint8Array, start?: number, end?: number) => Key;
  /** Gives -1, 0 or 1: the order of the two keys' bytes. */
  readonly compare: (a: Accepted, b: Accepted) => number;
}

/** Where a scan starts and stops, in index order. Each may be a key, its bytes or its leading columns, or null for none. */
export interface RangePage<After, Before, From, Through> {
  /** Only keys after this one. */
  after?: After | undefined;
  /** Only keys before this one. */
  before?: Before | undefined;
  /** Only this key and those after it. */
  from?: From | undefined;
  /** Only this key and those before it. */
  through?: Through | undefined;
}

/** A function of a query, whose columns take the conditions in `Tests`. */
export type KeyQuery<Key, Tests, Order, Result> = <
  const Given = object,
  const After = undefined,
  const Before = undefined,
  const From = undefined,
  const Through = undefined,
>(
  where?: LeadingColumns<Given, Key, Tests, Order> | undefined,
  page?: RangePage<
    KeyPlace<After, Key, Order>,
    KeyPlace<Before, Key, Order>,
    KeyPlace<From, Key, Order>,
    KeyPlace<Through, Key, Order>
  >,
) => Result;

/** A codec with its queries. `Order` lists the columns, and `Prefixed` names those that take `startsWith`. */
export interface IndexCodec<Key, Name, Table, Order, Prefixed = never, Accepted = Key>
  extends Codec<Key, Name, Table, Accepted> {
  /** The bytes of the leading columns. To scan them, use `range`. */
  readonly prefix: <const Given = object>(columns: LeadingColumns<Given, Accepted, unknown, Order>) => Bytes;
  /** Bounds for a scan: values for the leading columns, then optionally a condition on the next. */
  readonly range: KeyQuery<Accepted, ColumnConditions<Accepted, Prefixed>, Order, IndexRange<Name>>;
  /** Like `range`, but a leading column may have `{ in: [...] }`. The ranges are in index order, and none is empty. */
  readonly ranges: KeyQuery<Accepted, ColumnChoices<Accepted, Prefixed>, Order, IndexRange<Name>[]>;
}
