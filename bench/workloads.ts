import { type City, loadCities } from "../examples/city-data.js";

export type Row = Record<string, unknown>;

export interface Workload {
  title: string;
  /** The columns of our index. They are named a, b and c. */
  columns: string;
  /** index-encoder's column types, where it has them. */
  encodings?: string[];
  /** The peers that cannot order or read back these values. */
  without?: string[];
  /** Set on those of the first table. */
  main?: true;
  row(city: City): unknown[];
}

export const ROW_COUNT = 20_000;

let seed = 20_120_223;

/** A seeded number from 0 up to 1, with all 53 bits. */
export function random(): number {
  const next = (): number => {
    seed = (Math.imul(seed, 1_664_525) + 1_013_904_223) >>> 0;
    return seed;
  };
  return ((next() >>> 5) * 2 ** 26 + (next() >>> 6)) / 2 ** 53;
}

const upTo = (limit: number): number => 1 + Math.floor(random() * limit);
const time = (): number => 1.7e12 + upTo(6e10);
const bytes = (length: number): Buffer => Buffer.from(Array.from({ length }, () => upTo(256) - 1));
const uuid = (): string =>
  bytes(16)
    .toString("hex")
    .replace(/(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
const letters = (first: number, span: number, length: number): string =>
  String.fromCharCode(...Array.from({ length }, () => first + upTo(span) - 1));

const ids = (): unknown[] => [upTo(5000), time(), upTo(1e7)];

const doubles = (city: City): unknown[] => [random() * 180 - 90, random() * 360 - 180, city.id];

const asciiName = (city: City): unknown[] => [city.name.replace(/[^ -~]/g, "e"), city.id];

export const WORKLOADS = {
  ids: {
    title: "id, time descending, id",
    columns: "a: int, b: int desc, c: int",
    encodings: ["UINT", "UINT", "UINT"],
    main: true,
    row: ids,
  },
  small: {
    title: "small signed int, small int, time",
    columns: "a: int, b: int, c: int",
    encodings: ["INT", "UINT", "UINT"],
    main: true,
    row: () => [upTo(199) - 100, upTo(99), time()],
  },
  name: {
    title: "place name, time descending, id",
    columns: "a: text, b: int desc, c: int",
    encodings: ["STRING", "UINT", "UINT"],
    main: true,
    row: (city) => [city.name, time(), city.id],
  },
  texts: {
    title: "three short texts",
    columns: "a: text, b: text, c: text",
    encodings: ["STRING", "STRING", "STRING"],
    main: true,
    row: (city) => [city.country, letters(97, 26, 3 + upTo(5)), city.name],
  },
  floats: {
    title: "two short floats, id",
    columns: "a: float, b: float, c: int",
    main: true,
    row: (city) => [city.latitude, city.longitude, city.id],
  },
  float64: {
    title: "two doubles as float64, id",
    columns: "a: float64, b: float64, c: int",
    main: true,
    row: doubles,
  },
  doubles: {
    title: "two doubles as float, id",
    columns: "a: float, b: float, c: int",
    row: doubles,
  },
  bigint: {
    title: "63-bit bigint, id",
    columns: "a: bigint, b: int",
    row: () => [(BigInt(upTo(2 ** 31)) << 32n) - BigInt(upTo(2 ** 32)), upTo(1e7)],
  },
  uuid: {
    title: "uuid (text for peers), id",
    columns: "a: uuid, b: int",
    encodings: ["STRING", "UINT"],
    row: () => [uuid(), upTo(1e7)],
  },
  bytes: {
    title: "20 bytes, id",
    columns: "a: bytes, b: int",
    encodings: ["BUFFER", "UINT"],
    without: ["ordered-binary"],
    row: () => [bytes(20), upTo(1e7)],
  },
  decimal: {
    title: "price as decimal (unordered text for peers), id",
    columns: "a: decimal(12, 2), b: int",
    encodings: ["STRING", "UINT"],
    row: () => [(upTo(1e6) / 100).toFixed(2), upTo(1e7)],
  },
  timestamp: {
    title: "timestamp (number for peers), id",
    columns: "a: timestamp, b: int",
    encodings: ["UINT", "UINT"],
    row: () => [new Date(time()), upTo(1e7)],
  },
  date: {
    title: "date within two years (text for peers), id",
    columns: "a: date, b: int",
    encodings: ["STRING", "UINT"],
    row: () => [new Date(time()).toISOString().slice(0, 10), upTo(1e7)],
  },
  birthday: {
    title: "the same within a century",
    columns: "a: date, b: int",
    encodings: ["STRING", "UINT"],
    row: () => [new Date(upTo(3.15e12) - 1.5e12).toISOString().slice(0, 10), upTo(1e7)],
  },
  instant: {
    title: "instant(6) (unchecked text for peers), id",
    columns: "a: instant(6), b: int",
    encodings: ["STRING", "UINT"],
    row: () => [new Date(time()).toISOString().replace("Z", `${99 + upTo(900)}Z`), upTo(1e7)],
  },
  list: {
    title: "list of 1 to 5 ints (a flat tuple for peers), id",
    columns: "a: int[], b: int",
    row: () => [Array.from({ length: upTo(5) }, () => upTo(1e5)), upTo(1e7)],
  },
  nocase: {
    title: "ASCII name under nocase (as it is for peers), id",
    columns: "a: text collate nocase, b: int",
    encodings: ["STRING", "UINT"],
    row: asciiName,
  },
  casefold: {
    title: "the same under casefold",
    columns: "a: text collate casefold, b: int",
    encodings: ["STRING", "UINT"],
    row: asciiName,
  },
  long: {
    title: "300 ASCII characters, id",
    columns: "a: text, b: int",
    encodings: ["STRING", "UINT"],
    row: () => [letters(97, 26, 300), upTo(1e7)],
  },
  foreign: {
    title: "Cyrillic text, Chinese text",
    columns: "a: text, b: text",
    encodings: ["STRING", "STRING"],
    row: () => [letters(0x430, 32, 4 + upTo(8)), letters(0x4e00, 5000, 1 + upTo(4))],
  },
} satisfies Record<string, Workload>;

export type WorkloadName = keyof typeof WORKLOADS;

/** Ready-made inputs: objects for us, tuples for the peers. Each kind lies together in memory. */
export function inputs(workload: Pick<Workload, "row">, count = ROW_COUNT): { rows: Row[]; tuples: unknown[][] } {
  const cities = loadCities();
  const values = Array.from({ length: count }, () => workload.row(cities[upTo(cities.length) - 1]!));
  // Strings and numbers then take the forms that they have when they come from a request or a store.
  const fresh = (value: unknown): unknown =>
    typeof value === "string" || typeof value === "number" ? JSON.parse(JSON.stringify(value)) : value;
  const rows = values.map(([a, b, c]) =>
    c === undefined ? { a: fresh(a), b: fresh(b) } : { a: fresh(a), b: fresh(b), c: fresh(c) },
  );
  const tuples = values.map((tuple) =>
    tuple.flat().map((value) => (value instanceof Date ? value.getTime() : fresh(value))),
  );
  return { rows, tuples };
}
