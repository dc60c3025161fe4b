// What the worker tells the page.

/** The bytes of one column, or of the table number. */
export interface Piece {
  hex: string;
  value: string;
  /** The column's position. Null stands for the table number. */
  position: number | null;
  label: string;
}

export interface KeyLine {
  /** The line of the row that gives it. */
  row: number;
  hex: string;
  pieces: Piece[];
  /** Null where there is no query. */
  isSelected: boolean | null;
}

export interface BoundLine {
  end: "gte" | "lt";
  hex: string;
}

export interface Fault {
  message: string;
  /** Counted from 1. It is null where the line as a whole is at fault. */
  column: number | null;
}

export interface RowFault extends Fault {
  row: number;
}

/** A query on a table, as a program would write it, and the rows that it gave. */
export interface Answer {
  call: string;
  rows: string[];
}

export interface IndexView {
  name: string;
  hasNumber: boolean;
  columns: { name: string; type: string }[];
  /** In stored order. */
  lines: (KeyLine | BoundLine)[];
  /** What its rows are listed under: the name of its table, or else its own. */
  heading: string;
  /** Null for an index outside a table, and for a wrong query. */
  answer: Answer | null;
  queryFault: Fault | null;
  /** Null where there is no query, or a wrong one. */
  ranges: number | null;
}

export interface HexView {
  index: string | null;
  pieces: Piece[];
  /** The bytes from a fault on. */
  rest: string;
  fault: string | null;
  remark: string | null;
}

export interface IndexName {
  name: string;
  /** What stays the same when it is renamed. */
  identity: string;
}

export interface Outcome {
  code: string;
  indexes: IndexName[];
  rowFaults: RowFault[];
  shown: IndexView | null;
}

/** Without an outcome or a failure, the schema has errors. */
export interface Reply {
  outcome?: Outcome | null;
  /** Null where there is no key, or the one that was chosen no longer fits the schema. */
  explained?: HexView | null;
  failure?: string;
}
