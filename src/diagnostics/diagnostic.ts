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

export type Wording = Pick<Diagnostic, "code" | "message" | "hint">;
