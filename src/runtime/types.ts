/** A `Uint8Array` over a plain `ArrayBuffer`. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

/** A key is in the range when `gte <= key < lt`, comparing bytes. */
export interface KeyRange {
  gte: Bytes;
  lt: Bytes;
  /** Never present. Its type keeps a range out of lmdb's own scans, which would ignore it and give every row. */
  exclusiveStart?: "lmdb ignores gte and lt: open the database with lmdbOpen";
}

/** A range that knows its index. Any can be assigned to any other, but an adapter can tell them apart. */
export interface IndexRange<Name> extends KeyRange {
  /** Never present. */
  ofIndex?: { [Index in (Name & string) | "any index"]?: never };
}

/** Keys are written four bytes at a time through a `DataView`. Making one is slow, so an array keeps its own here. */
export const VIEW: unique symbol = /* @__PURE__ */ Symbol.for("centimal.view.2");

/**
 * `bytes` is its array, and `size` a quick `byteLength`. `own` is true of this module's arrays, which no caller can reach.
 * Those also keep `starts`: by length, the views of their first bytes that `copyOf` has needed.
 */
export type View = DataView & {
  readonly bytes: Uint8Array;
  readonly size: number;
  readonly own: boolean;
  readonly starts?: Uint8Array[] | undefined;
};

export type Target = Uint8Array & { readonly [VIEW]?: View };

/** The bytes that a query has written so far: those of `bytes` up to `end`. `bytes` and `view` are replaced when full. */
export interface Draft {
  bytes: Uint8Array;
  view: View;
  end: number;
}

/** A range in the making. An end is undefined until something sets it, which saves making an array to replace it. */
export interface Ends {
  gte: Bytes | undefined;
  lt: Bytes | undefined;
  empty: boolean;
}

/** Checks a value's type, writes its bytes from `draft.end` on, and gives their end. `draft.end` stays. */
export type WriteValue = (draft: Draft, value: never, column: ColumnInfo) => number;

/**
 * Gives the cut for a bound: the bytes that divide the keys which start with the draft, just above or just below that
 * value. Null means that no value compares with the bound, as with NaN.
 */
export type CutAtBound = (draft: Draft, column: ColumnInfo, bound: unknown, above: boolean) => Bytes | null;

/** What errors know of a column or a field. */
export interface Described {
  readonly index: string;
  readonly name: string;
  /** Completes "expected ..." in an error. */
  readonly expected: string;
}

/** What queries know of a column. */
export interface ColumnInfo extends Described {
  readonly descending?: true;
  readonly nullByte?: number;
  /** Shared by all columns of a type and a direction, so it knows nothing of this one's `args`. */
  readonly write: WriteValue;
  /** The type's arguments, as in `int(1..99)`. */
  readonly args?: readonly (number | bigint)[];
  /** Throws for a value, `size` bytes long when written, that `args` rule out. A query's bounds are exempt. */
  readonly checkArgs?: (column: ColumnInfo, value: never, size: number) => void;
  /** In a list whose elements' type has arguments: what checks those. */
  readonly element?: ColumnInfo;
  /** Set where a bound is not written as a value is. */
  readonly writeBound?: WriteValue;
  readonly cut: CutAtBound;
  readonly startsWith?: (ends: Ends, draft: Draft, column: ColumnInfo, start: unknown) => void;
  /** Set where one value's bytes can be the start of another's, as under `raw`. */
  readonly openEnded?: true;
  /** Set where a value's tag lies above that of raw bytes, the highest in SQLite4. */
  readonly highestTag?: number;
}

/** What queries know of an index. */
export interface IndexInfo {
  readonly name: string;
  readonly table: readonly number[];
  readonly decode: (bytes: Uint8Array) => unknown;
  /** Both are set where a bound can be longer than any key. */
  readonly maxLength?: number;
  readonly clip?: (bound: Bytes, maxLength: number) => Bytes;
  readonly columns: readonly ColumnInfo[];
}
