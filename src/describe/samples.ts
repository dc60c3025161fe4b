// The values that `describe` tries for each type. Some lie outside a column's bounds, and its encoder sorts those out.
import { elementOf, plainColumn, typeOf } from "../columns/index.js";
import type { ColumnSpec } from "../model.js";
import { dateText } from "../runtime/time/calendar.js";
import { integerOf } from "../values/exact.js";
import { FOLDINGS } from "./foldings.js";
import type { Random } from "./random.js";

/** A value as the examples spell it: text, a list, or for `any` a type's name and text. */
export type Spelled = string | null | Spelled[];

export interface Samples {
  edges: Spelled[];
  draw(random: Random): Spelled;
  /** What `encode` takes for it. */
  read(spelled: Spelled): unknown;
}

function samples(edges: string[], draw: (random: Random) => string, read: (text: string) => unknown = String): Samples {
  return { edges, draw, read: (spelled) => read(spelled as string) };
}

/** Where the count of digits, the tag, or a machine's integer ends. */
const ROUND_NUMBERS = [
  1n,
  99n,
  100n,
  101n,
  9999n,
  10_000n,
  2n ** 31n,
  2n ** 32n,
  2n ** 53n - 1n,
  2n ** 63n,
  2n ** 64n,
  10n ** 20n - 1n,
  10n ** 20n,
  10n ** 500n,
];

function integersBetween(
  low: bigint,
  high: bigint,
  spell: (value: bigint) => string,
  read?: (text: string) => unknown,
  more: bigint[] = [],
): Samples {
  const edges = [0n, low, high, ...more, ...ROUND_NUMBERS.flatMap((value) => [value, -value])];
  const inside = [...new Set(edges)].filter((value) => value >= low && value <= high);
  return samples(inside.map(spell), (random) => spell(random.between(low, high)), read);
}

/** For a type that stores every integer between two bounds. */
function integersOf(column: ColumnSpec, spell: (value: bigint) => string, read?: (text: string) => unknown): Samples {
  const { values } = typeOf(column);
  const edges = values.edges().flatMap((edge) => (edge.kind === "number" && values.has(edge) ? integerOf(edge)! : []));
  const sorted = [...new Set(edges)].sort((a, b) => (a < b ? -1 : 1));
  // Of an unbounded type's edges, dozens are neighbours. The shortest key is needed to keep within a limit.
  return integersBetween(sorted[0]!, sorted.at(-1)!, spell, read, sorted.length <= 5 ? sorted : []);
}

function withPoint(units: bigint, places: number): string {
  const figures = String(units < 0n ? -units : units).padStart(places + 1, "0");
  return `${units < 0n ? "-" : ""}${places === 0 ? figures : `${figures.slice(0, -places)}.${figures.slice(-places)}`}`;
}

const FRACTIONS = ["0", "1", "-1", "0.1", "-0.1", "0.01", "0.001", "-0.001", "-12.345", "100", "1e+20", "-1e+21"];

function doubles(): Samples {
  const extremes = [Number.MIN_VALUE, 2.2250738585072014e-308, 0.1 + 0.2, 2 ** 53, 2 ** 60, Number.MAX_VALUE, Infinity];
  const edges = [...FRACTIONS.map(Number), Number.NaN, ...extremes.flatMap((value) => [value, -value])].map(String);
  const draw = (random: Random): number =>
    random.below(2) === 0
      ? random.bytes(8).readDoubleBE()
      : Number(withPoint(random.between(-(10n ** 9n), 10n ** 9n), random.below(8)));
  return samples([...edges, "-0"], (random) => String(draw(random)), Number);
}

function decimals({ type }: ColumnSpec): Samples {
  const [precision, scale] = type.args;
  const most = 10n ** (precision ?? 40n) - 1n;
  if (scale !== undefined) return integersBetween(-most, most, (units) => withPoint(units, Number(scale)));
  const edges = [...FRACTIONS, "1.50", "1e-500", "-1e-500", "1e+500", "-1e+500"];
  return samples(edges, (random) => withPoint(random.between(-most, most), random.below(24)));
}

