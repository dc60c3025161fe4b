// Random schemas and rows, as plain descriptions that the reference understands.
import fc from "fast-check";
import { loadQuickly } from "./load.js";
import { casefold, elementOf } from "./reference.js";
import { utcString } from "./reference-time.js";

export const SEED = 20_120_223;

const SAFE = 2n ** 53n - 1n;

/** Rich in zeros and nines, so that carries and trailing zero digits are common. */
const figures = (maxLength) =>
  fc.string({ unit: fc.constantFrom(..."000990123456789"), minLength: 1, maxLength, size: "max" });
const signed = (maxLength) =>
  fc.tuple(fc.boolean(), figures(maxLength)).map(([minus, text]) => BigInt(minus ? `-${text}` : text));
const ascending = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const bounds = (maxLength) =>
  fc
    .tuple(signed(maxLength), signed(maxLength), fc.constantFrom(null, null, null, 0n, 1n, 150n))
    .map(([a, b, width]) => [a, width === null ? b : a + width].sort(ascending));
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
const typed = (type, args = fc.constant(undefined)) => fc.record({ type: fc.constant(type), args });

export const columnType = fc.oneof(
  { weight: 3, arbitrary: typed("int", optional(bounds(15))) },
  typed("bigint", optional(bounds(30))),
  typed("float"),
  typed("float64"),
  typed("decimal", optional(fc.integer({ min: 1, max: 24 }).chain((p) => fc.tuple(fc.constant(p), fc.nat(p))))),
  typed("bool"),
  typed("timestamp"),
  typed("date"),
  typed("instant", optional(fc.tuple(fc.nat(9)))),
  { weight: 2, arbitrary: typed("text", optional(fc.tuple(fc.constantFrom(0, 1, 4, 12, 200)))) },
  typed("bytes", optional(fc.tuple(fc.constantFrom(0, 1, 7, 16, 30)))),
  typed("uuid"),
  typed("any"),
  fc.record({
    type: fc.constant("enum"),
    members: fc
      .uniqueArray(fc.oneof(fc.integer({ min: -2, max: 5 }), signed(10).map(Number)), {
        minLength: 1,
        maxLength: 16,
        size: "max",
      })
      .map((numbers) => numbers.map((number, at) => [`m${at}`, number])),
  }),
);

/** Drops the modifiers that the language forbids where they stand. */
export function legal(columns) {
  return columns.map((column, at) => ({
    ...column,
    nulls: column.nullable ? column.nulls : undefined,
    collate: column.type === "text" ? column.collate : undefined,
    raw:
      Boolean(column.raw) &&
      ["bytes", "uuid"].includes(column.type) &&
      !column.desc &&
      !column.list &&
      at === columns.length - 1,
  }));
}

const modifiers = fc.record({
  nullable: fc.boolean(),
  desc: fc.boolean(),
  nulls: fc.constantFrom(undefined, "first", "last"),
  collate: fc.constantFrom(undefined, undefined, "nocase", "casefold", "rtrim"),
  list: fc.constantFrom(...Array(10).fill(undefined), Infinity, 1, 3),
  raw: fc.boolean(),
});

const TABLES = [
  null,
  null,
  0,
  1,
  5,
  240,
  241,
  495,
  2287,
  2288,
  67823,
  67824,
  2 ** 24 - 1,
  2 ** 24,
  2 ** 32,
  2 ** 53 - 1,
];

const anyColumn = fc.tuple(columnType, modifiers);

export const anyIndex = fc.record({
  table: fc.constantFrom(...TABLES),
  columns: fc
    .oneof(
      { weight: 9, arbitrary: fc.array(anyColumn, { minLength: 1, maxLength: 4 }) },
      // This many columns get the compact code.
      fc.array(anyColumn, { minLength: 7, maxLength: 7 }),
    )
    .map((columns) => legal(columns.map(([type, rest], at) => ({ name: `c${at}`, ...type, ...rest })))),
});

export function schemaText({ table, limit, columns }, name = "K") {
  const enums = columns
    .filter((column) => column.type === "enum")
    .map((column) => `enum E${column.name} { ${column.members.map((member) => member.join(" = ")).join(", ")} }\n`);
  const lines = columns.map((column) => {
    const args = column.args ? `(${column.args.join(column.type.endsWith("int") ? ".." : ", ")})` : "";
    const brackets = column.list ? `[${column.list === Infinity ? "" : column.list}]` : "";
    const type =
      (column.type === "enum" ? `E${column.name}` : column.type + args) + brackets + (column.nullable ? "?" : "");
    const words = [
      column.desc && "desc",
      column.nulls && `nulls ${column.nulls}`,
      column.collate && `collate ${column.collate}`,
      column.raw && "raw",
    ];
    return `  ${column.name}: ${[type, ...words].filter(Boolean).join(" ")}\n`;
  });
  return `${enums.join("")}index ${name}${table === null ? "" : ` = ${table}`}${limit ? ` limit ${limit}` : ""} {\n${lines.join("")}}\n`;
}

/** `count` random indexes, each with its schema and its generated module. */
export function* sampleIndexes(count, seed) {
  for (const index of fc.sample(anyIndex, { numRuns: count, seed })) {
    const source = schemaText(index);
    const module = loadQuickly(source);
    yield { index, source, module, codec: module.K };
  }
}

