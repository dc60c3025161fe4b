import { elementOf } from "../columns/index.js";
import { keyLengths, valuesOf } from "../columns/lengths.js";
import type { Column, Index } from "../model.js";
import { exact, figureCount } from "../values/exact.js";
import type { ValueSet } from "../values/sets.js";
import { type Stored, sizedLength, storedLength, tableBytes } from "../values/stored.js";

/**
 * `roundings` tries numbers of up to seven digits, which is all that fit in fewer bytes than this. Where a limit leaves
 * more room, finding no witness among them does not prove that there is none.
 */
const ROUNDING_REACH = 9;

export function listOf(element: Stored, count: number): Stored {
  return { kind: "list", element, count };
}

/** Each list among the values, at each length that one of them has. A witness may need one's length and another's element. */
function crossedLists(values: Stored[]): Stored[] {
  const lists = values.filter((value) => value.kind === "list");
  const counts = [...new Set(lists.map(({ count }) => count))];
  return lists
    .filter(({ count }) => count === 1)
    .flatMap(({ element }) => counts.map((count) => listOf(element, count)));
}

const isNumeric = (value: Stored): boolean => (value.kind === "list" ? value.element : value).kind === "number";

/** Values to try first. They are easy to read, and differ from column to column, so that an example shows a swap. */
function plainValues(position: number): Stored[] {
  const fill = String.fromCharCode(97 + (position % 26));
  const sized = (["text", "bytes"] as const).flatMap((kind) => [1, 16].map((size) => ({ kind, size, fill })));
  const numbers = [exact(BigInt(position + 1)), exact(5n, -1), exact(-1n), exact(0n)];
  const values: Stored[] = [...numbers, ...sized, { kind: "float64", value: position + 1.5 }];
  return [...values, ...values.map((element) => listOf(element, 1))];
}

/** A number rounded down and up to each of one to seven base-100 digits: near values that take fewer bytes. */
function roundings(value: Stored): Stored[] {
  if (value.kind === "list") return roundings(value.element).map((element) => listOf(element, value.count));
  if (value.kind !== "number") return [];
  const top = Math.ceil((figureCount(value.coefficient) + value.exponent) / 2) * 2;
  return [1, 2, 3, 4, 5, 6, 7].flatMap((digits) => {
    const exponent = top - 2 * digits;
    if (exponent <= value.exponent) return [];
    const cut = value.coefficient / 10n ** BigInt(exponent - value.exponent);
    return [exact(cut, exponent), exact(cut + (value.coefficient < 0n ? -1n : 1n), exponent)];
  });
}

/** Finds witnesses: keys that an index could have written, within its limit, and that show a given break. */
export class Witnesses {
  readonly index: Index;
  /** By how many bytes a key may be longer than the shortest. */
  readonly slack: number;

  constructor(index: Index) {
    this.index = index;
    this.slack = (index.limit ?? Infinity) - keyLengths(index).min;
  }

  /** The most bytes that this column can take, when all others are at their shortest. */
  private budget(position: number): number {
    return valuesOf(this.index.columns[position]!).minLength + this.slack;
  }

  canHold(position: number, value: Stored): boolean {
    const column = this.index.columns[position]!;
    return valuesOf(column).has(value) && storedLength(value, column) <= this.budget(position);
  }

  /** A value of the column that `other` lacks; "unknown" where there may be one; null where there is none. */
  outside(position: number, other: ValueSet): Stored | "unknown" | null {
    const own = valuesOf(this.index.columns[position]!);
    const edges = [...plainValues(position), ...other.edges(), ...own.edges()];
    edges.push(...crossedLists(edges));
    const lacking = edges.filter((value) => own.has(value) && !other.has(value));
    const found = lacking.find((value) => this.canHold(position, value));
    if (found || lacking.length === 0) return found ?? null;
    const rounded = edges.flatMap(roundings).find((value) => this.canHold(position, value) && !other.has(value));
    const unsure = this.budget(position) >= ROUNDING_REACH && lacking.some(isNumeric);
    return rounded ?? (unsure ? "unknown" : null);
  }

  /** A whole key within the limit whose column `chosenAt` holds `chosen`; null if that value does not fit. */
  key(chosenAt = -1, chosen?: Stored): Stored[] | null {
    if (chosen && !this.canHold(chosenAt, chosen)) return null;
    const { columns, limit } = this.index;
    const fill = (pick: (column: Column, position: number) => Stored): Stored[] =>
      columns.map((column, position) => (chosen && position === chosenAt ? chosen : pick(column, position)));
    const plain = fill(plainValue);
    return this.lengthOf(plain) <= (limit ?? Infinity) ? plain : fill(shortestValue);
  }

  /** A key longer than `length`, grown a column at a time; null where none is found. */
  longerThan(length: number): Stored[] | null {
    const { columns, limit } = this.index;
    const values = columns.map(shortestValue);
    for (const [position, column] of columns.entries()) {
      const others = this.lengthOf(values) - storedLength(values[position]!, column);
      const needed = length + 1 - others;
      const edges = valuesOf(column).edges();
      const options = [
        ...edges,
        ...edges.flatMap(roundings),
        ...(column.list === null ? justLongEnough(needed, column.raw) : longEnoughLists(needed, column)),
      ]
        .filter(valuesOf(column).has)
        .map((value) => ({ value, size: storedLength(value, column) }))
        .filter(({ size }) => others + size <= (limit ?? Infinity))
        .sort((a, b) => a.size - b.size);
      values[position] = (options.find(({ size }) => size >= needed) ?? options.at(-1)!).value;
      if (this.lengthOf(values) > length) return values;
    }
    return null;
  }

  lengthOf(values: Stored[]): number {
    const { columns, table } = this.index;
    return values.reduce(
      (sum, value, position) => sum + storedLength(value, columns[position]!),
      tableBytes(table).length,
    );
  }
}

/** For each of many elements, the shortest list of it that takes at least `length` bytes, or else the longest. */
function longEnoughLists(length: number, column: Column): Stored[] {
  const { edges, has } = valuesOf(elementOf(column));
  const elements = [...edges(), ...edges().flatMap(roundings), ...justLongEnough(length - 2, false)].filter(has);
  const needed = (element: Stored): number => Math.max(1, Math.ceil((length - 2) / storedLength(element)));
  return elements.map((element) => listOf(element, Math.min(column.list!, needed(element))));
}

/** The shortest text, and the shortest bytes, that take at least `length` bytes when stored. */
function justLongEnough(length: number, raw: boolean): Stored[] {
  return (["text", "bytes"] as const).map((kind) => {
    let size = Math.max(0, Math.floor(((length - 2) * 7) / 8) - 1);
    size += kind === "text" || raw ? Math.max(0, length - sizedLength(kind, size, raw)) : 0;
    while (sizedLength(kind, size, raw) < length) size++;
    return { kind, size, fill: "a" };
  });
}

function plainValue(column: Column, position: number): Stored {
  const set = valuesOf(column);
  return (
    plainValues(position).find(set.has) ??
    set
      .edges()
      .filter(set.has)
      .at(position % 2 ? -1 : 0)!
  );
}

function shortestValue(column: Column): Stored {
  const set = valuesOf(column);
  return set.edges().find((value) => set.has(value) && storedLength(value, column) === set.minLength)!;
}
