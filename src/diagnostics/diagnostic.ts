import type { Span } from "../../grammar/syntax.js";

export interface Diagnostic {
  /** Stable across releases, unlike the wording. */
  code: string;
  /** A note never fails a run. */
  severity: "error" | "note";
  message: string;
  hint: string;
  file: string;
  /** Lines and columns count from 1, columns in UTF-16 code units. The end is exclusive. */
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
}

/** An edit that does what a hint says. Without a span, it replaces the text that the error points at. */
export interface Fix {
  text: string;
  span?: Span;
}

export type Wording = Pick<Diagnostic, "code" | "message" | "hint"> & { fixes?: Fix[] };

/** An error or a note, at offsets into the text. */
export interface Problem extends Wording {
  span: Span;
  severity?: "note";
}
