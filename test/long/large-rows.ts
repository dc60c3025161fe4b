// Rows that are near the limits of a row, each large in its own way.
const listOf = (length, make) => Array.from({ length }, (_, at) => make(at));

export const SCHEMA = `table T = 1 {
  id: int, body: json?, numbers: float64[]?, parts: { n: int }[]?, words: text?, data: bytes?, key (id)
}`;

/** Each of its characters takes six in a line. */
export const tooLongToDump = () => ({ words: "\u0001".repeat(6e7) });

export const LARGE_FIELDS = {
  "a json list of four million integers": () => ({ body: listOf(4e6, (at) => at) }),
  "a json list of four million fractions": () => ({ body: listOf(4e6, (at) => at + 0.25) }),
  "a json list that lies 90 levels deep": () => ({
    body: listOf(90, () => 0).reduce(
      (list) => [list],
      listOf(4e6, (at) => at),
    ),
  }),
  "a json object of a million properties": () => ({ body: Object.fromEntries(listOf(1e6, (at) => [`p${at}`, at])) }),
  "a declared list of four million numbers": () => ({ numbers: listOf(4e6, (at) => at + 0.25) }),
  "a declared list of a million objects": () => ({ parts: listOf(1e6, (n) => ({ n })) }),
  "a text of 60 MB": () => ({ words: "x".repeat(6e7) }),
  "a text with eight million characters to escape": () => ({ words: '\u0085"😀\u2028\n\u007f!'.repeat(1.6e6) }),
  "50 MB of bytes": () => ({ data: new Uint8Array(5e7).map((_, at) => at % 251) }),
};