function integerIn(low, high, maxLength) {
  const near = [low, low + 1n, high - 1n, high].filter((value) => value >= low && value <= high);
  const folded = signed(maxLength).map((value) =>
    value >= low && value <= high ? value : low + ((value < 0n ? -value : value) % (high - low + 1n)),
  );
  return fc.oneof({ weight: 5, arbitrary: folded }, fc.constantFrom(...near));
}

const anyDouble = fc.oneof(
  fc.double(),
  fc.double({ min: -1000, max: 1000, noNaN: true }),
  fc.tuple(signed(17), fc.integer({ min: -20, max: 5 })).map(([units, power]) => Number(`${units}e${power}`)),
  fc.constantFrom(0, -0, 0.5, 1, Number.NaN, Infinity, -Infinity),
);

const LETTERS = [
  ..."aabAZz@[ ",
  "\u0001",
  "\u007f",
  "\u0080",
  "é",
  "É",
  "ß",
  "ΐ",
  "\u{10400}",
  "\u07ff",
  "\u0800",
  "\ud7ff",
  "\ue000",
  "\ufeff",
  "\ufffd",
  "\uffff",
  "😀",
  "\u{10ffff}",
];

function textUpTo(size, collate?) {
  const unit = fc.constantFrom(...LETTERS);
  const text = fc.oneof(
    { weight: 6, arbitrary: fc.array(unit, { maxLength: 4 }) },
    fc.array(unit, { maxLength: 150, size: "max" }),
  );
  return text.map((letters) => {
    while (Buffer.byteLength(collate === "casefold" ? casefold(letters.join("")) : letters.join("")) > size)
      letters.pop();
    return letters.join("");
  });
}

function bytesUpTo(size) {
  const byte = fc.oneof(fc.constantFrom(0, 1, 0x7f, 0x80, 0xff, 0xff), fc.nat(255));
  const list = fc.oneof(
    { weight: 3, arbitrary: fc.array(byte, { maxLength: 3 }) },
    fc.array(byte, { maxLength: 90, size: "max" }),
  );
  return list.map((bytes) => Uint8Array.from(bytes.slice(0, size)));
}

function decimalWithin(args) {
  if (args) return signed(args[0]).map((units) => `${units}e-${args[1]}`);
  const exponent = fc.constantFrom("", "", "", "e3", "E-7", "e+25", "e-481", "e700", "e3900");
  return fc
    .tuple(signed(25), optional(figures(12)), exponent)
    .map(([whole, fraction, e]) => `${whole}${fraction ? `.${fraction}` : ""}${e}`);
}

function instantWithin(places) {
  const unit = 10n ** BigInt(9 - places);
  const reach = (864n * 10n ** 19n) / unit;
  const zones = fc.constantFrom("Z", "+00", "-00:00");
  return fc
    .tuple(integerIn(-reach, reach, 22), zones)
    .map(([count, zone]) => utcString(count * unit, places).replace("Z", zone));
}

/** A value that is not null. */
export function valueFor(column) {
  const { type, args, members, collate, list } = column;
  if (list) {
    // Few distinct elements, so that lists often start alike.
    const picks = fc.array(fc.nat(1), { maxLength: Math.min(list, 4) });
    const element = valueFor(elementOf(column));
    return fc
      .tuple(element, element, picks)
      .map(([first, second, chosen]) => chosen.map((at) => (at ? first : second)));
  }
  const size = args?.[0] ?? Infinity;
  const wide = 10n ** 60n;
  return {
    int: () => integerIn(...(args ?? [-SAFE, SAFE]), 16).map(Number),
    bigint: () => integerIn(...(args ?? [-wide, wide]), 26),
    float: () => anyDouble,
    float64: () => anyDouble,
    decimal: () => decimalWithin(args),
    bool: () => fc.boolean(),
    timestamp: () =>
      integerIn(-8_640_000_000_000_000n, 8_640_000_000_000_000n, 16).map((time) => new Date(Number(time))),
    date: () =>
      integerIn(-719_528n, 2_932_896n, 7).map((days) => new Date(Number(days) * 864e5).toISOString().slice(0, 10)),
    instant: () => instantWithin(args?.[0] ?? 9),
    enum: () => fc.constantFrom(...members.map(([name]) => name)),
    text: () => textUpTo(size, collate),
    bytes: () => bytesUpTo(size),
    uuid: () =>
      fc.oneof(
        fc.uuid(),
        fc.uuid().map((text) => text.toUpperCase()),
        fc.constant("ffffffff-ffff-ffff-ffff-ffffffffffff"),
      ),
    any: () => fc.oneof(anyDouble, signed(26), textUpTo(size), bytesUpTo(size)),
  }[type]();
}

export function cellFor(column) {
  return column.nullable ? fc.option(valueFor(column)) : valueFor(column);
}

/** Rows that often share their leading columns, so that later ones get to decide. */
export function rowsFor(index, count) {
  const pools = fc.tuple(...index.columns.map((column) => fc.array(cellFor(column), { minLength: 4, maxLength: 4 })));
  const picks = fc.array(fc.tuple(...index.columns.map(() => fc.nat(3))), { minLength: count, maxLength: count });
  return fc
    .tuple(pools, picks)
    .map(([values, rows]) =>
      rows.map((row) => Object.fromEntries(index.columns.map(({ name }, at) => [name, values[at][row[at]]]))),
    );
}
