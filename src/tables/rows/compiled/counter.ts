// A field with `int = auto`, as this program knows it. writes/numbers.ts has the part that the store takes.
import { KeyError } from "../../../runtime/errors.js";
import { sameBytes } from "../../store/bytes.js";
import type { StoreRead } from "../../store/contract.js";
import { setAtPath, valueAtPath } from "../paths.js";
import type { AnyTable } from "../table.js";
import type { FieldInfo, FieldLayout } from "./layout.js";

export class Counter {
  /** The ids of the objects around the field and its own, with dots between them. */
  readonly name: string;
  /** The field's whole name. */
  readonly field: string;
  /** Tells the numbers that this counter gave from those of any other program. */
  readonly owner: string = Math.random().toString(36).slice(2);
  /** Whether the primary key holds the field. */
  readonly isInKey: boolean;
  /** The last number that it gave, whether or not that was stored. */
  private last = 0;
  private lastGuess = 0;
  /** The last that it gave in place of a guess, and that guess. */
  private lastReplacement = 0;
  private lastReplaced = 0;
  /** The store's count as this program last read or wrote it, and whether that read showed another's hand. */
  private storedCount: Pick<StoreRead, "value"> | undefined = undefined;
  private isShared = false;
  private readonly info: FieldInfo;
  private readonly properties: readonly string[];

  constructor(path: readonly FieldLayout[], table: AnyTable) {
    this.info = path[path.length - 1]!.info;
    this.properties = path.map(({ property }) => property);
    this.name = counterName(path);
    this.field = this.info.name;
    this.isInKey = table.key.info.columns.some(({ name }) => name === this.field);
  }

  /** Null if the field is, or an object around it. */
  numberIn(row: unknown): number | null {
    return (valueAtPath(row, this.properties) ?? null) as number | null;
  }

  setNumberIn(row: unknown, number: number): void {
    setAtPath(row, this.properties, number);
  }

  /** The number that the next row will most likely get. A row is encoded with it, and again only if it was wrong. */
  guess(): number {
    this.lastGuess = this.nextGuess;
    return this.lastGuess;
  }

  get nextGuess(): number {
    return this.above(Math.max(this.lastGuess, this.last));
  }

  /** Gives a number above `highest` that it gave to no other row: the guess, if that will do. A write that runs again mostly keeps its own. */
  take(guess: number, highest: number): number {
    if (guess > highest && guess > this.lastReplacement) {
      this.last = Math.max(this.last, guess);
      return guess;
    }
    if (guess === this.lastReplaced && this.lastReplacement > highest) return this.lastReplacement;
    this.last = this.above(Math.max(highest, this.last));
    [this.lastReplaced, this.lastReplacement] = [guess, this.last];
    return this.last;
  }

  /** What the store most likely has as the count. While other programs raise it too, a guess would only waste a commit. */
  get likelyCount(): Pick<StoreRead, "value"> | undefined {
    return this.isShared ? undefined : this.storedCount;
  }

  noteCountRead(count: Uint8Array | undefined): void {
    this.isShared = this.storedCount !== undefined && !sameBytes(count, this.storedCount.value);
    this.storedCount = { value: count };
  }

  noteCountWritten(count: Uint8Array): void {
    this.storedCount = { value: count };
  }

  private above(number: number): number {
    const { index, name, limits } = this.info;
    const most = Number(limits.max ?? Number.MAX_SAFE_INTEGER);
    if (number >= most) throw new KeyError("invalid-value", `auto has no number left above ${most}`, index, name);
    return Math.max(number + 1, Number(limits.min ?? 1));
  }
}

export function counterName(path: readonly { readonly id: number }[]): string {
  return path.map(({ id }) => id).join(".");
}

export const NO_COUNTERS: readonly Counter[] = [];

/** Gives a checked row the numbers that it lacks, and tells which counters those are from. */
export function guessNumbers(counters: readonly Counter[], row: unknown, onlyPeeks = false): readonly Counter[] {
  if (counters.length === 0) return NO_COUNTERS;
  const unnumbered = counters.filter((counter) => Number.isNaN(counter.numberIn(row)));
  for (const counter of unnumbered) counter.setNumberIn(row, onlyPeeks ? counter.nextGuess : counter.guess());
  // The rows of a batch then mostly share one list.
  return unnumbered.length === counters.length ? counters : unnumbered;
}

/** The way to each field within an object, outermost first. */
export function layoutPaths(object: FieldLayout): FieldLayout[][] {
  return object.fields.flatMap((field) => [[field], ...layoutPaths(field).map((path) => [field, ...path])]);
}
