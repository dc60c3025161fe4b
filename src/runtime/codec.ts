import type { Bytes, KeyRange } from "./types.js";

/** Speaks of values, whatever the column's direction. All parts must hold. */
export interface Condition<Value> {
  gt?: Value | undefined;
  gte?: Value | undefined;
  lt?: Value | undefined;
  lte?: Value | undefined;
  notNull?: true | undefined;
}

export interface PrefixCondition<Value> extends Condition<Value> {
  startsWith?: Value | undefined;
}

/** A type whose fields are all optional would also take a string, a Date, an array or a Promise. This does not. */
export type Plain = object & { [Symbol.toPrimitive]?: never; [Symbol.iterator]?: never; [Symbol.toStringTag]?: never };

/** Every object inherits `constructor` and its like, so those names cannot be typed `never`. */
export type Absent<Names> = {
  [Name in Names & string]?: Name extends keyof typeof Object.prototype ? (typeof Object.prototype)[Name] : never;
};

/** One shape a column: values for the columns before it, `Last` for itself, nothing after it. */
export type Leading<Key, Last, Order, Before = never, Shapes = never> = Order extends [infer Name, ...infer Rest]
  ? Leading<
      Key,
      Last,
      Rest,
      Before | Name,
      Shapes | (Pick<Key, Before & keyof Key> & Pick<Last, Name & keyof Last> & Absent<Rest[number]>)
    >
  : Shapes;

/** `Given`, unless it is `undefined` or a condition with an unknown test. */
export type ExactValue<Given, Value, Test> = Given extends undefined
  ? never
  : Given extends Value
    ? Given
    : Given & Absent<Exclude<keyof Given, keyof Test | symbol>>;

/** Refuses what the shapes alone let through: unknown names, and `undefined` as a value. */
export type Exact<Given, Key, Tests> = {
  [Name in keyof Given]: Name extends keyof Key & keyof Tests ? ExactValue<Given[Name], Key[Name], Tests[Name]> : never;
};

export type Where<Key, Tests, Order> =
  | (Absent<keyof Key> & Plain)
  | Leading<Key, { [Name in keyof Key]: Key[Name] | (Tests[Name & keyof Tests] & Plain) }, Order>;

/** A whole key may carry other properties; leading columns may not. */
export type Cursor<Given, Key> = Given extends Key | undefined ? unknown : Exact<Given, Key, Key>;

export interface Codec<Key, Name, Table, Order, Tests> {
  readonly name: Name;
  /** The table number, or null where keys have no prefix. */
  readonly table: Table;
  /** No key is longer than this, in bytes. */
  readonly maxLength: number;
  /** The key's bytes, in a new array that owns its whole buffer. */
  readonly encode: (key: Key) => Bytes;
  /** Writes the key at `offset` and gives its end. Throws `RangeError` when it does not fit. */
  readonly encodeInto: (key: Key, target: Uint8Array, offset?: number) => number;
  readonly decode: (bytes: Uint8Array) => Key;
  /** Reads the key that fills `source` from `start` up to `end`. */
  readonly decodeFrom: (source: Uint8Array, start?: number, end?: number) => Key;
  /** Gives -1, 0 or 1: the order of the two keys' bytes. */
  readonly compare: (a: Key, b: Key) => number;
  /** The bytes of the leading columns. To scan them, use `range`. */
  readonly prefix: <Given extends (Absent<keyof Key> & Plain) | Leading<Key, Key, Order>>(
    columns: Given & Exact<Given, Key, Key>,
  ) => Bytes;
  /** Bounds for a scan: values for the leading columns, then optionally a condition on the next. */
  readonly range: <
    Given extends Where<Key, Tests, Order>,
    After extends Leading<Key, Key, Order> | undefined = undefined,
    Before extends Leading<Key, Key, Order> | undefined = undefined,
  >(
    where?: (Given & Exact<Given, Key, Tests>) | undefined,
    page?: {
      /** Only keys after this one, in index order. */
      after?: (After & Cursor<After, Key>) | undefined;
      /** Only keys before this one, in index order. */
      before?: (Before & Cursor<Before, Key>) | undefined;
    },
  ) => KeyRange;
}
