import type { KeyError } from "../runtime/errors.js";

export interface Run {
  start: number;
  end: number;
  /** "table", a stored type, or a column's declared type. */
  type: string;
  /** Null for the table number, and for a null whose column is not known. */
  direction: "asc" | "desc" | null;
  /** Escaped for a terminal. */
  value: string;
  column: string | null;
}

export interface Explanation {
  index: string | null;
  runs: Run[];
  fault: { offset: number; message: string } | null;
  /** Another reading that is as good. */
  remark: string | null;
}

export function tableRun(table: number, size: number): Run {
  return { start: 0, end: size, type: "table", direction: null, value: String(table), column: null };
}

export function faultOf(error: KeyError): NonNullable<Explanation["fault"]> {
  const problem = error.message.slice(error.message.lastIndexOf(` at byte ${error.offset}: `)).replace(/^.*?: /, "");
  return { offset: error.offset ?? 0, message: error.column ? `${error.column}: ${problem}` : problem };
}

/** The first whole reading, or else the one that got furthest. */
export function best(readings: Explanation[]): Explanation {
  const reach = ({ fault }: Explanation): number => fault?.offset ?? Infinity;
  return readings.reduce((chosen, reading) => (reach(reading) > reach(chosen) ? reading : chosen));
}
