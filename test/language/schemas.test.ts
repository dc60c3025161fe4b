import { readFileSync } from "node:fs";
import { ts } from "ts-morph";
import { expect, test } from "vitest";
import { emitModule } from "../../src/emit/module.js";
import { analyzeBytes } from "../../src/files/read.js";
import { compile } from "../../src/index.js";
import { hex, load, moduleText, thrown, toCommonJs } from "../support/load.js";

const CLEAN = `${readFileSync("examples/standalone/shop.keys", "utf8")}\n/// Café 中\nindex Größe { é: int }\n`;
const utf16 = (text) => Buffer.from(text, "utf16le");
const inCode = (change) => CLEAN.replace(/^(?!\/\/).*$/gm, change);

test.each([
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["UTF-16 LE", utf16(`\ufeff${CLEAN}`)],
  ["UTF-16 BE", utf16(`\ufeff${CLEAN}`).swap16()],
  ["UTF-16 LE without a mark", utf16(CLEAN)],
  ["UTF-16 BE without a mark", utf16(CLEAN).swap16()],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["tabs", CLEAN.replaceAll(" ", "\t")],
  ["no-break spaces", CLEAN.replaceAll(" ", "\u00a0")],
  [
    "upper-case keywords",
    inCode((line) =>
      line.replace(
        /\b(enum|index|int|text|uuid|desc|limit|collate|nocase|nulls|last|raw|reserved|Status$)\b/g,
        (word) => word.toUpperCase(),
      ),
    ),
  ],
  [
    "trailing commas",
    inCode((line) =>
      line
        .replace(/^( .*|reserved.*)$/, "$1,")
        .replace("3 }", "3, }")
        .replace(", 2)", ", 2,)"),
    ),
  ],
  ["semicolons", inCode((line) => line.replace(/[^{]$/, "$&;"))],
  ["no final newline", CLEAN.trimEnd()],
])("a schema saved with %s gives the same module", (_, saved) => {
  expect(Buffer.from(saved).equals(Buffer.from(CLEAN))).toBe(false);
  const { schema, diagnostics } = analyzeBytes("test.keys", Buffer.from(saved));
  expect(diagnostics).toEqual([]);
  expect(emitModule(schema)).toBe(emitModule(analyzeBytes("test.keys", Buffer.from(CLEAN)).schema));
});

test.each([
  ["legacy code page", Buffer.from("\n// caf\xe9", "latin1"), 2, 7],
  ["UTF-32", Buffer.from("fffe000069000000", "hex"), 1, 1],
  ["cut short", utf16("\ufeffindex").subarray(0, -1), 1, 1],
])("the message names the cause: %s", (cause, bytes, line, column) => {
  expect(analyzeBytes("a.keys", bytes).diagnostics).toMatchObject([
    { code: "encoding", line, column, message: expect.stringContaining(cause) },
  ]);
});

test("no keyword is reserved as a name", () => {
  const { index } = load(
    "enum desc { enum = 1 reserved = 2 } index index { desc: text desc raw: desc nulls: int? nulls last index: bool limit: bool }",
  );
  expect(hex(index.encode({ desc: "", raw: "reserved", nulls: null, index: true, limit: false }))).toBe(
    "dbff1804fa180215",
  );
});

test("doc comments reach the module, on the item that follows them", () => {
  const code = moduleText(
    "/// The enum.\nenum E {\n/// First.\na = 1 }\n//// A banner.\nindex K { a: int /// Of b.\n b: E\n/// Of nothing.\n}",
  );
  expect(code).toMatch(/The enum\..*`a = 1` First\.\n \*\/\nexport type E/s);
  expect(code).toMatch(/\* Of b\.\n +\*\n +\* `b: E`\n +\*\/\n {2}b: E;/);
  expect(code).not.toMatch(/banner|Of nothing/);
});

const HOSTILE = [
  "*/ attack() /*",
  "**// attack()",
  "/ attack()",
  // biome-ignore lint/suspicious/noTemplateCurlyInString: it must stay text
  "`${attack()}`",
  '"+attack()+"',
  "'+attack()+'",
  "\u2028attack()//",
  "\u2029attack()",
  "\\",
  "\u202e",
  "@ts-nocheck",
  "# sourceMappingURL=x",
  "</script>",
];

test.each([...HOSTILE, "\nattack()//", "\rattack()//", "\0", "\ud800"])(
  "%j in comments and names stays text",
  (text) => {
    const name = JSON.stringify(text);
    const doc = text.replace(/[\r\n]/g, "");
    const source = `/// ${doc}\n/// ${doc}\nenum E {\n/// ${doc}\n${name} = 1 }\n/// ${doc}\nindex K = 1 {\n/// ${doc}\n${name}: E }`;
    const fileName = `${text.replace(/[/\\]/g, "")}.keys`;
    const code = moduleText(source, fileName);
    const tree = ts.createSourceFile("test.ts", code, ts.ScriptTarget.Latest);
    const identifiers = (node) =>
      ts.isIdentifier(node)
        ? [node.text]
        : node
            .getChildren(tree)
            .filter((child) => !ts.isJSDoc(child))
            .flatMap(identifiers);
    expect(tree.parseDiagnostics).toEqual([]);
    expect(identifiers(tree)).not.toContain("attack");
    expect(code).not.toMatch(/[\u2028\u2029\u202e\r]|^\s*(\/\/|\/?\*).*(@ts-|# sourceMappingURL)/m);
    const { K } = load(source, fileName);
    expect(K.decode(K.encode({ [text]: text }))).toEqual({ [text]: text });
    expect(thrown(() => K.encode({})).column).toBe(text);
  },
);

test.each(["default", "constructor", "toString", "key", "offset", "at", "view", "length", "gte", "after", "0", "a b"])(
  "a column named %s works, in queries too",
  (name) => {
    const { K } = load(`index K = 1 { first: int, "${name}": int }`);
    expect(K.decode(K.encode({ first: 1, [name]: 2 }))).toEqual({ first: 1, [name]: 2 });
    expect(hex(K.range({ first: 1 }).gte)).toBe("011802");
    expect(hex(K.range({}, { after: { first: 1 } }).gte)).toBe("011803");
    expect(hex(K.range({ first: 1, [name]: { gte: 2 } }).gte)).toBe("0118021804");
    expect(thrown(() => K.encode({ first: 1 })).column).toBe(name);
  },
);

test("a module holds only the helpers that it uses, and imports nothing", () => {
  const code = moduleText("index K { a: int }");
  expect(code).not.toMatch(/^import |require\(|function (writeText|writeFloat|writeDecimal|writeBytes)|\bBuffer\b/m);
  expect(Object.keys(load("index K { a: int }")).sort()).toEqual(["K", "KeyError", "decodeAny", "encodeMany"]);
  expect(toCommonJs(compile("").code)).toContain("decodeAny");
});
