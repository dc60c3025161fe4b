import { expect, test } from "vitest";
import { codecOf, hex, moduleText, thrown } from "../support/load.js";
import { casefold } from "../support/reference.js";
import { allCodePoints } from "../support/vectors.js";

const folding = codecOf("a: text collate casefold");
const plain = codecOf("a: text");

test("every code point folds as Unicode 17 says, and what it folds to is read back", () => {
  for (const a of allCodePoints()) {
    const expected = casefold(a);
    if (folding.decode(folding.encode({ a })).a !== expected)
      expect([...folding.decode(folding.encode({ a })).a]).toEqual([...expected]);
  }
  expect(allCodePoints().reduce((count, text) => count + [...text].length, 0)).toBe(0x110000 - 0x800 - 1);
});

test("no code point that folds is read, nor grows past the room kept for it", () => {
  const changing = allCodePoints().flatMap((text) => [...text].filter((letter) => casefold(letter) !== letter));
  expect(changing.length).toBeGreaterThan(1500);
  for (const a of changing) {
    expect(thrown(() => folding.decode(plain.encode({ a }))).code).toBe("malformed-key");
    expect(Buffer.byteLength(casefold(a))).toBeLessThanOrEqual(6 * a.length);
  }
  const a = "ΐ".repeat(5000);
  expect(folding.decode(folding.encode({ a })).a).toBe(casefold(a));
});

test("every ASCII character folds at each place of a word", () => {
  const ascii = String.fromCharCode(...Array.from({ length: 127 }, (_, at) => at + 1));
  for (const a of ["", "Z", "@[", "AZa"].map((start) => start + ascii)) {
    expect(folding.encode({ a })).toEqual(plain.encode({ a: casefold(a) }));
  }
});

test("names in any case are one key, and a size counts the folded text", () => {
  expect(hex(folding.encode({ a: "ÉCOLE" }))).toBe(hex(plain.encode({ a: "école" })));
  expect(folding.compare({ a: "STRASSE" }, { a: "straße" })).toBe(0);
  const short = codecOf("a: text(2) collate casefold");
  expect(short.decode(short.encode({ a: "\u212a\u212a" })).a).toBe("kk");
  expect(thrown(() => short.encode({ a: "ΐ" })).message).toContain("6 bytes");
});

test("the table is only in modules that use it, with its credit", () => {
  expect(moduleText("index K { a: text collate casefold }")).toContain("Unicode, Inc.");
  expect(moduleText("index K { a: text collate nocase }")).not.toContain("FOLDING");
});