function instants({ type }: ColumnSpec): Samples {
  const places = Number(type.args[0] ?? 9);
  const spell = (seconds: bigint, fraction: string): string =>
    new Date(Number(seconds) * 1000)
      .toISOString()
      .replace(".000", places > 0 ? `.${fraction.padStart(places, "0")}` : "");
  const edges = [
    ...[0n, -1n].flatMap((seconds) => ["0", "1", "9".repeat(places)].map((fraction) => spell(seconds, fraction))),
    "2026-01-05T10:00:00+05:30",
    ...[8_640_000_000_000n, -8_640_000_000_000n].map((seconds) => spell(seconds, "0")),
  ];
  return samples(edges, (random) =>
    spell(random.between(-(10n ** 10n), 10n ** 10n), String(random.below(10 ** places))),
  );
}

/** The ends of each length in UTF-8, and what the collations change. */
const CHARACTERS = [..."aAzZ@[ 0\u0001\u007f\u0080\u07ff\u0800\uffff\u{10000}\u{10ffff}éÉßİς"];

/** A longer value would teach nothing more. */
const LONGEST_FILLED = 1000;

/** The declared size, if an example can fill it. */
function fullSizes({ type }: ColumnSpec): number[] {
  return type.args.map(Number).filter((size) => size <= LONGEST_FILLED);
}

function texts(column: ColumnSpec): Samples {
  const folded = column.collation === "casefold" ? FOLDINGS.map(([character]) => character) : [];
  const edges = [
    "",
    ...(folded.length > 0 ? [folded.join("")] : []),
    "a ",
    " a  ",
    "Straße",
    ...CHARACTERS,
    ...fullSizes(column).map((size) => "a".repeat(size)),
  ];
  const character = (random: Random): string =>
    random.pick(folded.length > 0 && random.below(2) === 0 ? folded : CHARACTERS);
  return samples(edges, (random) => Array.from({ length: random.below(12) }, () => character(random)).join(""));
}

function byteStrings(column: ColumnSpec): Samples {
  const edges = ["", "00", "0000", ...[1, 6, 7, 8, 14, ...fullSizes(column)].map((size) => "ff".repeat(size))];
  return samples(
    edges,
    (random) => random.bytes(random.below(20)).toString("hex"),
    (hex) => Buffer.from(hex, "hex"),
  );
}

function uuids(): Samples {
  const spell = (hex: string): string => hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  const edges = ["0".repeat(32), "f".repeat(32), "0123456789ABCDEF".repeat(2)];
  return samples(edges.map(spell), (random) => spell(random.bytes(16).toString("hex")));
}

function choices(names: string[], read?: (text: string) => unknown): Samples {
  return samples(names, (random) => random.pick(names), read);
}

function anyValues(): Samples {
  const kinds = new Map(["float", "bigint", "text", "bytes"].map((name) => [name, samplesOf(plainColumn(name))]));
  return {
    edges: [...kinds].flatMap(([name, { edges }]) => edges.map((edge) => [name, edge])),
    draw(random) {
      const [name, kind] = random.pick([...kinds]);
      return [name, kind.draw(random)];
    },
    read: (spelled) => kinds.get(spelled![0] as string)!.read(spelled![1]!),
  };
}

function lists(elements: Samples, most: number): Samples {
  const [first] = elements.edges as [Spelled];
  const lengths = [2, most].filter((length) => length <= LONGEST_FILLED);
  return {
    edges: [[], ...elements.edges.map((edge) => [edge]), ...lengths.map((length) => Array(length).fill(first))],
    draw: (random) => Array.from({ length: random.below(Math.min(most, 4) + 1) }, () => elements.draw(random)),
    read: (spelled) => (spelled as Spelled[]).map(elements.read),
  };
}

const BY_TYPE: Record<string, (column: ColumnSpec) => Samples> = {
  int: (column) => integersOf(column, String, Number),
  bigint: (column) => integersOf(column, String, BigInt),
  timestamp: (column) => integersOf(column, String, (text) => new Date(Number(text))),
  date: (column) => integersOf(column, (days) => dateText(Number(days))),
  float: doubles,
  float64: doubles,
  decimal: decimals,
  instant: instants,
  bool: () => choices(["false", "true"], (text) => text === "true"),
  text: texts,
  bytes: byteStrings,
  uuid: uuids,
  any: anyValues,
};

/** Null is not among them. */
export function samplesOf(column: ColumnSpec): Samples {
  if (column.list !== null) return lists(samplesOf(elementOf(column)), column.list);
  const { name, enum: declared } = column.type;
  return declared ? choices(declared.members.map((member) => member.name)) : BY_TYPE[name]!(column);
}
