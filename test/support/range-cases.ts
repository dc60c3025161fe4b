const rowsOf = (...tuples) =>
  tuples.map((tuple) => Object.fromEntries([tuple].flat().map((value, at) => ["abc"[at], value])));
const bytes = (...values) => Uint8Array.from(values);

/**
 * Scans that other key libraries get wrong. `expected` gives places in `rows`, in the order of a forward scan. `%`
 * marks where `desc` goes when the case runs in the other direction, which then expects `flipped`.
 */
const CASES = [
  {
    columns: "a: text%",
    rows: rowsOf("a", "alice", "a\u{1F600}", "b"),
    where: { a: { startsWith: "a" } },
    expected: [0, 1, 2],
  },
  { columns: "a: text%, b: int", rows: rowsOf(["b", 1], ["a", 1], ["ba", 1]), where: { a: "b" }, expected: [0] },
  { columns: "a: text%", rows: rowsOf("", "a", "aa"), expected: [0, 1, 2] },
  { columns: "a: int%", rows: rowsOf(1, 2, 3, 4, 5), where: { a: { gte: 2 } }, expected: [1, 2, 3, 4] },
  { columns: "a: int?%", rows: rowsOf(1, null, 5), where: { a: { lt: 3 } }, expected: [0] },
  { columns: "a: int?% nulls last", rows: rowsOf(1, null, 5), where: { a: { gt: 3 } }, expected: [2] },
  { columns: "a: int?%", rows: rowsOf(1, null, 5), where: { a: null }, expected: [1] },
  { columns: "a: float%", rows: rowsOf(Number.NaN, -Infinity, 2), where: { a: { lt: 3 } }, expected: [1, 2] },
  { columns: "a: float?%", rows: rowsOf(Number.NaN, null, 2), where: { a: { notNull: true } }, expected: [0, 2] },
  { columns: "a: int%", rows: rowsOf(0, 1, 2), where: { a: { gte: 0, lt: 2 } }, expected: [0, 1] },
  { columns: "a: int%", rows: rowsOf(0, 1, 2), where: { a: { gt: 1, lt: 1 } }, expected: [] },
  { columns: "a: int(0..99)%", rows: rowsOf(0, 99), where: { a: { gt: -Infinity, lt: 100 } }, expected: [0, 1] },
  {
    columns: "a: int%, b: int%, c: int%",
    rows: rowsOf([2023, 1, 31], [2023, 2, 1]),
    page: { after: { a: 2023, b: 1 } },
    expected: [1],
    flipped: [],
  },
  {
    columns: "a: int%, b: int%, c: int%",
    rows: rowsOf([2023, 1, 31], [2023, 2, 1]),
    page: { after: { a: 2023, b: 2 } },
    expected: [],
    flipped: [0],
  },
  {
    columns: "a: text%, b: int",
    rows: rowsOf(["a", 1], ["b", 1]),
    where: { a: "b" },
    page: { after: { a: "a", b: 0 } },
    expected: [1],
    flipped: [],
  },
  { columns: "a: bytes%", rows: rowsOf(bytes(0x61), bytes(0x61, 0)), where: { a: bytes(0x61) }, expected: [0] },
  { columns: "a: bytes raw", rows: rowsOf(bytes(0x61), bytes(0x61, 0)), where: { a: bytes(0x61) }, expected: [0] },
  {
    columns: "a: bytes raw",
    rows: rowsOf(bytes(0x61), bytes(0x61, 0)),
    page: { after: { a: bytes(0x61) } },
    expected: [1],
  },
  {
    columns: "a: bytes raw",
    rows: rowsOf(bytes(0x60), bytes(0x62)),
    where: { a: { gt: bytes(0x61), lte: bytes(0x63) } },
    expected: [1],
  },
  {
    columns: "a: bytes raw",
    rows: rowsOf(bytes(0x61), bytes(0x61, 0)),
    where: { a: { gt: bytes(0x61), lte: bytes(0x61) } },
    expected: [],
  },
  {
    columns: "a: bytes%",
    rows: rowsOf(bytes(0xfe), bytes(0xff), bytes(0xff, 0xff)),
    where: { a: { startsWith: bytes(0xff) } },
    expected: [1, 2],
  },
  {
    columns: "a: text[]%",
    rows: [["src"], ["src", "a"], ["src2"], []].map((a) => ({ a })),
    where: { a: { startsWith: ["src"] } },
    expected: [0, 1],
  },
  { columns: "a: int[]?%", rows: [[1], null, [2, 0]].map((a) => ({ a })), where: { a: { gt: [] } }, expected: [0, 2] },
  { columns: "a: float64?%", rows: rowsOf(Number.NaN, null, -1, Infinity), where: { a: { gt: -2 } }, expected: [2, 3] },
  {
    columns: "a: text% collate casefold",
    rows: rowsOf("Straße", "Strand"),
    where: { a: { startsWith: "STRASS" } },
    expected: [0],
  },
  {
    columns: "a: text% collate rtrim",
    rows: rowsOf("new", "new york", "newark"),
    where: { a: { startsWith: "new " } },
    expected: [1],
  },
];

export const rangeCases = CASES.flatMap(({ columns, flipped, ...rest }) => [
  { ...rest, columns: columns.replaceAll("%", "") },
  ...(columns.includes("%")
    ? [{ ...rest, columns: columns.replaceAll("%", " desc"), expected: flipped ?? rest.expected.toReversed() }]
    : []),
]);
