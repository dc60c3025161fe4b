import { isBytes } from "../../buffers.js";
import { describe, escapeControls, KeyError } from "../../errors.js";
import type { IndexInfo } from "../../types.js";
import type { AnyIndex, AnyTable } from "../rows.js";

export type TableErrorCode =
  | "row-exists"
  | "unique-violation"
  | "index-not-built"
  | "schema-outdated"
  | "lossy-values"
  | "conflict"
  | "too-large"
  | "outcome-unknown";

/** What a failure concerns. */
export interface Culprit {
  table?: AnyTable | undefined;
  index?: AnyIndex | undefined;
  /** The bytes of a row's primary key. */
  key?: Uint8Array | undefined;
  cause?: unknown;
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

  constructor(code: TableErrorCode, problem: string, { table, index, key, cause }: Culprit) {
    super(escapeControls(`${index?.info.name ?? table?.name ?? "transaction"}: ${problem}`));
    this.code = code;
    this.table = table?.name ?? null;
    this.index = index?.name ?? null;
    this.key = table && key ? decodedOrNull(table.key.info, key) : null;
    if (cause !== undefined) Object.assign(this, { cause });
  }
}

export function decodedOrNull(index: IndexInfo, key: Uint8Array): Record<string, unknown> | null {
  try {
    return index.decode(key) as Record<string, unknown>;
  } catch {
    return null;
  }
}

export function valueText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (Array.isArray(value)) return `[${value.slice(0, 8).map(valueText).join(", ")}${value.length > 8 ? ", ..." : ""}]`;
  if (!isBytes(value)) return describe(value);
  const digits = Array.from(value.subarray(0, 32), (byte) => byte.toString(16).padStart(2, "0"));
  return `<${digits.join(" ")}${value.length > 32 ? " ..." : ""}>`;
}

/** A key for a message: its columns, or else its bytes. */
export function keyText(index: IndexInfo, key: Uint8Array): string {
  const columns = decodedOrNull(index, key);
  if (columns === null) return valueText(key);
  return `{ ${index.columns.map(({ name }) => `${name}: ${valueText(columns[name])}`).join(", ")} }`;
}

export function messageOf(error: unknown): string {
  const message = (error as Error | null | undefined)?.message;
  return typeof message === "string" ? message : describe(error);
}

/** For a stored row that cannot be decoded, or does not fit the schema. The error names it, and has its `key`. */
export function unfitRow(table: AnyTable, key: Uint8Array, cause: unknown): KeyError {
  const error =
    cause instanceof KeyError
      ? cause
      : new KeyError("invalid-value", `values.decode threw: ${messageOf(cause)}`, table.name);
  const message = `${error.message}, in the stored row ${escapeControls(keyText(table.key.info, key))}`;
  return Object.assign(error, { message, key: decodedOrNull(table.key.info, key) });
}

export function uniqueViolation(
  table: AnyTable,
  index: AnyIndex,
  entry: Uint8Array,
  key: Uint8Array,
  holder: Uint8Array,
): TableError {
  const [row, other] = [key, holder].map((bytes) => keyText(table.key.info, bytes));
  const problem = `the row ${row} cannot have ${keyText(index.info, entry)}, which the row ${other} has`;
  return new TableError("unique-violation", problem, { table, index, key });
}
