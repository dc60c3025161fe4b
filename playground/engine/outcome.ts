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

export interface RowFault {
  row: number;
  message: string;
}

export interface IndexView {
  name: string;
  hasNumber: boolean;
  columns: { name: string; type: string }[];
  /** In stored order. */
  lines: (KeyLine | BoundLine)[];
  rowFaults: RowFault[];
  queryFault: string | null;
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

export interface Outcome {
  code: string;
  indexes: string[];
  shown: IndexView | null;
  explained: HexView | null;
}

/** Without an outcome or a failure, the schema has errors. */
export interface Reply {
  outcome?: Outcome | null;
  failure?: string;
}
