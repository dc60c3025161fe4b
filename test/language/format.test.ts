import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parse } from "../../grammar/parse.js";
import { render } from "../../src/diagnostics/render.js";
import { analyzed, EVERYTHING, formatted } from "../support/analyze.js";
import { anyIndex, SEED, schemaText } from "../support/arbitrary.js";
import { moduleText } from "../support/load.js";
import { scaled } from "../support/long.js";

test("the canonical layout", () => {
  const messy = `

// top


ENUM  E{a=1;"b c"=-2,}enum F { a=1 // one
b=2}
INDEX K=1_000 LIMIT 99{ // head

a:INT(0 .. 9)?NULLS LAST DESC, /// of long


long :/* inner */ Text DESC collate NOCASE;e:E
  /* last */

}  // tail
reserved 1,2,`;
  expect(formatted(messy)).toBe(`// top

enum E { a = 1, "b c" = -2 }

enum F {
  a = 1 // one
  b = 2
}

index K = 1_000 limit 99 { // head
  a:    int(0..9)? desc nulls last
  /// of long

  long: text collate nocase desc /* inner */
  e:    E
  /* last */
} // tail

reserved 1, 2
`);
});

test.each(["examples/standalone/shop.keys", "examples/cities.keys"])("%s is formatted", (path) => {
  expect(formatted(readFileSync(path, "utf8"))).toBe(readFileSync(path, "utf8"));
});

test.each([
  ["a: int, /* b */ b: int", "a: int\n  /* b */\n  b: int"],
  ["/* a */ a: int, /* b */ /* too */ b: int", "/* a */\n  a: int\n  /* b */\n  /* too */\n  b: int"],
  ["a: int /* a */, b: int /* b */", "a: int /* a */\n  b: int /* b */"],
  ["a: int, /* a */\nb: int", "a: int /* a */\n  b: int"],
  ["a: int /* a */ b: int", "a: int /* a */\n  b: int"],
  ["\n      /* one\n       * two\n       */\n      a: int", "/* one\n   * two\n   */\n  a: int"],
  ["\n/* one\n   two */\na: int", "/* one\n     two */\n  a: int"],
])("a block comment stays with its column, and keeps its shape: %j", (body, expected) => {
  expect(formatted(`index K { ${body} }`)).toBe(`index K {\n  ${expected}\n}\n`);
});

test("lists are formatted, and an enum with a type's name keeps its spelling", () => {
  expect(formatted("enum Date{a=1}index K{a:INT( 0..9 ) [ 3 ] ?,b:Date [],c:INSTANT}")).toBe(
    "enum Date { a = 1 }\n\nindex K {\n  a: int(0..9)[3]?\n  b: Date[]\n  c: instant\n}\n",
  );
});

test("reserved names are formatted", () => {
  expect(formatted('RESERVED "Point",3 ,"a b",')).toBe('reserved "Point", 3, "a b"\n');
});

const words = (text) => text.match(/\.\.|-?\w+|\S/g);

test("wherever comments stand, formatting keeps them, is idempotent, and leaves the module alone", () => {
  const gap = fc.oneof(
    { weight: 8, arbitrary: fc.constant(" ") },
    fc.constantFrom(
      "\n",
      "\n\n\n",
      "\r\n",
      "// @\n",
      "/// @\n",
      "\n\n/// @\n\n",
      "/* @ */",
      "/* @\r\n  * more */",
      "//// @  \n",
    ),
  );
  const property = fc.property(anyIndex, fc.array(gap, { minLength: 200, maxLength: 200 }), (index, gaps) => {
    const parts = words(`${schemaText(index)} reserved 77, 78 index Last { z: bool }`);
    const source = [...parts, ""].map((word, at) => `${gaps[at % 200].replace("@", `c${at}`)}${word}`).join("");
    const result = formatted(source);
    const comments = (text) => parse(text).comments.map(({ raw }) => raw.replace(/\r|^ +/gm, "").trimEnd());
    expect(comments(result)).toEqual(comments(source));
    expect(formatted(result)).toBe(result);
    expect(moduleText(result)).toBe(moduleText(source));
  });
  fc.assert(property, { seed: SEED, numRuns: scaled(150) });
});

test("damaged schemas give diagnostics or a formatted file, and never a crash", () => {
  const parts = words(EVERYTHING);
  const junk = fc.oneof(
    fc.constantFrom(...parts, "\n", '"', "/*", "*/", "///", "\\", "\0", "“", "--", "9".repeat(5000)),
    fc.string({ unit: "binary", maxLength: 4 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(parts.length), fc.nat(3), fc.array(junk, { maxLength: 3 })), {
    minLength: 1,
    maxLength: 4,
  });
  let refused = 0;
  const property = fc.property(edits, (list) => {
    const edited = words(EVERYTHING.replaceAll('"b-c"', "b").replaceAll('"b c"', "b"));
    for (const [at, count, added] of list) edited.splice(at, count, ...added);
    const { source, diagnostics, schema } = analyzed(edited.join(" "));
    if (schema) return void expect(analyzed(formatted(source.text)).diagnostics).toEqual([]);
    refused++;
    expect(diagnostics).not.toEqual([]);
    for (const found of diagnostics)
      expect(render(found, source, [], false)).toMatch(
        /^test\.keys:\d+:\d+: error [a-z-]+: [^\p{Cc}]+(\n[^\p{Cc}]+){3}\n$/u,
      );
  });
  fc.assert(property, { seed: SEED, numRuns: scaled(2500) });
  expect(refused).toBeGreaterThan(scaled(2000));
});

// Junk is one fault, where it starts. Faults that repeat are cut off at 500, and one more says so.
test.each([
  ["{", 1, "syntax at 1"],
  ["/*", 2, "syntax at 6"],
  ['"', 1, "syntax at 1"],
  ["'", 1, "syntax at 1"],
  ["“", 1, "wrong-quotes at 1"],
  ["index K { ", 501, "syntax at 11"],
  ["a: ", 1, "syntax at 1"],
  ["index K{a:int(", 501, "syntax at 15"],
  ["\\", 1, "syntax at 1"],
  ["1_", 1, "syntax at 1"],
  ["/// a\n", 0, undefined],
  ["enum E{a=1}", 501, "duplicate-name at 17"],
  ["reserved 1 ", 501, "duplicate-number at 21"],
  [" ", 0, undefined],
  ["x", 1, "syntax at 1"],
])("a megabyte of %j gives %d errors", (unit, count, first) => {
  const { diagnostics, schema } = analyzed(unit.repeat(Math.floor(1e6 / unit.length)));
  expect(diagnostics).toHaveLength(count);
  expect(diagnostics.map(({ code, column }) => `${code} at ${column}`)[0]).toBe(first);
  expect(schema === null).toBe(count > 0);
});
