import type { Collation } from "../model.js";
import { decimalFits } from "../runtime/numbers/decimal.js";
import { MAX_DIGITS } from "../runtime/tags.js";
import { type Exact, exact, exactOfDouble, exactText, figureCount, integerOf, magnitudeOf } from "./exact.js";
import { NULL, type Stored, sizedLength, storedLength } from "./stored.js";

/** The values that a column can store. */
export interface ValueSet {
  has(value: Stored): boolean;
  /**
   * Values on both sides of the set's borders, among them its shortest and its longest. Where one set is not within
   * another, one of their edges shows it.
   */
  edges(): Stored[];
  minLength: number;
  maxLength: number;
}

function lengthsOf(values: Stored[]): Pick<ValueSet, "minLength" | "maxLength"> {
  const lengths = values.map((value) => storedLength(value));
  return { minLength: lengths.reduce((a, b) => Math.min(a, b)), maxLength: lengths.reduce((a, b) => Math.max(a, b)) };
}

const bothSigns = (values: Exact[]): Exact[] =>
  values.flatMap((value) => [value, exact(-value.coefficient, value.exponent)]);

/** The integer from `low` to `high` with the fewest base-100 digits. */
function roundest(low: bigint, high: bigint): bigint {
  if (high < 0n) return -roundest(-high, -low);
  if (low <= 0n) return 0n;
  for (let unit = 100n ** BigInt((figureCount(low) - 1) >> 1); ; unit /= 100n) {
    const rounded = ((low + unit - 1n) / unit) * unit;
    if (rounded <= high) return rounded;
  }
}

export function integers(low: bigint, high: bigint): ValueSet {
  // Of two neighbours one has no trailing zero, and past 2^53 one is no double.
  const inside = [roundest(low, high), low, high, ...(low < high ? [low + 1n, high - 1n] : [])].map((n) => exact(n));
  return {
    has(value) {
      const integer = value.kind === "number" ? integerOf(value) : null;
      return integer !== null && integer >= low && integer <= high;
    },
    edges: () => [exact(high + 1n), exact(low - 1n), ...inside],
    ...lengthsOf(inside),
  };
}

/** The multiples of 10^exponent, up to `reach` either way. */
export function multiples(exponent: number, reach: bigint): ValueSet {
  const most = integerOf(exact(reach, -exponent))!;
  const inside = bothSigns([0n, 1n, most, most - 1n].map((count) => exact(count, exponent)));
  return {
    has(value) {
      const count = value.kind === "number" ? integerOf(exact(value.coefficient, value.exponent - exponent)) : null;
      return count !== null && magnitudeOf(count) <= most;
    },
    edges: () => [...bothSigns([exact(reach + 1n), exact(most + 1n, exponent), exact(1n, exponent - 1)]), ...inside],
    ...lengthsOf(inside),
  };
}

export function listed(numbers: number[]): ValueSet {
  const inside = numbers.map((number) => exactOfDouble(number));
  const known = new Set(inside.map(exactText));
  return {
    has: (value) => value.kind === "number" && known.has(exactText(value)),
    edges: () => [...inside, ...numbers.flatMap((number) => [exact(BigInt(number) + 1n), exact(BigInt(number) - 1n)])],
    ...lengthsOf(inside),
  };
}

/** Decimals with at most `whole` figures before the point and `places` after it. Either may be infinite. */
export function decimals(whole: number, places: number): ValueSet {
  const top = Math.min(whole, MAX_DIGITS + 1);
  const figures = Math.min(top + places, MAX_DIGITS);
  const largest = 10n ** BigInt(figures) - 1n;
  const smallest = exact(1n, -Math.min(places, MAX_DIGITS));
  const extremes = [exact(largest, top - figures), smallest, exact(0n)];
  return {
    has(value) {
      if (value.kind !== "number") return false;
      const count = figureCount(value.coefficient);
      return value.coefficient === 0n || decimalFits(count, count + value.exponent, whole, places);
    },
    edges() {
      const outside = [exact(1n, top), exact(1n, smallest.exponent - 1)];
      // From 16 figures on, decimals lie closer than doubles do, so a run of them holds one that is no double.
      const dense = Math.min(figures, 17);
      const run = Array.from({ length: 40 }, (_, step) => magnitudeOf(10n ** BigInt(dense) - 1n - BigInt(step)));
      return bothSigns([...outside, ...run.map((n) => exact(n, -Math.min(places, dense))), ...extremes]);
    },
    ...lengthsOf(extremes),
  };
}

