/** A `Uint8Array` over a plain `ArrayBuffer`. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

/** A key is in the range when `gte <= key < lt`, comparing bytes. */
export interface KeyRange {
  gte: Bytes;
  lt: Bytes;
}

/** Checks a value and gives its ascending bytes, after `at` bytes that are left for the caller to fill. */
export type Write = (value: never, at: number, column: Column) => Bytes;

/** The byte string that lies just above or just below a value; null when nothing compares with it. */
export type Cut = (column: Column, prefix: ArrayLike<number>, bound: unknown, above: boolean) => Bytes | null;

/** What errors and queries know of a column. */
export interface Column {
  readonly index: string;
  readonly name: string;
  readonly expected: string;
  readonly descending?: true;
  readonly nullByte?: number;
  readonly write: Write;
  /** Where a bound may lie outside what `write` accepts. */
  readonly writeBound?: Write;
  readonly cut: Cut;
  readonly startsWith?: (column: Column, prefix: ArrayLike<number>, start: unknown) => KeyRange;
  /** Set where one value's bytes can be the start of another's. */
  readonly openEnded?: true;
}

/** What queries know of an index. */
export interface Layout {
  readonly name: string;
  readonly table: readonly number[];
  readonly maxLength: number;
  readonly columns: readonly Column[];
}
