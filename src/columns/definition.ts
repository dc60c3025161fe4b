import type { DefaultNode } from "../../grammar/syntax.js";
import type { Code } from "../code/lines.js";
import type { HelperName, ModuleScope } from "../code/scope.js";
import type { Wording } from "../diagnostics/diagnostic.js";
import type { ColumnSpec, DefaultValue } from "../model.js";
import type { Described } from "../runtime/types.js";
import type { FieldLimits } from "../tables/rows/compiled/field-limits.js";
import type { ValueSet } from "../values/sets.js";

/** Where a column's code goes. Writers see `view` and `at`; readers see `source`, `at` and `end`. */
export interface Site {
  scope: ModuleScope;
  /** An expression for the column's run-time description, which errors name. */
  column: string;
  /** What each byte is XORed with: "0" or "0xff". */
  flip: string;
  /** Whether no column follows. */
  last: boolean;
  /** Set in an index of many columns, where small code matters more than the last nanosecond. */
  compact: boolean;
  /** Set in an index of a table. Beside the work of a store a call costs nothing, so its integers are not all inlined. */
  sharesIntegers?: boolean;
}

/** Where a field's code goes. */
export interface RowSite extends Pick<Site, "scope" | "column"> {
  /** Whether a key holds the field. */
  isKeyed: boolean;
}

/** How one value is checked and stored in a compiled row. Null, lists and defaults are dealt with around it. */
export interface RowCode {
  /** What a store's record calls it. Types that store a value as the same bytes share one. */
  type: string;
  limits?: FieldLimits;
  /** An expression for an enum's members. */
  members?(scope: ModuleScope): string;
  /** An expression for the value as a read would give it. It runs after `reject`, and throws for a bad value. */
  check(value: string, site: RowSite): string;
  /** An expression that writes a checked value to `target`. */
  write(target: string, value: string, site: RowSite): string;
  /** An expression for a function of the source, and if `readsLayout` of the field's layout too. */
  read(scope: ModuleScope): string;
  readsLayout?: true;
  /** The value of a default as a read would give it. For a bad one, it gives undefined or throws a `KeyError`. */
  literal?(node: DefaultNode, field: Described): DefaultValue | undefined;
  /** Completes "write ..." for a bad default, where `expected` does not. */
  literalHint?: string;
  /** Expressions for the defaults `now` and `auto`. The variable `now` has the time in milliseconds. */
  now?(scope: ModuleScope): string;
  auto?(scope: ModuleScope): string;
}

/** A type that a field can have. */
export interface ValueType {
  typescript: string;
  /** What `encode` takes, where that is more than what `decode` gives. */
  accepts?: string;
  /** Completes "expected ..." in an error. */
  expected: string;
  /** A condition that holds for a value that must be refused. Writing it may refuse more. */
  reject?(value: string, site: Pick<Site, "scope" | "column">): string;
  row: RowCode;
}

/** How one column is typed, checked, written, read and compared. Null is dealt with around it. */
export interface ColumnType extends ValueType {
  values: ValueSet;
  /** Set where a stored number stands for something else. */
  meaning?: "instant" | "day" | "choice";
  /** An expression for what `write` and `compare` take in place of the value. It throws for a bad one. */
  convert?(value: string, site: Site): string;
  /** An expression for the most bytes that `write` can cover. `values.maxLength` serves where there is none. */
  room?(value: string, site: Site): string;
  /** Set where the value may share memory with the target. */
  mayOverlap?: true;
  /** Statements that write the value and move `at` past it. */
  write(value: string, site: Site): Code;
  /** Statements that assign to `result` and move `at` past the value. */
  read(result: string, site: Site): Code;
  /** An expression whose sign is the ascending order. Without one, the encoded bytes are compared. */
  compare?(a: string, b: string, site: Site): string;
  /** Like `compare`, but for values that nobody has checked yet. Compact code uses it: it is shorter than two checks. */
  checkAndCompare?(a: string, b: string, site: Site): string;
  query: {
    cut: HelperName;
    startsWith?: HelperName;
    /** Queries write every value as its type without arguments would. This then refuses what the arguments rule out. */
    checkArgs?: HelperName;
    /** The column that writes this one's bounds, where they are not written as its values are. */
    bounds?: ColumnSpec;
    openEnded?: boolean;
    /** Set where a value's tag lies above those of SQLite4. */
    highestTag?: number;
  };
}

export interface TypeParameters {
  form: "range" | "list";
  count: number;
  example: string;
  check(args: bigint[], keyword: string): Wording | null;
}

export interface TypeDefinition<Type extends ValueType = ColumnType> {
  parameters?: TypeParameters;
  modifier?: "collate" | "raw";
  /** What other languages call it, for suggestions. */
  aliases: string[];
  /** Set on a type that came after the first release. A schema may have an enum of its name, which then wins. */
  yieldsToEnum?: true;
  create(column: ColumnSpec): Type;
}

/** Reads through a helper, which leaves the end of the value in `state.at`. */
export function readWith(
  result: string,
  { scope, column }: Site,
  helper: HelperName,
  ...args: (string | number)[]
): Code {
  return [
    `${result} = ${scope.call(helper, "source", "at", "end", ...args, column)};`,
    `at = ${scope.use("state")}.at;`,
  ];
}

export function writeWith({ scope }: Site, helper: HelperName, ...args: (string | number)[]): string {
  return `at = ${scope.call(helper, "view", "at", ...args)};`;
}

/** The parts of a `RowCode` for a value that two helpers write and read as it is. */
export function storedWith(write: HelperName, read: HelperName): Pick<RowCode, "write" | "read"> {
  return { write: (target, value, { scope }) => scope.call(write, target, value), read: (scope) => scope.use(read) };
}
