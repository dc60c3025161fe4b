// How a generated module reads.
import { transformSync } from "esbuild";
import fc from "fast-check";
import { expect, test } from "vitest";
import { moduleAsJavaScript } from "../../src/emit/javascript.js";
import { EVERYTHING } from "../support/analyze.js";
import { anyIndex, SEED, schemaText } from "../support/arbitrary.js";
import { load, moduleText, sharingText, thrown, wholeRuntime } from "../support/load.js";
import { AWKWARD, TRACKER } from "../tables/tracker.js";

const code = moduleText(EVERYTHING);

test("types and codecs come first, then each index's code, then the helpers", () => {
  const [publicPart, ...sections] = code.split(/^\/\/ ---- /m);
  const declared = (text) =>
    Array.from(
      text.matchAll(/^(?:export )?(?:const|function) ([\w$]+)|^ {2}([\w$]+): \w+Info =/gm),
      (match) => match[1] ?? match[2],
    );
  expect(declared(publicPart)).toEqual(expect.arrayContaining(["Numbers", "Exact", "Texts", "Binary", "decodeAny"]));
  expect(publicPart).not.toMatch(/^(const|function|interface|type) /m);
  expect(sections.at(-1)).toMatch(/^Helpers/);
  expect(declared(sections.find((section) => section.startsWith("index Binary ----")))).toEqual([
    "Binary$encodeInto",
    "Binary$decodeFrom",
    "Binary$compare",
    "Binary$range",
    "Binary$a",
    "Binary$b_c$2",
    "Binary$info",
  ]);
  expect(code).not.toMatch(/\$\$|^(const|function) \w+\$\d/m);
});

test("each block is indented by two spaces, and closes where it opened", () => {
  const open = [];
  const lines = code.split("\n").filter((line) => !/^\s*(\/\/|\/?\*|$)/.test(line));
  for (const [at, line] of lines
    .slice(
      0,
      lines.findIndex((one) => one.includes("type Bytes")),
    )
    .entries()) {
    const depth = line.search(/\S/);
    if (/^\s*\}/.test(line)) expect(depth, line).toBe(open.pop());
    if (!line.endsWith("{")) continue;
    // The last line of a union that is returned stands deeper than its function.
    // And the first of several constants is indented like those after it.
    const isFirstOfSeveral = /^const \S+: ColumnInfo/.test(line);
    open.push(/^\s*\|/.test(line) ? 0 : isFirstOfSeveral ? 2 : depth);
    expect(lines[at + 1].search(/\S/), lines[at + 1]).toBe(open.at(-1) + 2);
  }
});

test("a runtime's constants are copied on both sides, or V8 would load them on each use", () => {
  const module = sharingText("index K { a: int }");
  expect(module).toMatch(/^const .*PAIRS = \$PAIRS.*VIEW: typeof \$VIEW = \$VIEW;$/m);
  expect(wholeRuntime().match(/^export const [^$].*/gm)).toBeNull();
});

test("a packed constant has a comment", () => {
  const stores = code.slice(0, code.indexOf("// ---- Helpers")).match(/^.*view\.set.*0x\w{8}.*$/gm);
  expect(stores.length).toBeGreaterThan(10);
  expect(stores.filter((line) => !/[;}] \/\/ \w/.test(line))).toEqual([]);
});

test("no helper is copied for each pair of bounds", () => {
  const schema = (count) =>
    Array.from({ length: count }, (_, index) => {
      const columns = Array.from({ length: 10 }, (_, at) => `c${at}: int(${-9e15 - index}..${9e15 - at})`);
      return `index K${index} = ${index} { ${columns} }`;
    }).join("\n");
  const helpers = (text) => text.slice(text.indexOf("// ---- Helpers"));
  const large = moduleText(schema(250));
  expect(helpers(large)).toBe(helpers(moduleText(schema(1))));
  expect(large.length).toBeLessThan(8e6);
});

test("names that the module would give to two things stay apart", () => {
  const { int } = load('index int { write: int, info: int, compare: int, "a b": int, a_b: int, "a-b": int, é: int }');
  const key = { write: 1, info: 2, compare: 3, "a b": 4, a_b: 5, "a-b": 6, é: 7 };
  expect(int.decode(int.prefix(key))).toEqual(key);
  for (const name of Object.keys(key)) expect(thrown(() => int.encode({ ...key, [name]: "" })).column).toBe(name);
});

test("as JavaScript, a module is the program that another compiler makes of its TypeScript", () => {
  const random = fc.sample(anyIndex, { seed: SEED, numRuns: 30 }).map((index) => schemaText(index));
  const text =
    'enum E { "a: b" = 1, "\\n = {" = 2 }\n/// type x = {\n/// };\nindex K { "x as y!": E, "// ---- ": text }';
  const minified = (source, loader) =>
    transformSync(source, { loader, minifyWhitespace: true, legalComments: "none" }).code;
  for (const source of ["", EVERYTHING, TRACKER + AWKWARD, text, ...random]) {
    const module = sharingText(source);
    expect(minified(moduleAsJavaScript(module), "js"), source).toBe(minified(module, "ts"));
  }
});
