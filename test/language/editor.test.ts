import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { expect, test } from "vitest";
import oniguruma from "vscode-oniguruma";
import textmate from "vscode-textmate";
import { keywords } from "../../grammar/tokens.js";
import { TYPE_NAMES } from "../../src/columns/index.js";
import { SHOP, TRACKER } from "../tables/tracker.js";

await oniguruma.loadWASM(readFileSync(createRequire(import.meta.url).resolve("vscode-oniguruma/release/onig.wasm")));
const registry = new textmate.Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync("grammar/keys.tmLanguage.json", "utf8")),
});
const grammar = await registry.loadGrammar("source.keys");

/** Each token that is not blank, with its innermost scope. */
function scopes(text) {
  let state = textmate.INITIAL;
  return text.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens
      .map((token) => [line.slice(token.startIndex, token.endIndex).trim(), token.scopes.at(-1).replace(/\.keys$/, "")])
      .filter(([word]) => word);
  });
}

test.each(["examples/standalone/shop.keys", "examples/cities.keys"])("every token of %s has a scope", (path) => {
  const tokens = scopes(readFileSync(path, "utf8"));
  expect(tokens.length).toBeGreaterThan(50);
  expect(tokens.filter(([, scope]) => scope === "source")).toEqual([]);
});

test("a word's scope follows its place", () => {
  const tokens = scopes('/// doc\nenum E { "}" = -1 }\nINDEX K = 1 { desc: TEXT? desc, /* x */ index: E }');
  expect(tokens.filter(([, scope]) => scope !== "punctuation").map((token) => token.join(" "))).toEqual([
    "/// doc comment.line.documentation",
    "enum storage.type.enum",
    "E entity.name.type.enum",
    '"}" variable.other.enummember',
    "= keyword.operator",
    "-1 constant.numeric",
    "INDEX storage.type.index",
    "K entity.name.type.index",
    "= keyword.operator",
    "1 constant.numeric",
    "desc variable.other.property",
    "TEXT support.type",
    "? keyword.operator",
    "desc storage.modifier",
    "/* comment.block",
    "x comment.block",
    "*/ comment.block",
    "index variable.other.property",
    "E entity.name.type.enum",
  ]);
});

test("lists, the later collation and a reserved name have scopes", () => {
  const tokens = scopes('index K { a: text[3]? collate casefold } reserved "Point"');
  expect(tokens.filter(([, scope]) => /^(source|meta)/.test(scope))).toEqual([]);
  expect(tokens).toContainEqual(["casefold", "support.constant.collation"]);
});

test("every token of a table has a scope", () => {
  const tokens = scopes(TRACKER);
  expect(tokens.filter(([, scope]) => scope === "source")).toEqual([]);
  expect(tokens).toContainEqual(["recent", "entity.name.type.index"]);
});

test("an object does not end its table, and defaults and earlier names have scopes", () => {
  const tokens = scopes(SHOP).map((token) => token.join(" "));
  expect(tokens.filter((token) => token.endsWith(" source"))).toEqual([]);
  const expected = ["auto constant.language", "json support.type", "was keyword.other", "sku entity.name.type.index"];
  expect(tokens).toEqual(expect.arrayContaining([...expected, "zip variable.other.property"]));
});

test("it knows every type and keyword that the compiler does", () => {
  for (const type of TYPE_NAMES) expect(scopes(`index K { a: ${type} }`)).toContainEqual([type, "support.type"]);
  for (const word of Object.keys(keywords)) {
    const found = scopes(
      `${word}\n}\nindex K { a: int ${word} }\ntable T { ${word} x (a) ${word} (a) ${word} "a" }`,
    ).filter(([text]) => text === word);
    expect(
      found.some(([, scope]) => /^(storage|keyword)/.test(scope)),
      word,
    ).toBe(true);
  }
});
