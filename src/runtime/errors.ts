import type { Described } from "./types.js";

export type KeyErrorCode =
  "invalid-value" | "invalid-argument" | "invalid-query" | "key-too-long" | "malformed-key" | "wrong-table";

/** A value that cannot be encoded, bytes that are no key, or a query that the index cannot serve. */
export class KeyError extends TypeError {
  override readonly name = "KeyError";
  declare readonly code: KeyErrorCode;
  declare readonly index: string | null;
  declare readonly column: string | null;
  /** When decoding: the position of the fault in the array that was passed. */
  declare readonly offset: number | null;
  /** From `encodeMany` and `putMany`: the position of the row. */
  declare readonly row?: number;
  /** From `load`: the line that was refused, counted from 1. */
  declare readonly line?: number;
  /** Where a stored row does not fit its table: the row's primary key. */
  declare readonly key?: Record<string, unknown> | null;

  constructor(
    code: KeyErrorCode,
    problem: string,
    index: string | null,
    column: string | null = null,
    offset: number | null = null,
  ) {
    const place = `${index ?? "key"}${column === null ? "" : `.${column}`}${offset === null ? "" : ` at byte ${offset}`}`;
    super(escapeControls(`${place}: ${problem}`));
    this.code = code;
    this.index = index;
    this.column = column;
    this.offset = offset;
    brandError(this, "KeyError");
  }

  /** @internal */
  static override [Symbol.hasInstance](value: unknown): boolean {
    return isErrorOf(this, KeyError, "KeyError", value);
  }
}

/** A program may hold several copies of an error's class. This mark lets `instanceof` hold between all of them. */
export function brandError(error: Error, name: string): void {
  Object.defineProperty(error, Symbol.for(`centimal.${name}`), { value: true });
}

/** `value instanceof asked`, where `asked` is `base` or a program's own subclass of it. */
export function isErrorOf(asked: { prototype: object }, base: object, name: string, value: unknown): boolean {
  if (asked === base) return Symbol.for(`centimal.${name}`) in Object(value);
  return Object.prototype.isPrototypeOf.call(asked.prototype, value as object);
}

/** Spells out control characters, since messages reach logs and terminals, which would act on them. */
export function escapeControls(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Cs}\p{Zl}\p{Zp}]/gu, (found) => `\\u{${found.codePointAt(0)!.toString(16)}}`);
}

/** A value for a message. It runs none of the value's own methods, and stays short whatever the value's size. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40)) + (value.length > 40 ? "..." : "");
  if (typeof value === "bigint") return Math.abs(Number(value)) < 1e40 ? `${value}n` : "a huge bigint";
  if (Object(value) !== value) return String(value);
  return Object.prototype.toString.call(value);
}

export function invalidValue(column: Described, value: unknown, got: string = describe(value)): KeyError {
  return new KeyError("invalid-value", `expected ${column.expected}, got ${got}`, column.index, column.name);
}

export function invalidArgument(index: string | null, expected: string, value: unknown): KeyError {
  return new KeyError("invalid-argument", `expected ${expected}, got ${describe(value)}`, index);
}

export function keyTooLong(index: string, length: number, limit: number, offset: number | null = null): KeyError {
  return new KeyError("key-too-long", `expected at most ${limit} bytes, got ${length}`, index, null, offset);
}

export function malformed(column: Described, offset: number, problem: string): KeyError {
  return new KeyError("malformed-key", problem, column.index, column.name, offset);
}

export function cutShort(column: Described, end: number): KeyError {
  return malformed(column, end, "the key ends too soon");
}

/** For bytes that may be a sound value, but not one of this column. */
export function unexpected(column: Described, offset: number, end: number): KeyError {
  return offset < end ? malformed(column, offset, `expected ${column.expected}`) : cutShort(column, end);
}

export function trailingBytes(index: string, offset: number): KeyError {
  return new KeyError("malformed-key", "bytes follow the last column", index, null, offset);
}

export function wrongTable(index: string | null, expected: string, offset: number): KeyError {
  return new KeyError("wrong-table", `expected a key of ${expected}`, index, null, offset);
}
