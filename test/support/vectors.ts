import { readFileSync } from "node:fs";

/** The lines of the vector file. */
export const vectors = readFileSync(new URL("../vectors/sqlite4.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line) => JSON.parse(line));

/** A value of the vector file as its column's TypeScript type. It uses no global of Node, so any runtime can run it. */
export function vectorValue(type, text) {
  if (text === null) return null;
  if (type === "any") return vectorValue(text[0], text[1]);
  if (type === "int" || type === "float") return Number(text);
  if (type === "bigint") return BigInt(text);
  if (type === "bool") return text === "true";
  if (type === "timestamp") return new Date(Number(text));
  return type === "bytes" ? Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16)) : text;
}

export function vectorRow(columns, values) {
  return Object.fromEntries(columns.map(({ name, type }, at) => [name, vectorValue(type, values[at])]));
}

/** All code points that text can hold, 4,096 to a string. Like `vectorValue`, it runs anywhere. */
export function allCodePoints() {
  const points = (block) => Array.from({ length: 4096 }, (_, at) => block * 4096 + at);
  const isAllowed = (point) => point > 0 && point >> 11 !== 0x1b;
  return Array.from({ length: 0x110 }, (_, block) => String.fromCodePoint(...points(block).filter(isAllowed)));
}
