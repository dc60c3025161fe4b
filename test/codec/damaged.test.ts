import { expect, test } from "vitest";
import { SEED } from "../support/arbitrary.js";
import { fuzzDecoders } from "../support/damage.js";
import { load, thrown, unhex } from "../support/load.js";
import { scaled } from "../support/long.js";

const MANY = "61".repeat(80);

test.each(
  [
    ["int", "18c8", 1, "over 99"],
    ["int", "190102", 1, "starts or ends with 00"],
    ["int", "190300", 2, "starts or ends with 00"],
    ["int", "180302", 0, "expected a safe integer"],
    ["int", "1702", 0, "expected a safe integer"],
    ["int", "1fb50f27b96d9513b8", 0, "expected a safe integer"],
    ["int", "2002", 0, "expected a safe integer"],
    ["int", "1903", 2, "ends too soon"],
    ["int", "", 0, "ends too soon"],
    ["int", "05", 0, "expected a safe integer"],
    ["int", "1500", 1, "bytes follow"],
    ["int(1..9)", "15", 0, "from 1 to 9"],
    ["int(2..9)", "1802", 0, "from 2 to 9"],
    ["int(1..9)", "1814", 0, "from 1 to 9"],
    ["int(-9..-2)", "12fd", 0, "from -9 to -2"],
    ["int(-9..5)", "12eb", 0, "from -9 to 5"],
    ["timestamp", "1fad510101010101 02", 0, "valid Date"],
    ["bool", "1804", 0, "a boolean"],
    ["E", "1804", 0, "a member of E"],
    ["bigint", "180302", 0, "a bigint"],
    ["bigint(0..9)", "1814", 0, "from 0 to 9"],
    ["bigint", "220a02", 1, "shortest form"],
    ["bigint", "22f10002", 1, "shortest form"],
    ["bigint", "22ffffffffffffffffff02", 1, "too large"],
    ["bigint", "22f7e114", 0, "at most 4000 digits"],
    ["decimal", "16ff02", 1, "shortest form"],
    ["decimal", "16000000000000000000 02", 1, "too large"],
    ["decimal", `18${"03".repeat(2001)}02`, 2002, "too many digits"],
    ["decimal", "23", 0, "a decimal"],
    ["decimal(3, 1)", "1702", 0, "a decimal"],
    ["float", "17150101010101010102", 0, "shortest form of a double"],
    ["float", "229c02", 0, "shortest form of a double"],
    ["float", "165e08", 0, "shortest form of a double"],
    ["float64", "277fffffffffffffff", 1, "-0 and NaN"],
    ["float64", "27fff8000000000000", 1, "-0 and NaN"],
    ["float64", "270007ffffffffffff", 1, "-0 and NaN"],
    ["float64", "27bff8", 3, "ends too soon"],
    ["float64", "1802", 0, "expected a number"],
    ["text", `24${MANY}${MANY}${MANY}eda08000`, 241, "not UTF-8"],
    ["any", "17150101010101010102", 0, "shortest form of a double"],
    ["any", "2661", 0, "expected a number"],
    ["text", "2461", 2, "ends too soon"],
    ["text", "24c08000", 1, "not UTF-8"],
    ["text", "24c1bf00", 1, "not UTF-8"],
    ["text", "24e09fbf00", 1, "not UTF-8"],
    ["text", "24eda08000", 1, "not UTF-8"],
    ["text", "24f08fbfbf00", 1, "not UTF-8"],
    ["text", "24f490808000", 1, "not UTF-8"],
    ["text", "24c300", 2, "not UTF-8"],
    ["text", `24${MANY}ff00`, 81, "not UTF-8"],
    ["text", `24${MANY}`, 81, "ends too soon"],
    ["text(1)", "24616100", 0, "at most 1 bytes"],
    ["text collate nocase", "24614100", 2, "capital"],
    ["text collate rtrim", "24612000", 2, "ends with a space"],
    ["date", "1b05bb39c2", 0, "a date"],
    ["date", "107040c5", 0, "a date"],
    ["instant(3)", "180364", 0, "at most 3 places"],
    ["instant(0)", "1802", 0, "at most 0 places"],
    ["instant", "16fc02", 0, "at most 9 places"],
    ["instant", "1fad5101010101010102", 0, "a moment"],
    ["text collate casefold", "24c38900", 1, "not folded"],
    ["text collate casefold", "24c3a94100", 3, "capital"],
    ["int[]", "281802", 3, "ends too soon"],
    ["int[]", "280500", 1, "a list"],
    ["int[]", "1802", 0, "a list"],
    ["int[1]", "28151500", 0, "at most 1 elements"],
    ["bytes", "25b0c100", 2, "padding"],
    ["bytes", "258000", 1, "no bits"],
    ["bytes", "25b04000", 2, "high bit"],
    ["bytes(1)", "25b0c08000", 0, "at most 1 bytes"],
    ["bytes(1) raw", "266161", 0, "at most 1 bytes"],
    ["uuid", "25b0c000", 0, "a UUID"],
    ["uuid raw", "2661", 2, "ends too soon"],
    ["int? nulls last", "05", 0, "or null"],
  ].map(([type, bytes, offset, problem]) => ({ type, bytes, offset, problem })),
)("$type refuses $problem (%#)", ({ type, bytes, offset, problem }) => {
  const reversible = !/raw|nulls/.test(type);
  const module = load(
    `enum E { a = 1, c = 3 } index Up { a: ${type} } index Down { a: ${reversible ? type : "int"} desc }
    index Wide { ${Array.from({ length: 6 }, (_, at) => `c${at}: bool`)}, a: ${type} }`,
  );
  const expected = { code: "malformed-key", offset, message: expect.stringContaining(problem) };
  expect(thrown(() => module.Up.decode(unhex(bytes)))).toMatchObject(expected);
  const wide = unhex(`eeeeee${"15".repeat(6)}${bytes}`);
  expect(thrown(() => module.Wide.decodeFrom(wide, 3))).toMatchObject({ ...expected, offset: offset + 9 });
  if (reversible) expect(thrown(() => module.Down.decode(unhex(bytes).map((byte) => ~byte)))).toMatchObject(expected);
});

test("any bytes decode to a key that encodes to them, or throw KeyError", () => {
  const { accepted, refused } = fuzzDecoders({ schemas: scaled(100), casesEach: 2000, seed: SEED });
  expect(accepted).toBeGreaterThan(scaled(5000));
  expect(refused).toBeGreaterThan(scaled(100_000));
});
