import { analyze } from "../../src/check/analyze.js";
import { SourceText } from "../../src/diagnostics/source-text.js";
import { formatSchema } from "../../src/format/format.js";

export const analyzed = (text) => analyze(new SourceText("test.keys", text));

export function formatted(text) {
  const { tree, source } = analyzed(text);
  return formatSchema(tree, source.text);
}

export const withFix = (text, fix) => text.slice(0, fix.span.start) + fix.text + text.slice(fix.span.end);

/** Every type and modifier, so that a module made from it holds every helper. */
export const EVERYTHING = `
enum Small { a = 1, "b-c" = 2 }
enum Large { ${Array.from({ length: 20 }, (_, at) => `m${at} = ${at * 1000 - 5000}`)} }
enum Unused { z = 0 }
index Numbers = 1 { a: int, b: int(0..0), c: int(-9..-1) desc, d: int(1..99)?, e: bigint, f: bigint(0..9) desc, g: float?, h: float64 desc }
index Exact = 300 limit 99 { a: decimal, b: decimal(5, 2)? desc nulls first, c: bool, d: timestamp?, e: Small?, f: Large desc }
index Texts = 301 { a: text, b: text(9)? collate nocase desc, c: text collate rtrim, d: uuid, e: any?, f: uuid raw }
index Later = 302 { a: date desc, b: instant(6)?, c: text(9) collate casefold, d: int(0..9)[3], e: Small[]? desc, f: any[] }
index Binary { a: bytes(9) desc, "b c": bytes? raw }
`;