const doubleExtremes = [2.2250738585072014e-308, Number.MAX_VALUE, Number.MIN_VALUE, 0].map(exactOfDouble);

export const doubles: ValueSet = {
  has(value) {
    if (value.kind !== "number") return value.kind === "non-finite";
    const nearest = Number(exactText(value));
    return Number.isFinite(nearest) && exactText(exactOfDouble(nearest)) === exactText(value);
  },
  edges: () => [
    ...bothSigns([exact(2n ** 53n + 1n), exact(1n, 309), exact(1n, -324), ...doubleExtremes]),
    ...[Number.NaN, Infinity, -Infinity].map((value): Stored => ({ kind: "non-finite", value })),
  ],
  ...lengthsOf(doubleExtremes),
};

/** NaN has the same byte here as among `doubles`. */
export const ieeeDoubles: ValueSet = {
  has: (value) => value.kind === "float64" || (value.kind === "non-finite" && Number.isNaN(value.value)),
  edges: () => [
    { kind: "float64", value: 1.5 },
    { kind: "non-finite", value: Number.NaN },
  ],
  minLength: 1,
  maxLength: 9,
};

/** Characters that no text stored under a collation is made of. */
const UNFOLDED: Record<Collation, string[]> = { nocase: ["A"], casefold: ["A", "É"], rtrim: [" "] };

/** Text that the collation would have changed, or without one, that any would. */
export function unfoldedText(collation: Collation | null = null): { kind: "text"; size: number; fill: string }[] {
  const fills = collation === null ? [...new Set(Object.values(UNFOLDED).flat())] : UNFOLDED[collation];
  return fills.map((fill) => ({ kind: "text", size: new TextEncoder().encode(fill).length, fill }));
}

export function lists(elements: ValueSet, most: number): ValueSet {
  return {
    has: (value) => value.kind === "list" && value.count <= most && (value.count === 0 || elements.has(value.element)),
    edges: () => [
      ...[1, most, most + 1]
        .filter(Number.isFinite)
        .flatMap((count) => elements.edges().map((element): Stored => ({ kind: "list", element, count }))),
      { kind: "list", element: NULL, count: 0 },
    ],
    minLength: 2,
    maxLength: 2 + most * elements.maxLength,
  };
}

export function sized(
  kind: "text" | "bytes",
  [minSize, maxSize]: [number, number],
  { raw, collation }: { raw: boolean; collation: Collation | null },
): ValueSet {
  return {
    has: (value) =>
      value.kind === kind &&
      value.size >= minSize &&
      value.size <= maxSize &&
      (collation === null || value.size === 0 || !UNFOLDED[collation].includes(value.fill)),
    edges: () => [
      ...[maxSize + 1, minSize, maxSize].filter(Number.isFinite).map((size) => ({ kind, size, fill: "a" })),
      ...unfoldedText().map((text) => ({ ...text, kind })),
    ],
    minLength: sizedLength(kind, minSize, raw),
    maxLength: sizedLength(kind, maxSize, raw),
  };
}

export const onlyNull: ValueSet = {
  has: (value) => value.kind === "null",
  edges: () => [NULL],
  minLength: 1,
  maxLength: 1,
};

export function union(...sets: ValueSet[]): ValueSet {
  return {
    has: (value) => sets.some((set) => set.has(value)),
    edges: () => sets.flatMap((set) => set.edges()),
    minLength: Math.min(...sets.map((set) => set.minLength)),
    maxLength: Math.max(...sets.map((set) => set.maxLength)),
  };
}
