import { isBytes } from "../../runtime/buffers.js";
import { brandError, describe, escapeControls, isErrorOf, KeyError } from "../../runtime/errors.js";
import type { IndexInfo } from "../../runtime/types.js";
import type { TableStore } from "./contract.js";

export type TableErrorCode =
  | "row-exists"
  | "unique-violation"
  | "index-not-built"
  | "schema-outdated"
  | "needs-migration"
  | "lossy-values"
  | "conflict"
  | "too-large"
  | "outcome-unknown"
  | "missing-reference"
  | "still-referenced"
  | "unsupported"
  | "unavailable";

/** The table, index and row that an error is about. */
export interface ErrorContext {
  table?: { readonly name: string; readonly key: { readonly info: IndexInfo } } | undefined;
  index?: { readonly name: string; readonly info: IndexInfo } | undefined;
  /** The bytes of the row's primary key. */
  key?: Uint8Array | undefined;
  cause?: unknown;
  /** The name of the adapter, for an error that is about no table. */
  store?: string;
}

/** A write or a query that the store's contents, or its limits, do not allow. */
export class TableError extends Error {
  override readonly name = "TableError";
  declare readonly code: TableErrorCode;
  declare readonly table: string | null;
  declare readonly index: string | null;
  /** The primary key of the row that was refused. */
  declare readonly key: Record<string, unknown> | null;
  /** From `putMany`: the position of that row. */
  declare readonly row?: number;
  /** From `load`: the line that was refused, counted from 1. */
  declare readonly line?: number;

  constructor(code: TableErrorCode, problem: string, { table, index, key, cause, store }: ErrorContext) {
    super(escapeControls(`${index?.info.name ?? table?.name ?? store ?? "transaction"}: ${problem}`));
    this.code = code;
    this.table = table?.name ?? null;
    this.index = index?.name ?? null;
    this.key = table && key ? decodedOrNull(table.key.info, key) : null;
    if (cause !== undefined) Object.assign(this, { cause });
    brandError(this, "TableError");
  }

  /** @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return isErrorOf(this, TableError, "TableError", value);
  }
}

export const DEPLOY_LATER = "Run the release that has that schema";

export const GO_BACK = "To go back to this schema, call migrate({ rollBack: true })";

export const UPGRADE_CENTIMAL = "Upgrade Centimal, and run centimal generate";

export const RESTORE_BACKUP = "Restore the store from a backup";

/** The message says what happened, and then the one thing to do. */
export function schemaOutdated(happened: string, remedy: string, context: ErrorContext): TableError {
  return new TableError("schema-outdated", `${happened}. ${remedy}`, context);
}

/** A range that was read and cannot be checked at the commit would make for wrong results, so it is never read. */
export function requireGapChecks({ checksGaps }: TableStore, what: string, table?: ErrorContext["table"]): void {
  if (!checksGaps) throw new TableError("unsupported", `${what} needs a store that can check a range`, { table });
}

export function isOwnError(error: unknown): error is Error {
  const { name } = Object(error) as Error;
  return name === "KeyError" || name === "TableError";
}

export function hasCode(error: unknown, ...codes: TableErrorCode[]): error is TableError {
  return error instanceof TableError && codes.includes(error.code);
}

/** Whether a stored row stands in the way of an index, a reference or a limit. */
export function isRowAtFault(error: unknown): boolean {
  return error instanceof KeyError || hasCode(error, "unique-violation", "too-large", "missing-reference");
}

export function decodedOrNull(index: IndexInfo, key: Uint8Array): Record<string, unknown> | null {
  try {
    return index.decode(key) as Record<string, unknown>;
  } catch {
    return null;
  }
}

/** A column's value for a message, cut short if it is long. */
export function valueText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return `[${value.slice(0, 8).map(valueText).join(", ")}${value.length > 8 ? ", ..." : ""}]`;
  if (!isBytes(value)) return describe(value);
  const digits = Array.from(value.subarray(0, 32), (byte) => byte.toString(16).padStart(2, "0"));
  return `<${digits.join(" ")}${value.length > 32 ? " ..." : ""}>`;
}

/** A key for a message: its columns, or its bytes if it cannot be decoded. */
export function keyText(index: IndexInfo, key: Uint8Array): string {
  const columns = decodedOrNull(index, key);
  if (columns === null) return valueText(key);
  return `{ ${index.columns.map(({ name }) => `${name}: ${valueText(columns[name])}`).join(", ")} }`;
}

export function messageOf(error: unknown): string {
  const message = (error as Error | null | undefined)?.message;
  return typeof message === "string" ? message : describe(error);
}

/** Clients differ in the codes of their errors, but pass on the store's own words. */
export function errorSays(error: unknown, words: RegExp): boolean {
  return words.test(messageOf(error));
}
